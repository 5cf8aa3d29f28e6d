"""Compile or load the models' kernels before the clock starts."""

from functools import cache

import numpy as np

from dvbcore.model.options import SolveOptions
from dvbcore.optimise.big_m.windows import big_m_data
from dvbcore.optimise.cover_cuts.model import CutModel
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.relaxation.fixing import Guidance, PlanBuilder
from dvbcore.optimise.relaxation.groups import Groups
from dvbcore.optimise.relaxation.nodes import Nodes, Relaxation
from dvbcore.optimise.relaxation.reduction import reduce
from dvbcore.optimise.warm_up import tiny_problem


@cache
def warm_up_big_m() -> None:
    big_m_data(tiny_problem(), indexed=True)


@cache
def warm_up_models() -> None:
    problem, options = tiny_problem(), SolveOptions(iterations=1, threads=1)
    network = reduce(problem)
    relaxation, root = Relaxation(problem, network, problem.weight), Nodes.root(problem)
    # In this thread, which is the one that tells the user when a kernel is compiled.
    relaxation.bounds(root)
    rng = np.random.default_rng(0)
    with Threads(Monitor(problem, options, problem.start)) as threads:
        Groups(problem, network, np.arange(2)).grow(threads)
        builder = PlanBuilder(relaxation, threads, Guidance())
        builder.build(root, builder.greedy(1, rng), rng)
    choices = {0: np.arange(2)}
    model = CutModel(
        problem, problem.highest, choices, problem.must_cover, most_testpoints=1, most_cuts=1
    )
    model.separate([model.point(problem.lowest)], lambda: False)
