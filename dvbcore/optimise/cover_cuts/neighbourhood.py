"""Exact neighbourhood search: HiGHS finds the best plan near a given one."""

import numpy as np

from dvbcore.arrays import Bools, Ints
from dvbcore.optimise.cover_cuts.model import CutModel
from dvbcore.optimise.highs.program import SolverOptions
from dvbcore.optimise.milp_reporting import ScoredPlan, score
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.paper_terms import paper_terms

_FIRST_FREED = 10
_FEWEST_FREED = 4
_MOST_FREED = 60
# Limits on work, not on time, so that a seed repeats exactly.
_MOST_TESTPOINTS = 700
_MOST_CUTS = 3_000
_EASY_CUTS = 1_200
_ROUNDS = 6
_NODES = 100


class Neighbourhoods:
    """A freed station may stay, move up to `steps` levels, or switch off.

    A few stations that interact are freed at a time: more while the models are easy.
    """

    def __init__(self, monitor: Monitor, rng: np.random.Generator, steps: int = 1) -> None:
        self._monitor, self._rng, self._steps = monitor, rng, steps
        problem = monitor.problem
        self._movable = np.flatnonzero(problem.lowest < problem.highest)
        self._freed = _FIRST_FREED
        self.exhausted = False  # whether the last search proved that no neighbour is better

    def improve(self, centre: ScoredPlan) -> ScoredPlan:
        """The best plan in one neighbourhood of `centre`, which may be `centre` itself."""
        problem = self._monitor.problem
        covered = problem.rule.covered(problem.plan_at(centre.levels))
        stations = self._interacting(centre.levels, covered)
        self.exhausted = not len(stations)
        if self.exhausted:
            return centre
        model = CutModel(
            problem,
            centre.levels,
            {s: self._choices(s, centre.levels[s]) for s in stations.tolist()},
            problem.must_cover & covered,
            most_testpoints=_MOST_TESTPOINTS,
            most_cuts=_MOST_CUTS,
        )
        best, solved = self._solve(model, centre)
        self.exhausted = solved and best is centre and len(stations) == len(self._movable)
        change = 1 if solved and model.size < _EASY_CUTS else -1
        self._freed = min(max(self._freed + change, _FEWEST_FREED), _MOST_FREED)
        return best

    def _solve(self, model: CutModel, best: ScoredPlan) -> tuple[ScoredPlan, bool]:
        monitor, points = self._monitor, [model.point(best.levels)]
        for _ in range(_ROUNDS):
            model.separate(model.around(points[-1]), monitor.interrupted)
            model.separate(points, monitor.interrupted)
            if monitor.interrupted():
                break
            options = SolverOptions(monitor.remaining, _NODES, monitor.options.seed)
            found = model.solve(model.point(best.levels), options, monitor.interrupted)
            points, size = found.points, model.size
            tried = (score(monitor, model.levels(point)) for point in points)
            best = max([best, *tried], key=lambda plan: plan.objective)
            model.separate(points, monitor.interrupted)
            if model.is_full or not found.optimal or not points:
                break
            if model.size == size:
                return best, True
        return best, False

    def _choices(self, s: int, level: int) -> Ints:
        problem = self._monitor.problem
        near = [0, *range(level - self._steps, level + self._steps + 1)]
        return np.unique([n for n in near if problem.lowest[s] <= n <= problem.highest[s]])

    def _interacting(self, levels: Ints, covered: Bools) -> Ints:
        """The stations heard best, give or take, at a testpoint that could be won."""
        problem, rng = self._monitor.problem, self._rng
        missed = problem.weight * (problem.reachable & ~covered)
        if len(self._movable) <= self._freed or not missed.any():
            return self._movable[: self._freed]
        t, links = rng.choice(len(missed), p=missed / missed.sum()), paper_terms(problem).links
        part, gain = slice(links.start[t], links.start[t + 1]), np.zeros(len(levels))
        gain[links.station[part]] = links.gain[part]
        raised_kw = problem.erp_kw(np.minimum(levels + self._steps, problem.highest))
        strength = (gain * raised_kw * rng.lognormal(0.0, 1.5, len(gain)))[self._movable]
        return self._movable[np.argsort(-strength, kind="stable")[: self._freed]]
