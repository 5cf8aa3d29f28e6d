"""How much each testpoint counts in the search, so that limits on who is covered come to be kept.

Kernels can only maximise a weighted sum. The people under a floor count for more while solutions
miss it, and for less while they keep it. Solutions are still ranked by the problem's objective.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats
from dvbcore.optimise.fast.surrogate import Surrogate
from dvbcore.optimise.problem import SHORTFALL_WEIGHT

# When testpoints are sampled, one that must be covered counts as a town with this share of all.
_TOWN_SHARE = 0.05
# Where there are more of them than this, they share that much at first, and those that solutions
# lose get more.
_FEW_MUST_COVER = 20
_LOST_FACTOR, _KEPT_FACTOR = 1.5, 0.97
# A floor's multiplier settles where about half of the solutions keep it.
_FIRST_MULTIPLIER, _LEAST_MULTIPLIER, _MOST_MULTIPLIER = 1.0, 0.02, 1e4
_RISE, _FALL = 1.25, 0.8
# Each move scatters the multipliers by this much in the log, to land on both sides of a floor.
_SCATTER = 0.5
# One floor that cannot be kept must not spoil every move, so this share of moves lets each go.
_LENIENT_CHANCE = 0.15


class Weights(NamedTuple):
    annealing: Floats
    cumulative_share: Floats  # for sampling testpoints in a climb


class Penalties:
    def __init__(self, surrogate: Surrogate) -> None:
        self._problem, self._wanted = surrogate.problem, surrogate.wanted
        problem, instance = self._problem, self._problem.instance
        self._town = _TOWN_SHARE * instance.total_population
        count = int(problem.must_cover.sum())
        self.protects_many = count > _FEW_MUST_COVER
        self._least_extra = self._town * (_FEW_MUST_COVER / count if self.protects_many else 1.0)
        self._extra = self._least_extra * problem.must_cover
        self._multipliers = np.full(len(problem.floors), _FIRST_MULTIPLIER)
        out_of_reach = [x.shortfall(instance, problem.reachable) > 0 for x in problem.floors]
        self._most = np.where(out_of_reach, SHORTFALL_WEIGHT, _MOST_MULTIPLIER)

    def weights(self, rng: np.random.Generator) -> Weights:
        problem, population = self._problem, self._problem.instance.population
        extra = np.zeros(len(population))
        for floor, multiplier in zip(problem.floors, self._multipliers, strict=True):
            if floor.is_region and rng.random() < _LENIENT_CHANCE:
                multiplier = min(multiplier, SHORTFALL_WEIGHT)
            extra += multiplier * rng.lognormal(0, _SCATTER) * population * floor.among
        sampled = (population + self._extra + extra) * self._wanted
        return Weights((problem.weight + extra) * self._wanted, sampled.cumsum() / sampled.sum())

    def learn(self, covered: Bools) -> None:
        """From who a new solution covers."""
        problem = self._problem
        missed = [floor.shortfall(problem.instance, covered) > 0 for floor in problem.floors]
        self._multipliers *= np.where(missed, _RISE, _FALL)
        self._multipliers = np.clip(self._multipliers, _LEAST_MULTIPLIER, self._most)
        if self.protects_many:
            extra = self._extra * np.where(covered, _KEPT_FACTOR, _LOST_FACTOR)
            self._extra = np.clip(extra, self._least_extra, self._town) * problem.must_cover
