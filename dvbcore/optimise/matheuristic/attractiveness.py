"""The a-priori measure τ, its update (13)-(14), and the draw (12)."""

from collections.abc import Sequence

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.optimise.milp_reporting import ScoredPlan
from dvbcore.optimise.relaxation.fixing import LevelCosts

# Levels are drawn in proportion to exp(_SHARPNESS × (α τ + (1 − α) η)).
_SHARPNESS = 6.0
# A station's losses are measured in this share of the people under its influence, up to a limit.
_UNIT_SHARE = 0.4
_LARGEST_UNIT = 0.1
_MOST_TAU = 3.0
# Each update first takes τ this share of the way back to τ(0).
_FORGETTING = 0.15
_BEST_PLAN_COUNTS = 2
_TINY = 1e-9


class Attractiveness:
    """`losses[s, l]` is how far the robust relaxation's value falls when that level is fixed, and
    `bound` is u, its value with nothing fixed.

    The relaxations misjudge weighty stations most, so those have the largest unit: chance and τ
    steer them, and η settles the minor ones.
    """

    def __init__(
        self, losses: Floats, bound: float, influence: Floats, population: float, alpha: float
    ) -> None:
        self._unit = population * np.minimum(_UNIT_SHARE * influence, _LARGEST_UNIT)
        self._first = (1 + np.exp(-losses / self._unit[:, None])) / 2
        self.tau = self._first.copy()
        self._bound, self._population, self._alpha = bound, population, alpha

    def log_odds(self, costs: LevelCosts) -> Floats:
        """(12), for the levels of one station."""
        eta = 1 - costs.loss / self._unit[costs.station]
        tau = self.tau[costs.station, costs.levels]
        return _SHARPNESS * (self._alpha * tau + (1 - self._alpha) * eta)

    def update(self, plans: Sequence[ScoredPlan], best: ScoredPlan) -> None:
        """Reward the fixings of plans with a gap below the average's, and penalise the others."""
        average_gap = self._gap(float(np.mean([plan.objective for plan in plans])))
        if average_gap < _TINY:
            return
        stations = np.arange(len(self.tau))
        self.tau += _FORGETTING * (self._first - self.tau)
        for plan in [*plans, *[best] * _BEST_PLAN_COUNTS]:
            merit = max((average_gap - self._gap(plan.objective)) / average_gap, -1.0)
            self.tau[stations, plan.levels] += merit * self._first[stations, plan.levels]
        np.clip(self.tau, 0.0, _MOST_TAU, out=self.tau)

    def _gap(self, objective: float) -> float:
        """OG, kept finite for a plan that covers nobody."""
        return max(self._bound - objective, 0.0) / max(objective, _TINY * self._population)
