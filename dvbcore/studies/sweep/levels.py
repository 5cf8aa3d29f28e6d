"""The levels of a sweep: each is the network under other bands, or another threshold or guard."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Literal

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.settings import Settings
from dvbcore.model.uncertainty import UNIT_SIGNS, Uncertainty, Unit

DEFAULT_GAMMAS = (0, 1, 2, 3, 5, 10)
DEFAULT_DEVIATIONS: dict[Unit, tuple[float, ...]] = {
    "percent": (0, 10, 20, 30, 45, 60),
    "db": (0, 1, 2, 3, 4.5, 6),
}
# For a network with no adverse band: the paper's largest deviation, and about the same in dB.

Quantity = Literal["gamma", "deviation", "threshold_db", "guard_us", "bit_rate_mbps"]


class Level(Settings):
    """A threshold or guard of None is the network's own. The other numbers place it on a chart."""

    label: str
    uncertainty: Uncertainty
    gamma: int | None = None
    deviation: float | None = None
    threshold_db: float | None = None
    guard_us: float | None = None
    bit_rate_mbps: float | None = None
    mode: str | None = None

    def explained(self) -> str:
        """The label, with its meaning for a reader who has never heard of Γ."""
        if self.gamma is None:
            return self.label
        if self.uncertainty.is_nominal:
            return f"{self.label} (no fading)"
        signals = "1 signal fades" if self.gamma == 1 else f"{self.gamma} signals fade"
        return f"{self.label} ({signals} by {self.deviation:g} {UNIT_SIGNS[self.uncertainty.unit]})"

    def applied(self, instance: Instance) -> Instance:
        changes = self.model_dump(include={"threshold_db", "guard_us"}, exclude_none=True)
        system = instance.scenario.system.replace(**changes)
        scenario = instance.scenario.replace(system=system, uncertainty=self.uncertainty)
        return instance if scenario == instance.scenario else instance.replace(scenario=scenario)


def numbers_in(place: str, text: str | None) -> list[float]:
    """The numbers in a list such as "0, 1, 2.5"; none if there is no text."""
    try:
        values = [] if text is None else [float(x) for x in re.split(r"[,;\s]+", text.strip(",; "))]
    except ValueError:
        values = [math.nan]
    if not all(map(math.isfinite, values)):
        raise InputError(
            f"{place} is {text!r:.60}. Give numbers parted by commas, such as 0,1,2,4."
        )
    return values


def counts_in(place: str, text: str | None) -> list[int]:
    values = numbers_in(place, text)
    if any(not 0 <= value <= 1e9 or not value.is_integer() for value in values):
        raise InputError(f"{place} is {text!r:.60}, but counts signals. Give whole numbers from 0.")
    return [*map(int, values)]


def usual_gamma(uncertainty: Uncertainty, stations: int) -> int:
    """How many signals the bands let fade at once; 2 if they let none."""
    return sum(n for deviation, n in uncertainty.worst_counts(stations) if deviation > 0) or 2


def budget_levels(gammas: Iterable[int], deviations: Iterable[float], unit: Unit) -> list[Level]:
    """One adverse band for each pair of a Γ and a deviation, the least protection first."""
    gammas, deviations = sorted(set(gammas)), sorted(set(deviations))
    capacity.STUDY_RUNS.check(len(gammas) * len(deviations))
    if min([0, *gammas, *deviations]) < 0:
        raise InputError("A sweep's values of Γ and of the deviation must be 0 or more.")

    def label(gamma: int, deviation: float) -> str:
        count, size = f"Γ = {gamma}", f"{deviation:g} {UNIT_SIGNS[unit]}"
        return count if len(deviations) == 1 else size if len(gammas) == 1 else f"{count}, {size}"

    return [
        Level(
            label=label(gamma, deviation),
            uncertainty=Uncertainty.gamma(gamma, deviation, unit)
            if deviation
            else Uncertainty(unit=unit),
            gamma=gamma,
            deviation=deviation,
        )
        for deviation in deviations
        for gamma in gammas
    ]


def band_levels(settings: Mapping[str, Uncertainty]) -> list[Level]:
    """A level for each named band setting, in the order given."""
    return [Level(label=name, uncertainty=bands) for name, bands in settings.items()]
