"""Exact neighbourhood search: HiGHS finds the best plan near a given one."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Ints
from dvbcore.optimise.cover_cuts.model import CutModel
from dvbcore.optimise.highs.program import SolverOptions
from dvbcore.optimise.milp_reporting import ScoredPlan, best_of, score, scored
from dvbcore.optimise.milp_threads import Threads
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
_AT_ONCE_WHEN_REPEATABLE = 4


class _Searched(NamedTuple):
    best: ScoredPlan
    solved: bool
    cuts: int


class Neighbourhoods:
    """A freed station may stay, move up to `steps` levels, or switch off.

    A few stations that interact are freed at a time: more while the models are easy. Several such
    models are solved side by side, and their changes are joined where that covers more.
    """

    def __init__(
        self, monitor: Monitor, threads: Threads, rng: np.random.Generator, steps: int = 1
    ) -> None:
        self._monitor, self._threads, self._rng, self._steps = monitor, threads, rng, steps
        problem = monitor.problem
        self._movable = np.flatnonzero(problem.lowest < problem.highest)
        self._freed = _FIRST_FREED
        repeatable = monitor.options.iterations is not None
        self._at_once = _AT_ONCE_WHEN_REPEATABLE if repeatable else 2 * threads.count
        self.exhausted = False  # whether the last search proved that no neighbour is better

    def improve(self, centre: ScoredPlan) -> ScoredPlan:
        """The best plan in some neighbourhoods of `centre`, which may be `centre` itself."""
        monitor, problem = self._monitor, self._monitor.problem
        covered = problem.rule.covered(problem.plan_at(centre.levels))
        drawn = (self._interacting(centre.levels, covered) for _ in range(self._at_once))
        freed = list({frozenset(each.tolist()): each for each in drawn}.values())
        self.exhausted = not len(self._movable)
        if self.exhausted:
            return centre
        searches = self._threads.map(partial(self._search, centre, covered), freed)
        best = centre
        for found in sorted(searches, key=lambda each: -each.best.objective):
            if found.best is not centre:
                moved = found.best.levels != centre.levels
                joined = score(monitor, np.where(moved, found.best.levels, best.levels))
                best = best_of([best, joined])
            change = 1 if found.solved and found.cuts < _EASY_CUTS else -1
            self._freed = min(max(self._freed + change, _FEWEST_FREED), _MOST_FREED)
        whole = len(freed[0]) == len(self._movable)
        self.exhausted = whole and best is centre and any(each.solved for each in searches)
        return best

    def _search(self, centre: ScoredPlan, covered: Bools, stations: Ints) -> _Searched:
        monitor, problem, halted = self._monitor, self._monitor.problem, self._threads.halted
        model = CutModel(
            problem,
            centre.levels,
            {s: self._choices(s, centre.levels[s]) for s in stations.tolist()},
            problem.must_cover & covered,
            most_testpoints=_MOST_TESTPOINTS,
            most_cuts=_MOST_CUTS,
        )
        best, points = centre, [model.point(centre.levels)]
        for _ in range(_ROUNDS):
            model.separate(model.around(points[-1]), halted)
            model.separate(points, halted)
            if halted():
                break
            options = SolverOptions(monitor.remaining, _NODES, monitor.options.seed)
            found = model.solve(model.point(best.levels), options, halted)
            points, size = found.points, model.size
            best = best_of([best, *(scored(problem, model.levels(point)) for point in points)])
            model.separate(points, halted)
            if model.is_full or not found.optimal or not points:
                break
            if model.size == size:
                return _Searched(best, not halted(), size)
        return _Searched(best, False, model.size)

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
