"""Limits that ask for so many people among some testpoints: in a region, or of those served now."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools
from dvbcore.errors import InputError, some_of
from dvbcore.geography.naming import regions_of
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits

EVERY_REGION = "*"
_LOSSES = "most_people_lost"
# Sums of the same people in another order may differ by this share.
_TOLERANCE = 1e-12


class Floor(NamedTuple):
    """At least `least_people` of the `everyone` at the testpoints `among` must be covered."""

    name: str
    among: Bools
    everyone: float
    least_people: float
    is_region: bool

    def shortfall(self, instance: Instance, covered: Bools) -> float:
        people = instance.population[self.among & covered].sum()
        return max(0.0, float(self.least_people - people - _TOLERANCE * self.everyone))

    def describe_miss(self, instance: Instance, covered: Bools) -> str:
        people = instance.population[self.among & covered].sum()
        if self.is_region:
            return (
                f"No plan was found that covers {100 * self.least_people / self.everyone:.6g} % of "
                f"{self.name} within the other limits. This one covers "
                f"{100 * people / self.everyone:.2f} %."
            )
        return (
            f"No plan was found in which at most {self.everyone - self.least_people:,.0f} people "
            f"lose service within the other limits. In this one {self.everyone - people:,.0f} do."
        )


def floors_of(instance: Instance, limits: Limits, served: Bools) -> Iterator[Floor]:
    """`served` is who is covered by the plan that losses are counted from."""
    population = instance.population
    if limits.most_people_lost is not None:
        everyone = float(population[served].sum())
        yield Floor(_LOSSES, served, everyone, everyone - limits.most_people_lost, False)
    if not limits.region_percent:
        return
    regions = np.array(regions_of(instance))
    for name, percent in _by_region(sorted(set(regions.tolist())), limits.region_percent).items():
        everyone = float(population[regions == name].sum())
        yield Floor(name, regions == name, everyone, everyone * percent / 100, True)


def _by_region(names: list[str], asked: dict[str, float]) -> dict[str, float]:
    """A region may be named in any case."""
    spelling = {name.casefold(): name for name in names} | {name: name for name in names}
    found = dict.fromkeys(names, asked[EVERY_REGION]) if EVERY_REGION in asked else {}
    for given, percent in asked.items():
        if name := spelling.get(given) or spelling.get(given.strip().casefold()):
            found[name] = percent
        elif given != EVERY_REGION:
            raise InputError(
                f"limits: the network has no region {given!r}. Choose from {some_of(names, 12)}."
            )
    return found
