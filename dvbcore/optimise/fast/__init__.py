"""The `fast` method: a pool of unlike plans, bred by gradient climbs and heat-bath annealing."""

import numpy as np

from dvbcore.model.options import SolveOptions
from dvbcore.optimise.fast.evolution import Evolution
from dvbcore.optimise.fast.paper.surrogate import guide_for
from dvbcore.optimise.fast.search_state import Bench, Draft
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.warm_up import tiny_problem


def warm_up(options: SolveOptions) -> None:
    problem = tiny_problem()
    guide = guide_for(problem, lambda: False)
    assert guide is not None
    draft = Draft(problem.highest, problem.delay_us)
    bench = Bench(guide, np.random.default_rng(0), np.zeros(1, np.bool_), draft)
    bench.climb(1, 1.0, 1.0)
    bench.anneal(1, 1.0)
    if options.frees_delays:
        bench.retime(1, 1.0)


def run(problem: Problem, options: SolveOptions, monitor: Monitor) -> None:
    if not monitor.should_stop() and (guide := guide_for(problem, monitor.interrupted)):
        Evolution(guide, options, monitor).run()
