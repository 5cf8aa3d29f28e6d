"""What the fast method needs from a coverage rule: a quick stand-in that steers the search.

No figure that is reported comes from it. The rule's own test judges every plan that is kept.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.optimise.fast.annealing import Annealing, LevelRanges
from dvbcore.optimise.fast.ascent import Ascent
from dvbcore.optimise.problem import Problem

# When testpoints are sampled, one that must be covered counts as a town with this share of all.
_MOST_EXTRA_SHARE = 0.05


class Solution(NamedTuple):
    levels: Ints
    delay_us: Floats


class Surrogate(ABC):
    """Shared by all threads, so its methods change only what they are given."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.wanted: Bools = problem.reachable & (problem.weight > 0)
        self.weight: Floats = problem.weight * self.wanted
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

    @abstractmethod
    def climb(self, solution: Solution, ascent: Ascent) -> None:
        """Run the ascent on the slope of a smoothed coverage."""

    @abstractmethod
    def anneal(self, annealing: Annealing) -> None:
        """Let each station in turn draw a level, by the weight that each level would cover."""

    @abstractmethod
    def anneal_delays(self, annealing: Annealing) -> None:
        """The same for delays, with the level free to change too."""

    @cached_property
    def effective_stations(self) -> float:
        """How many stations matter: the count of equal ones that would share influence alike."""
        share = (self.influence + 1e-12) / (self.influence + 1e-12).sum()
        return float(np.exp(-share @ np.log(share)))

    @cached_property
    def cumulative_share(self) -> Floats:
        """For sampling testpoints by people."""
        instance = self.problem.instance
        most = instance.population + _MOST_EXTRA_SHARE * instance.total_population
        people = np.minimum(self.weight, most)
        return people.cumsum() / people.sum()
