"""The best solutions so far that are unlike one another, so that no local optimum takes over."""

from typing import NamedTuple

import numpy as np

from dvbcore.optimise.fast.surrogate import Solution, Surrogate

# More members would each get too few of the few hundred moves in a run.
_SIZE = 10
# Members differ by this share of the range of levels, averaged by influence. It shrinks to the
# last value, which only keeps out copies.
_FIRST_SPACING, _LAST_SPACING = 0.05, 1e-4
# A parent's rank is a uniform draw to this power, among at least this many: the best, more often.
_SELECTION_PRESSURE, _FEWEST_PARENTS = 1.5, 2
# A delay that differs by this many guard intervals counts as much as the whole range of levels.
_GUARDS_PER_RANGE = 2
# And a pattern that differs by this much all round counts as one level.
_DB_PER_LEVEL = 3


class Member(NamedTuple):
    objective: float
    solution: Solution


class Population:
    """As `progress` goes from 0 to 1, members may be more alike and the best are picked more."""

    def __init__(self, surrogate: Surrogate, first: Member) -> None:
        self.members = [first]
        share = surrogate.influence / (surrogate.influence.sum() or 1.0)
        guard_us = max(surrogate.problem.instance.scenario.system.guard_us, 1.0)
        self._per_level = share / surrogate.ranges.power_kw.shape[1]
        self._per_us = share / (_GUARDS_PER_RANGE * guard_us)

    @property
    def best(self) -> Member:
        return self.members[0]

    def add(self, newcomer: Member, progress: float) -> None:
        spacing = _FIRST_SPACING * (1 - progress) ** 2 + _LAST_SPACING
        kept: list[Member] = []
        # The newcomer goes first, so that it wins ties and the search drifts across plateaus.
        for member in sorted([newcomer, *self.members], key=lambda member: -member.objective):
            if all(self._distance(member.solution, other.solution) > spacing for other in kept):
                kept.append(member)
        self.members = kept[:_SIZE]

    def rescore_best(self, objective: float) -> None:
        self.members[0] = self.best._replace(objective=objective)
        self.members.sort(key=lambda member: -member.objective)

    def pick_good(self, rng: np.random.Generator, progress: float) -> Solution:
        among = min(len(self.members), max(_FEWEST_PARENTS, round(_SIZE * (1 - progress))))
        return self.members[int(rng.random() ** _SELECTION_PRESSURE * among)].solution

    def pick_any(self, rng: np.random.Generator) -> Solution:
        return self.members[rng.integers(len(self.members))].solution

    def _distance(self, one: Solution, other: Solution) -> float:
        in_power = self._per_level @ np.abs(one.levels - other.levels)
        in_pattern = self._per_level @ np.abs(one.patterns - other.patterns).mean(axis=1)
        in_delay = self._per_us @ np.abs(one.delay_us - other.delay_us)
        return float(in_power + in_delay + in_pattern / _DB_PER_LEVEL)
