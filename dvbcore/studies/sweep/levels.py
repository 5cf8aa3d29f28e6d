"""The levels of a sweep: each is the network with other bands, reception settings or mode."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Literal

from dvbcore import capacity
from dvbcore.coverage import rule_for
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.settings import GrownSettings
from dvbcore.model.uncertainty import UNIT_SIGNS, Uncertainty, Unit

DEFAULT_GAMMAS = (0, 1, 2, 3, 5, 10)
DEFAULT_DEVIATIONS: dict[Unit, tuple[float, ...]] = {
    "percent": (0, 10, 20, 30, 45, 60),
    "db": (0, 1, 2, 3, 4.5, 6),
}
DEFAULT_LOCATION_PERCENTS = (70.0, 90.0, 95.0, 99.0)
_RECEPTION_KEYS = ("location_percent", "spread_db", "symbol_us", "equaliser_us")

Quantity = Literal[
    "gamma",
    "deviation",
    "location_percent",
    "spread_db",
    "threshold_db",
    "guard_us",
    "bit_rate_mbps",
]


class Level(GrownSettings):
    """A setting of None is the network's own. Γ, deviation and bit rate place it on a chart."""

    later_keys = _RECEPTION_KEYS

    label: str
    uncertainty: Uncertainty
    gamma: int | None = None
    deviation: float | None = None
    threshold_db: float | None = None
    guard_us: float | None = None
    bit_rate_mbps: float | None = None
    mode: str | None = None
    location_percent: float | None = None
    spread_db: float | None = None
    symbol_us: float | None = None
    equaliser_us: float | None = None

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
        changes = self.model_dump(include=set(_RECEPTION_KEYS), exclude_none=True)
        reception = instance.scenario.reception and instance.scenario.reception.replace(**changes)
        scenario = instance.scenario.replace(
            system=system, reception=reception, uncertainty=self.uncertainty
        )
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


def counts_in(place: str, text: str | None, counted: str = "signals") -> list[int]:
    values = numbers_in(place, text)
    if any(not 0 <= value <= 1e9 or not value.is_integer() for value in values):
        raise InputError(
            f"{place} is {text!r:.60}, but counts {counted}. Give whole numbers from 0."
        )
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


def reception_levels(
    instance: Instance,
    location_percents: Iterable[float] = DEFAULT_LOCATION_PERCENTS,
    spreads_db: Iterable[float] = (),
) -> list[Level]:
    """For the broadcast rule: a level for each pair of a location probability and a spread.

    With none of one, it is the network's.
    """
    rule_for(instance, "broadcast")  # Refuses a network with no [reception].
    own = instance.scenario.reception
    assert own is not None
    percents = sorted(set(location_percents)) or [own.location_percent]
    spreads = sorted(set(spreads_db)) or [own.spread_db]
    capacity.STUDY_RUNS.check(len(percents) * len(spreads))

    def label(percent: float, spread_db: float) -> str:
        share, size = f"{percent:g} % of locations", f"{spread_db:g} dB spread"
        if spreads == [own.spread_db]:
            return share
        return size if percents == [own.location_percent] else f"{share}, {size}"

    return [
        Level(
            label=label(percent, spread_db),
            uncertainty=instance.uncertainty,
            location_percent=percent,
            spread_db=spread_db,
        )
        for spread_db in spreads
        for percent in percents
    ]


def band_levels(settings: Mapping[str, Uncertainty]) -> list[Level]:
    """A level for each named band setting, in the order given."""
    return [Level(label=name, uncertainty=bands) for name, bands in settings.items()]
