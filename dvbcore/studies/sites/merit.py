"""How one outcome is ranked against another, within the operator's limits."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools
from dvbcore.coverage import Coverage
from dvbcore.errors import InputError, some_of
from dvbcore.model.options import Limits
from dvbcore.optimise.floors import floors_of


class Merit(NamedTuple):
    """Compared in this order, and more is better. Changing nothing is all zeros.

    `kept` is negative by how far a limit is newly broken. `needed` counts the testpoints that must
    be covered and now are, and `towards_floors` the people who bring a region nearer its floor.
    """

    kept: float = 0.0
    needed: int = 0
    towards_floors: float = 0.0
    people: float = 0.0


class Demands:
    """The limits on who is covered. Losses count from the coverage `before` any new site."""

    def __init__(self, before: Coverage, limits: Limits) -> None:
        self._instance = instance = before.instance
        if unknown := sorted(set(limits.must_cover) - set(instance.testpoint_ids)):
            raise InputError(
                f"limits: the network has no testpoint {some_of(unknown)}. Use ids from its "
                "testpoint table."
            )
        named = instance.testpoints["id"].isin(limits.must_cover).to_numpy()
        self._needed = named | (before.covered & limits.keep_served)
        self._floors = tuple(floors_of(instance, limits, before.covered))

    def merit(self, now: Bools, then: Bools) -> Merit:
        gained, lost, instance = then & ~now, now & ~then, self._instance
        broken, nearer = float(np.count_nonzero(lost & self._needed)), 0.0
        for floor in self._floors:
            if floor.among[gained | lost].any():
                change = floor.shortfall(instance, now) - floor.shortfall(instance, then)
                broken, nearer = broken + max(0.0, -change), nearer + max(0.0, change)
        people = instance.population[gained].sum() - instance.population[lost].sum()
        return Merit(-broken, int(np.count_nonzero(gained & self._needed)), nearer, float(people))

    def unmet(self, covered: Bools) -> list[str]:
        instance = self._instance
        missed = [instance.testpoint_ids[t] for t in np.flatnonzero(self._needed & ~covered)]
        labels = some_of(instance.testpoint_labels(missed))
        sentences = [f"Testpoints that must be covered still are not: {labels}."] if missed else []
        return sentences + [
            floor.describe_miss(instance, covered)
            for floor in self._floors
            if floor.shortfall(instance, covered)
        ]
