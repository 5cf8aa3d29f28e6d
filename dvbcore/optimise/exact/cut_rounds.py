"""The whole cover-cut model: solve it, add the cuts that its solutions violate, and repeat."""

import numpy as np

from dvbcore.optimise.cover_cuts.model import CutModel
from dvbcore.optimise.highs.program import SolverOptions
from dvbcore.optimise.milp_reporting import best_so_far, score
from dvbcore.optimise.monitor import Monitor

_MOST_CUTS = 2_500
_NODES = 2_000


def cut_rounds(monitor: Monitor) -> float:
    """The solver's bound on a plan's objective. Ends at the optimum, or at too many cuts."""
    problem = monitor.problem
    movable = np.flatnonzero(problem.lowest < problem.highest).tolist()
    if not movable:
        return np.inf
    model = CutModel(
        problem,
        problem.lowest,
        {s: np.arange(problem.lowest[s], problem.highest[s] + 1) for s in movable},
        problem.must_cover,
        most_testpoints=len(problem.weight),
        most_cuts=_MOST_CUTS,
    )
    least_bound = np.inf
    points = [model.point(best_so_far(monitor).levels)]
    while not monitor.should_stop() and not model.is_full:
        monitor.say(f"Cut round {monitor.iterations + 1}")
        model.separate([*points, *model.around(points[-1])], monitor.interrupted)
        start = model.point(best_so_far(monitor).levels)
        options = SolverOptions(monitor.remaining, _NODES, monitor.options.seed)
        size = model.size
        points, bound, optimal = model.solve(start, options, monitor.interrupted)
        monitor.count_iteration()
        for point in points:
            score(monitor, model.levels(point))
        least_bound = min(least_bound, bound)
        model.separate(points, monitor.interrupted)
        if not optimal or not points or model.size == size or bound <= monitor.best.objective:
            break
    return least_bound
