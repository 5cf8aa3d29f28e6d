"""A network in a workspace, stored to the last bit so that its plans keep their coverage."""

import contextlib
import dataclasses
import hashlib
import json
import os
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.io.atomic import replacing
from dvbcore.io.formats.instance_files import TERRAIN_BYTES
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits, RuleName
from dvbcore.model.scenario import Scenario
from dvbcore.model.terrain import Terrain
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace.records import Record, new_folder, reading, saving, write_bytes, write_json

_RECORD, _TABLES = "network.json", "tables.json"
_FIELD, _INTERFERING, _TERRAIN = "field.npy", "interfering.npy", "terrain.bin"
FILES = (_RECORD, _TABLES, _FIELD, _INTERFERING, _TERRAIN)


def content_id(instance: Instance) -> str:
    """The same for two instances only if no rule can tell them apart."""
    both = instance.broadcast_fingerprint + instance.reception_fingerprint
    return hashlib.sha256(both.encode()).hexdigest()[:16]


def preferred_id(instance: Instance) -> str:
    """A network with no broadcast data goes by its fingerprint, as in the first release."""
    is_plain = instance.scenario.reception is None and instance.interfering_dbuvm is None
    return instance.fingerprint if is_plain else content_id(instance)


def stored_bytes(instance: Instance) -> int:
    """About how much disk it takes, if it shares no file with another network."""
    fields = (instance.field_dbuvm, instance.interfering_dbuvm)
    terrain = instance.terrain.to_bytes() if instance.terrain else b""
    return sum(field.nbytes for field in fields if field is not None) + len(terrain)


class NetworkRecord(Record):
    """`scenario` has the bands that the network came with; `uncertainty`, `plan` and `rule` are
    those last chosen, which a new tab opens with.

    `content` is its `content_id`, and `terrain` its terrain's fingerprint. The first release
    stored neither, nor a rule.
    """

    created: float
    stations: int
    testpoints: int
    signal: str
    scenario: Scenario
    uncertainty: Uncertainty
    limits: Limits = Limits()
    plan: str | None = None
    rule: RuleName | None = None
    content: str | None = None
    has_interfering: bool = False
    terrain: str | None = None


@dataclass(frozen=True)
class StoredNetwork:
    """Its id is given when it is first stored, and never changes.

    `bands` are one tab's own, which then stand in for those that were last chosen.
    """

    folder: Path
    bands: Uncertainty | None = dataclasses.field(default=None, compare=False)

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def record(self) -> NetworkRecord:
        return NetworkRecord.read(self.folder / _RECORD)

    @property
    def name(self) -> str:
        return self.record.scenario.name

    @property
    def uncertainty(self) -> Uncertainty:
        """The bands in force."""
        return self.bands or self.record.uncertainty

    def update(self, **changes: Any) -> None:
        self.record.replace(**changes).write(self.folder / _RECORD)

    def instance(self, uncertainty: Uncertainty | None = None) -> Instance:
        """The instance under the given bands, or else those in force."""
        record = self.record
        scenario = record.scenario.replace(uncertainty=uncertainty or self.uncertainty)
        with reading(self.folder / _TABLES):
            stat = (self.folder / _TABLES).stat()
        version = _Version(stat.st_ino, stat.st_mtime_ns, record.has_interfering, record.terrain)
        return _instance(self.folder, version, scenario.model_dump_json())

    def may_hold(self, instance: Instance) -> bool:
        """A quick test, by the record alone. It is never false for a network that holds it."""
        content = self.record.content
        return content == content_id(instance) if content else self.id == instance.fingerprint

    def store(self, instance: Instance, others: Sequence["StoredNetwork"]) -> None:
        """Save the instance here. If one is here already, it must have the same fingerprint."""
        if self.folder.exists():
            record = self.record.replace(
                scenario=instance.scenario, uncertainty=instance.uncertainty
            )
            with saving():
                _write(self.folder, instance, record, others)
            return
        record = NetworkRecord(
            created=time.time(),
            stations=len(instance.stations),
            testpoints=len(instance.testpoints),
            signal=instance.signal_fingerprint,
            scenario=instance.scenario,
            uncertainty=instance.uncertainty,
        )
        with new_folder(self.folder) as draft:
            _write_field(draft / _FIELD, instance.field_dbuvm, record, others)
            _write(draft, instance, record, others)


def _write(
    folder: Path, instance: Instance, record: NetworkRecord, others: Sequence[StoredNetwork]
) -> None:
    """All but the median field. The record comes last, because it says which files count."""
    if instance.interfering_dbuvm is not None and not record.has_interfering:
        _write_field(folder / _INTERFERING, instance.interfering_dbuvm, record, others)
        record = record.replace(has_interfering=True)
    if (terrain := instance.terrain) is not None and terrain.fingerprint != record.terrain:
        same = (other for other in others if other.record.terrain == terrain.fingerprint)
        data = terrain.to_bytes()
        if not _linked(folder / _TERRAIN, same, lambda path: path.read_bytes() == data):
            write_bytes(folder / _TERRAIN, data)
        record = record.replace(terrain=terrain.fingerprint)
    tables = {
        "format": 1,
        "stations": instance.stations.to_dict("list"),
        "testpoints": instance.testpoints.to_dict("list"),
    }
    write_json(folder / _TABLES, tables)
    record.replace(content=content_id(instance)).write(folder / _RECORD)


def _write_field(
    path: Path, field: Floats, record: NetworkRecord, others: Iterable[StoredNetwork]
) -> None:
    same = (other for other in others if other.record.signal == record.signal)
    if not _linked(path, same, lambda each: np.array_equal(_mapped(each), field, equal_nan=True)):
        with replacing(path) as file:
            np.save(file, field, allow_pickle=False)


def _linked(path: Path, others: Iterable[StoredNetwork], is_equal: Callable[[Path], bool]) -> bool:
    """Most edits leave the large files alone, so versions of a network share them."""
    for other in others:
        with contextlib.suppress(OSError, ValueError, TypeError, EOFError):
            if is_equal(other.folder / path.name):
                os.link(other.folder / path.name, path)
                return True
    return False


def _mapped(path: Path) -> np.ndarray:
    return np.lib.format.open_memmap(path, mode="r")


class _Version(NamedTuple):
    """Changes whenever a network's tables or its set of files do."""

    inode: int
    written_ns: int
    has_interfering: bool
    terrain: str | None


@lru_cache(maxsize=16)
def _instance(folder: Path, version: _Version, scenario: str) -> Instance:
    return _stored(folder, version).replace(scenario=Scenario(**json.loads(scenario)))


@lru_cache(maxsize=8)
def _stored(folder: Path, version: _Version) -> Instance:
    with reading(folder / _TABLES):
        tables = json.loads((folder / _TABLES).read_bytes())
        stations, testpoints = pd.DataFrame(tables["stations"]), pd.DataFrame(tables["testpoints"])
    field = _read_field(folder / _FIELD)
    interfering = _read_field(folder / _INTERFERING) if version.has_interfering else None
    terrain = _read_terrain(folder / _TERRAIN) if version.terrain else None
    scenario = StoredNetwork(folder).record.scenario
    with reading(folder / _FIELD):
        return Instance(scenario, stations, testpoints, field, interfering, terrain)


def _read_field(path: Path) -> Floats:
    with reading(path):
        # Mapped first, so that its size is known before any memory is taken.
        field = _mapped(path)
        capacity.LINKS.check(field.size)
        return np.array(field, dtype=float)


def _read_terrain(path: Path) -> Terrain:
    with reading(path):
        TERRAIN_BYTES.check(path.stat().st_size)
        return Terrain.from_bytes(path.read_bytes())
