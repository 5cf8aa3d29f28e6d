"""A plan: each station's power, delay and antenna pattern."""

import dataclasses
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from dvbcore.arrays import Bools, Floats
from dvbcore.errors import InputError, some_of
from dvbcore.model.instance import Instance

# Powers this close are the same, but for being rounded when they were written down.
SAME_POWER = 1e-4
_SAME_DELAY_US = 1e-6
_DEEPEST_DB, _MOST_AZIMUTHS = 200, 3_600


@dataclasses.dataclass(frozen=True, eq=False)
class Plan:
    """ERP in kW (0 is off) and delay in µs. A delay of NaN stands for the instance's own.

    `attenuation_db` has a pattern for some stations, by id: dB under the ERP, evenly spaced
    clockwise from north. It comes on top of any pattern that is already in the fields.
    """

    station_ids: tuple[str, ...]
    erp_kw: Floats
    delay_us: Floats
    attenuation_db: Mapping[str, Sequence[float]] = dataclasses.field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "station_ids", tuple(self.station_ids))
        for name in ("erp_kw", "delay_us"):
            values = np.array(getattr(self, name), dtype=float)
            if values.shape != (len(self.station_ids),):
                raise InputError(f"plan: give one {name} for each of its stations.")
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        if len(set(self.station_ids)) < len(self.station_ids):
            ids, counts = np.unique(self.station_ids, return_counts=True)
            twice = some_of(ids[counts > 1].tolist())
            raise InputError(f"plan: {twice} is listed more than once. Keep one entry for each.")
        problems = [
            f"plan: erp_kw of {self.station_ids[s]!r} is {self.erp_kw[s]:g}. Give 0 (off) or more."
            for s in np.flatnonzero(~np.isfinite(self.erp_kw) | (self.erp_kw < 0))
        ] + [
            f"plan: delay_us of {self.station_ids[s]!r} is {self.delay_us[s]:g}. Give it in µs."
            for s in np.flatnonzero(np.abs(self.delay_us) > 1e5)
        ]
        if problems := problems + list(_pattern_problems(self)):
            raise InputError(*problems)
        patterns = {name: tuple(map(float, each)) for name, each in self.attenuation_db.items()}
        object.__setattr__(self, "attenuation_db", {k: v for k, v in patterns.items() if any(v)})

    @classmethod
    def full_power(cls, instance: Instance) -> "Plan":
        delay_us = instance.stations["delay_us"].to_numpy()
        return cls(instance.station_ids, instance.max_erp_kw, delay_us)

    @property
    def total_erp_kw(self) -> float:
        return float(self.erp_kw.sum())

    def replace(self, **changes: Any) -> "Plan":
        """A checked copy with some of its parts changed."""
        return dataclasses.replace(self, **changes)

    def with_station(
        self,
        station_id: str,
        *,
        erp_kw: float | None = None,
        delay_us: float | None = None,
        attenuation_db: Sequence[float] | None = None,
    ) -> "Plan":
        """A copy with one station changed. An empty `attenuation_db` takes its pattern away."""
        if station_id not in self.station_ids:
            raise InputError(f"plan: there is no station {station_id!r}. Check the id.")
        chosen = np.array(self.station_ids) == station_id
        pattern = {} if attenuation_db is None else {station_id: attenuation_db}
        return Plan(
            self.station_ids,
            self.erp_kw if erp_kw is None else np.where(chosen, erp_kw, self.erp_kw),
            self.delay_us if delay_us is None else np.where(chosen, delay_us, self.delay_us),
            {**self.attenuation_db, **pattern},
        )

    def changed_from(self, other: "Plan") -> Bools:
        """The stations whose power, delay or pattern differs. Both plans have the same order."""
        changed = ~np.isclose(self.erp_kw, other.erp_kw, rtol=SAME_POWER, atol=0)
        changed |= ~np.isclose(self.delay_us, other.delay_us, rtol=0, atol=_SAME_DELAY_US)
        reshaped = self.attenuation_db.items() ^ other.attenuation_db.items()
        return changed | np.isin(self.station_ids, [name for name, _ in reshaped])

    def aligned(self, instance: Instance) -> "Plan":
        """This plan in the instance's station order, with missing delays filled in."""
        if self.station_ids == instance.station_ids and not np.isnan(self.delay_us).any():
            return self
        ids = _respelt(self.station_ids, instance.station_ids)
        position = {name: s for s, name in enumerate(ids)}
        problems = []
        if absent := [name for name in instance.station_ids if name not in position]:
            problems.append(
                f"plan: there is no entry for station {some_of(absent)}. "
                "Add each, with erp_kw 0 if it is off."
            )
        if unknown := sorted(position.keys() - set(instance.station_ids)):
            problems.append(
                f"plan: the network has no station {some_of(unknown)}. "
                "Check that the plan was made for this network."
            )
        if problems:
            raise InputError(*problems)
        order = [position[name] for name in instance.station_ids]
        delay_us = self.delay_us[order]
        own_us = instance.stations["delay_us"].to_numpy()
        delay_us = np.where(np.isnan(delay_us), own_us, delay_us)
        spelling = dict(zip(self.station_ids, ids, strict=True))
        patterns = {spelling[name]: each for name, each in self.attenuation_db.items()}
        return Plan(instance.station_ids, self.erp_kw[order], delay_us, patterns)

    def above_maximum(self, instance: Instance) -> list[str]:
        """The stations that this plan runs harder than the instance allows."""
        too_high = self.aligned(instance).erp_kw > instance.max_erp_kw * (1 + SAME_POWER)
        return [instance.station_ids[s] for s in np.flatnonzero(too_high)]


def _pattern_problems(plan: Plan) -> Iterator[str]:
    for name, pattern in plan.attenuation_db.items():
        try:
            values = np.array(pattern, dtype=float)
        except (TypeError, ValueError):
            values = np.array(np.nan)
        if name not in plan.station_ids:
            yield f"plan: there is a pattern for {name!r}, but no such station. Check the id."
        elif values.ndim != 1 or len(values) > _MOST_AZIMUTHS:
            yield f"plan: attenuation_db of {name!r} should be a list of up to 3,600 numbers."
        elif len(wrong := values[~((values >= 0) & (values <= _DEEPEST_DB))]):
            yield (
                f"plan: attenuation_db of {name!r} holds {wrong[0]:g}. Give dB under the ERP, "
                f"from 0 to {_DEEPEST_DB}, with no minus sign."
            )


def _respelt(ids: tuple[str, ...], known: tuple[str, ...]) -> list[str]:
    """Take an unknown id for a missing one that differs only in padding or how accents are stored.

    A network's files lose both differences when they are read.
    """

    def look(name: str) -> str:
        return unicodedata.normalize("NFC", str(name)).strip()

    missing, unknown = {look(name): name for name in {*known} - {*ids}}, {*ids} - {*known}
    return [missing.pop(look(name), name) if name in unknown else name for name in ids]
