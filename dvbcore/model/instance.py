"""A network to plan: stations, testpoints, the fields between them, and the scenario."""

import dataclasses
import hashlib
import json
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.model.checks import check_field, checked_table
from dvbcore.model.columns import STATION_COLUMNS, TESTPOINT_COLUMNS, text_column
from dvbcore.model.reception import reception_problems
from dvbcore.model.scenario import Scenario
from dvbcore.model.terrain import Terrain
from dvbcore.model.uncertainty import Uncertainty


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Checked when made, and never changed: use `replace` for a changed copy.

    `field_dbuvm` is testpoints × stations, at 1 kW ERP, with NaN for no signal. `interfering_dbuvm`
    is the same at 1 % of time, for the broadcast rule; where it is NaN or None, it is the median.
    `terrain` is the ground that the fields were predicted over. No fingerprint includes it.
    """

    scenario: Scenario
    stations: pd.DataFrame
    testpoints: pd.DataFrame
    field_dbuvm: Floats
    interfering_dbuvm: Floats | None = None
    terrain: Terrain | None = None

    def __post_init__(self) -> None:
        capacity.check_network(len(self.stations), len(self.testpoints))
        problems: list[str] = []
        for name, columns in (("stations", STATION_COLUMNS), ("testpoints", TESTPOINT_COLUMNS)):
            try:
                object.__setattr__(self, name, checked_table(getattr(self, name), columns, name))
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        if self.total_population <= 0:
            raise InputError("testpoints: the population is 0 everywhere. Give some people.")
        self._freeze_field("field_dbuvm", "field strength", "no signal")
        if self.interfering_dbuvm is not None:
            self._freeze_field("interfering_dbuvm", "interfering field", "the median field")
        if self.scenario.reception and (
            problems := list(reception_problems(self.stations, self.testpoints))
        ):
            raise InputError(*problems)
        self.uncertainty.worst_counts(len(self.stations))

    def _freeze_field(self, name: str, what: str, empty_means: str) -> None:
        field = np.ascontiguousarray(getattr(self, name), dtype=float).view()
        field.flags.writeable = False
        check_field(field, self.stations, self.testpoints, what, empty_means)
        object.__setattr__(self, name, field)

    def __repr__(self) -> str:
        size = f"{len(self.stations)} stations, {len(self.testpoints)} testpoints"
        return f"Instance({self.scenario.name!r}, {size})"

    def replace(self, **changes: Any) -> "Instance":
        """A checked copy with some of its parts changed."""
        changed = dataclasses.replace(self, **changes)
        if "field_dbuvm" not in changes:
            changed.__dict__["_field_digest"] = self._field_digest
        if "interfering_dbuvm" not in changes:
            changed.__dict__["_interfering_digest"] = self._interfering_digest
        return changed

    def with_uncertainty(self, uncertainty: Uncertainty) -> "Instance":
        return self.replace(scenario=self.scenario.replace(uncertainty=uncertainty))

    @property
    def uncertainty(self) -> Uncertainty:
        return self.scenario.uncertainty

    @cached_property
    def station_ids(self) -> tuple[str, ...]:
        return tuple(self.stations["id"])

    @cached_property
    def testpoint_ids(self) -> tuple[str, ...]:
        return tuple(self.testpoints["id"])

    def station_labels(self, ids: Iterable[str]) -> list[str]:
        """For messages: each id, with its name where it has one."""
        return _labels(self.stations, ids)

    def testpoint_labels(self, ids: Iterable[str]) -> list[str]:
        return _labels(self.testpoints, ids)

    @cached_property
    def max_erp_kw(self) -> Floats:
        return self.stations["max_erp_kw"].to_numpy()

    @cached_property
    def population(self) -> Floats:
        return self.testpoints["population"].to_numpy()

    @cached_property
    def total_population(self) -> float:
        return float(self.population.sum())

    @cached_property
    def noise_dbuvm(self) -> Floats:
        """The noise at each testpoint: its own, or else the scenario's."""
        return self.testpoints["noise_dbuvm"].fillna(self.scenario.system.noise_dbuvm).to_numpy()

    @cached_property
    def signal_fingerprint(self) -> str:
        """Identifies the positions, fields and noise: all that a signal's strength rests on."""
        places = (table[["lat", "lon"]].to_numpy() for table in (self.stations, self.testpoints))
        return _digest(self._field_digest, *places, self.noise_dbuvm)

    @cached_property
    def fingerprint(self) -> str:
        """Identifies the network. Names and bands are left out: a plan outlives those."""
        system, power = self.scenario.system, self.scenario.power
        settings = [system.threshold_db, system.guard_us, power.step_db, power.range_db]
        return _digest(
            self.signal_fingerprint,
            json.dumps([self.station_ids, self.testpoint_ids, settings]),
            self.stations[["max_erp_kw", "delay_us"]].to_numpy(),
            self.population,
        )

    @cached_property
    def reception_fingerprint(self) -> str:
        """Identifies all that the signals at a rooftop aerial rest on, but for [reception]."""
        columns = [
            text_column(self.stations, name) for name in ("id", "channel", "sfn", "polarisation")
        ]
        columns.append(text_column(self.testpoints, "aim"))
        return _digest(
            self.signal_fingerprint,
            self._interfering_digest,
            json.dumps([column.tolist() for column in columns]),
            self.max_erp_kw,
        )

    @cached_property
    def broadcast_fingerprint(self) -> str:
        """Identifies the network as the broadcast rule sees it; without one, the `fingerprint`."""
        if self.scenario.reception is None:
            return self.fingerprint
        system = self.scenario.system
        return _digest(
            self.fingerprint,
            self.reception_fingerprint,
            self.scenario.reception.model_dump_json(),
            json.dumps([system.frequency_mhz, system.noise_dbuvm]),
        )

    @cached_property
    def _field_digest(self) -> str:
        return _table_digest(self.field_dbuvm)

    @cached_property
    def _interfering_digest(self) -> str:
        return "" if self.interfering_dbuvm is None else _table_digest(self.interfering_dbuvm)


def _table_digest(field: Floats) -> str:
    return _digest(*map(_digest, np.array_split(field, 1 + field.size // 2**20)))


def _labels(table: pd.DataFrame, ids: Iterable[str]) -> list[str]:
    ids = list(ids)
    named = table[table["id"].isin(ids) & (table["name"] != "") & (table["name"] != table["id"])]
    names = dict(zip(named["id"], named["name"], strict=True))
    return [f"{each} “{names[each]}”" if each in names else each for each in ids]


def _digest(*parts: str | Floats) -> str:
    digest = hashlib.sha256()
    for part in parts:
        if isinstance(part, str):
            digest.update(part.encode())
        else:
            # One bit pattern for every NaN, and for both zeros.
            digest.update(np.where(np.isnan(part), np.inf, part + 0.0).astype("<f8").tobytes())
    return digest.hexdigest()[:16]
