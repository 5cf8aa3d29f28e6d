"""The a-priori measure τ of the adapted variant, its update (13)-(14), and the draw (12)."""

import copy
from collections.abc import Sequence

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.optimise.milp_reporting import ScoredPlan, best_of
from dvbcore.optimise.relaxation.fixing import Preferences

# Levels are drawn in proportion to exp(_SHARPNESS × (α τ + (1 − α) η)).
_SHARPNESS = 6.0
# A station's losses are measured in this share of the people under its influence, up to a limit.
_UNIT_SHARE = 0.4
_LARGEST_UNIT = 0.1
_MOST_TAU = 3.0
# Each update first takes τ this share of the way back to τ(0).
_FORGETTING = 0.15
_BEST_PLAN_COUNTS = 2
# The exponent is multiplied by these after a plan that was seen before, and after a new one.
_FLATTEN, _SHARPEN, _LEAST_FOCUS = 0.5, 2.0, 1e-3
_TINY = 1e-9


class Colony:
    """One τ, and the best plan that was drawn from it.

    `losses[s, l]` is how far the robust relaxation's value falls when that level is fixed, and
    `bound` is u, its value with nothing fixed. The relaxations misjudge weighty stations most, so
    those have the largest unit: chance and τ steer them, and η settles the minor ones.
    """

    def __init__(self, losses: Floats, bound: float, influence: Floats, population: float) -> None:
        self._unit = population * np.minimum(_UNIT_SHARE * influence, _LARGEST_UNIT)
        self._first = (1 + np.exp(-losses / self._unit[:, None])) / 2
        self.tau = self._first.copy()
        self.best = ScoredPlan(np.zeros(len(losses), np.int64), -np.inf)
        self._bound, self._population = bound, population
        self._focus, self._objectives_seen = 1.0, set[float]()

    def copy(self) -> "Colony":
        twin = copy.copy(self)
        twin.tau, twin._objectives_seen = self.tau.copy(), self._objectives_seen.copy()
        return twin

    def preferences(self, alpha: float, plans: int, rng: np.random.Generator) -> Preferences:
        """(12) for some plans. With Gumbel noise added, the best score is a draw by the odds."""
        sharpness = _SHARPNESS * self._focus
        score = sharpness * alpha * self.tau + rng.gumbel(size=(plans, *self.tau.shape))
        return Preferences(score, np.tile(sharpness * (1 - alpha) / self._unit, (plans, 1)))

    def record(self, plans: Sequence[ScoredPlan]) -> None:
        """Flatten the draws while they repeat themselves, or a misled η would never be escaped."""
        self.best = best_of([self.best, *plans])
        for plan in plans:
            change = _FLATTEN if plan.objective in self._objectives_seen else _SHARPEN
            self._focus = min(max(self._focus * change, _LEAST_FOCUS), 1.0)
            self._objectives_seen.add(plan.objective)

    def update(self, plans: Sequence[ScoredPlan]) -> None:
        """Reward the fixings of plans with a gap below the average's, and penalise the others."""
        average_gap = self._gap(float(np.mean([plan.objective for plan in plans])))
        if average_gap * max(self._bound / self._population, 1.0) < _TINY:
            return
        stations = np.arange(len(self.tau))
        self.tau += _FORGETTING * (self._first - self.tau)
        for plan in [*plans, *[self.best] * _BEST_PLAN_COUNTS]:
            merit = max((average_gap - self._gap(plan.objective)) / average_gap, -1.0)
            self.tau[stations, plan.levels] += merit * self._first[stations, plan.levels]
        np.clip(self.tau, 0.0, _MOST_TAU, out=self.tau)

    def _gap(self, objective: float) -> float:
        """OG, kept finite for a plan that covers nobody."""
        return max(self._bound - objective, 0.0) / max(objective, _TINY * self._population)
