"""The best plans so far that are unlike one another: one from each basin, as far as can be told."""

from typing import NamedTuple

import numpy as np

from dvbcore.optimise.fast.paper.surrogate import Guide
from dvbcore.optimise.fast.search_state import Draft

_SIZE = 10
_FIRST_SPACING = 0.05


class Member(NamedTuple):
    worth: float
    draft: Draft


class Pool:
    """As `progress` goes from 0 to 1, members may be more alike and the best are picked more."""

    def __init__(self, guide: Guide, first: Member) -> None:
        self.members = [first]
        self._per_level = guide.influence / guide.influence.sum() / guide.choices.power_kw.shape[1]
        guard_us = max(guide.problem.instance.scenario.system.guard_us, 1.0)
        self._per_us = guide.influence / guide.influence.sum() / (2 * guard_us)

    @property
    def best(self) -> Member:
        return self.members[0]

    def add(self, newcomer: Member, progress: float) -> None:
        spacing = _FIRST_SPACING * (1 - progress) ** 2 + 1e-4
        kept: list[Member] = []
        # The newcomer goes first, so that it wins ties and the search drifts across plateaus.
        for member in sorted([newcomer, *self.members], key=lambda member: -member.worth):
            if all(self._distance(member.draft, other.draft) > spacing for other in kept):
                kept.append(member)
        self.members = kept[:_SIZE]

    def pick_good(self, rng: np.random.Generator, progress: float) -> Draft:
        among = min(len(self.members), max(2, round(_SIZE * (1 - progress))))
        return self.members[int(rng.random() ** 1.5 * among)].draft

    def pick_any(self, rng: np.random.Generator) -> Draft:
        return self.members[rng.integers(len(self.members))].draft

    def _distance(self, one: Draft, other: Draft) -> float:
        in_power = self._per_level @ np.abs(one.levels - other.levels)
        return float(in_power + self._per_us @ np.abs(one.delay_us - other.delay_us))
