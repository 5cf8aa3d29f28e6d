"""A network in a workspace, stored to the last bit so that its plans keep their coverage."""

import contextlib
import json
import os
import time
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dvbcore import capacity
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits
from dvbcore.model.scenario import Scenario
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace.records import Record, new_folder, reading, write_json

_RECORD, _TABLES, _FIELD = "network.json", "tables.json", "field.npy"


class NetworkRecord(Record):
    """`scenario` has the bands that the network came with; `uncertainty` those now in force.

    `plan` names the chosen plan. Without one, the newest result is current.
    """

    created: float
    stations: int
    testpoints: int
    signal: str
    scenario: Scenario
    uncertainty: Uncertainty
    limits: Limits = Limits()
    plan: str | None = None


@dataclass(frozen=True)
class StoredNetwork:
    """Its id is the fingerprint that its instance had when it was stored."""

    folder: Path

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def record(self) -> NetworkRecord:
        return NetworkRecord.read(self.folder / _RECORD)

    @property
    def name(self) -> str:
        return self.record.scenario.name

    def update(self, **changes: Any) -> None:
        self.record.replace(**changes).write(self.folder / _RECORD)

    def instance(self, uncertainty: Uncertainty | None = None) -> Instance:
        """The instance under the given bands, or else those in force."""
        record = self.record
        scenario = record.scenario.replace(uncertainty=uncertainty or record.uncertainty)
        with reading(self.folder / _TABLES):
            stat = (self.folder / _TABLES).stat()
        return _instance(self.folder, (stat.st_ino, stat.st_mtime_ns), scenario.model_dump_json())

    def store(self, instance: Instance, others: Iterable["StoredNetwork"]) -> None:
        """Save the instance here. If it is here already, only its names and bands can differ."""
        tables = {
            "format": 1,
            "stations": instance.stations.to_dict("list"),
            "testpoints": instance.testpoints.to_dict("list"),
        }
        if self.folder.exists():
            write_json(self.folder / _TABLES, tables)
            self.update(scenario=instance.scenario, uncertainty=instance.uncertainty)
            return
        with new_folder(self.folder) as draft:
            write_json(draft / _TABLES, tables)
            _store_field(instance, draft / _FIELD, others)
            NetworkRecord(
                created=time.time(),
                stations=len(instance.stations),
                testpoints=len(instance.testpoints),
                signal=instance.signal_fingerprint,
                scenario=instance.scenario,
                uncertainty=instance.uncertainty,
            ).write(draft / _RECORD)


def _store_field(instance: Instance, path: Path, others: Iterable[StoredNetwork]) -> None:
    # Most edits leave the field alone, so versions of a network share that one large file.
    for other in others:
        if other.record.signal == instance.signal_fingerprint:
            with contextlib.suppress(OSError, ValueError, EOFError):
                if np.array_equal(_mapped(other.folder), instance.field_dbuvm, equal_nan=True):
                    os.link(other.folder / _FIELD, path)
                    return
    with path.open("wb") as file:
        np.save(file, instance.field_dbuvm, allow_pickle=False)
        file.flush()
        os.fsync(file.fileno())


def _mapped(folder: Path) -> np.ndarray:
    return np.lib.format.open_memmap(folder / _FIELD, mode="r")


@lru_cache(maxsize=16)
def _instance(folder: Path, version: tuple[int, int], scenario: str) -> Instance:
    return _stored(folder, version).replace(scenario=Scenario(**json.loads(scenario)))


@lru_cache(maxsize=8)
def _stored(folder: Path, _version: tuple[int, int]) -> Instance:
    with reading(folder / _TABLES):
        tables = json.loads((folder / _TABLES).read_bytes())
        stations, testpoints = pd.DataFrame(tables["stations"]), pd.DataFrame(tables["testpoints"])
    with reading(folder / _FIELD):
        # Mapped first, so that its size is known before any memory is taken.
        field = _mapped(folder)
        capacity.LINKS.check(field.size)
        return Instance(
            StoredNetwork(folder).record.scenario, stations, testpoints, np.array(field)
        )
