"""Compile or load the models' kernels before the clock starts."""

from functools import cache

import numpy as np

from dvbcore.optimise.big_m.windows import big_m_data
from dvbcore.optimise.cover_cuts.model import CutModel
from dvbcore.optimise.relaxation.node import Node
from dvbcore.optimise.relaxation.reduction import reduce
from dvbcore.optimise.warm_up import tiny_problem


@cache
def warm_up_models() -> None:
    problem = tiny_problem()
    big_m_data(problem, indexed=True)
    node = Node(problem, reduce(problem), problem.weight)
    node.fix(0, 0)
    node.bound()
    choices = {0: np.arange(2)}
    model = CutModel(
        problem, problem.highest, choices, problem.must_cover, most_testpoints=1, most_cuts=1
    )
    model.separate([model.point(problem.lowest)], lambda: False)
