"""What the fast method needs from a coverage rule: a quick stand-in that steers the search.

No figure that is reported comes from it. The rule's own test judges every plan that is kept.
"""

from abc import ABC, abstractmethod
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.model.geometry import attenuation_towards, bearing_deg
from dvbcore.model.plan import Plan
from dvbcore.optimise.fast.annealing import Annealing, LevelRanges
from dvbcore.optimise.fast.ascent import Ascent
from dvbcore.optimise.problem import Problem

_MOST_CACHED_PATTERNS = 128


class Solution(NamedTuple):
    """`patterns` is stations × sectors, in whole dB; a row of zeros is no pattern."""

    levels: Ints
    delay_us: Floats
    patterns: Ints

    @classmethod
    def of(cls, problem: Problem, plan: Plan) -> "Solution":
        return cls(problem.nearest_levels(plan.erp_kw), plan.delay_us, problem.patterns_in(plan))

    def copy(self) -> "Solution":
        return Solution(self.levels.copy(), self.delay_us.copy(), self.patterns.copy())

    def plan(self, problem: Problem) -> Plan:
        return problem.plan(problem.erp_kw(self.levels), self.delay_us, self.patterns)

    @property
    def shaped(self) -> Ints:
        return np.flatnonzero(self.patterns.any(axis=1))

    def without_patterns(self, stations: Ints) -> "Solution":
        patterns = self.patterns.copy()
        patterns[stations] = 0
        return self._replace(patterns=patterns)


class Surrogate(ABC):
    """Shared by all threads, so its methods change only what they are given."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.wanted: Bools = problem.reachable & (problem.weight > 0)
        self.start = Solution.of(problem, problem.start)
        self.bearing_deg = lru_cache(_MOST_CACHED_PATTERNS)(self._bearing_deg)
        self.pattern_gain = lru_cache(_MOST_CACHED_PATTERNS)(self._pattern_gain)
        self.ranges = LevelRanges(
            problem.power_kw, problem.lowest, problem.affordable, problem.cap_kw
        )

    @property
    @abstractmethod
    def influence(self) -> Floats:
        """For each station, the share of the people for whom it can make or break reception."""

    @abstractmethod
    def covered(self, solution: Solution) -> Bools:
        """Close to the rule's own test, and much quicker."""

    def roughly_covered(self, solution: Solution) -> Bools:
        """Quicker still where the rule allows, for comparing solutions that differ much."""
        return self.covered(solution)

    @abstractmethod
    def climb(self, solution: Solution, ascent: Ascent) -> None:
        """Run the ascent on the slope of a smoothed coverage."""

    @abstractmethod
    def anneal(self, solution: Solution, annealing: Annealing) -> None:
        """Let each station in turn draw a level, by the weight that each level would cover."""

    @abstractmethod
    def anneal_delays(self, solution: Solution, annealing: Annealing) -> None:
        """The same for delays, with the level free to change too."""

    @cached_property
    def effective_stations(self) -> float:
        """How many stations matter: the count of equal ones that would share influence alike."""
        share = (self.influence + 1e-12) / (self.influence + 1e-12).sum()
        return float(np.exp(-share @ np.log(share)))

    def influence_of(self, testpoint: Ints, station: Ints, gain: Floats) -> Floats:
        """From links. A signal counts in full once it is within half the threshold (in dB) of all
        that is heard there."""
        problem, instance = self.problem, self.problem.instance
        signal = gain * problem.erp_kw(problem.affordable)[station]
        total = 1 + np.bincount(testpoint, signal, len(self.wanted))
        share = np.minimum(
            1, np.sqrt(instance.scenario.system.threshold) * signal / total[testpoint]
        )
        people = np.bincount(station, instance.population[testpoint] * share, len(problem.lowest))
        return people / instance.total_population * ~problem.foreign

    def _bearing_deg(self, station: int) -> Floats:
        site, places = (
            self.problem.instance.stations.iloc[station],
            self.problem.instance.testpoints,
        )
        return bearing_deg(
            site["lat"], site["lon"], *(places[x].to_numpy() for x in ("lat", "lon"))
        )

    def _pattern_gain(self, station: int, pattern_db: tuple[float, ...]) -> Floats:
        """At every testpoint."""
        return 10 ** (-attenuation_towards(pattern_db, self.bearing_deg(station)) / 10)
