"""An instance on disk: a folder of four files, or a zip of one."""

import contextlib
import io
import zipfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

import pandas as pd

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError, some_of
from dvbcore.files.archives import Archive
from dvbcore.files.atomic import check_writable, replacing
from dvbcore.files.field_table import Opener, read_field_table, read_within, write_field_table
from dvbcore.files.instance_tables import read_instance_table, table_csv
from dvbcore.files.scenarios import read_scenario, scenario_toml
from dvbcore.model.columns import STATION_COLUMNS, TESTPOINT_COLUMNS
from dvbcore.model.instance import Instance
from dvbcore.model.scenario import Scenario

SCENARIO, STATIONS, TESTPOINTS = "scenario.toml", "stations.csv", "testpoints.csv"
FIELDS = "field_strength.csv"
FILE_NAMES = (SCENARIO, STATIONS, TESTPOINTS, FIELDS)
_SMALL_FILE = capacity.Capacity(100_000_000, "bytes", "Remove columns that are not needed.")


def load_instance(path: str | Path) -> Instance:
    """Read an instance from a folder or a zip."""
    source = Path(path)
    if not source.exists():
        raise InputError(f"{path}: there is no such folder or zip. Check the name.")
    if source.is_dir():
        found = [*source.glob("*"), *source.glob("*/*")]
        files = {file.relative_to(source).as_posix(): partial(_open, file) for file in found}
        return _instance(files, str(path))
    if source.suffix.lower() in (".toml", ".csv"):
        raise InputError(f"{path}: an instance is a folder or a zip. Give the whole folder.")
    return _from_zip(source, str(path))


def read_instance(data: bytes, name: str) -> Instance:
    """Read an instance from the bytes of a zip; `name` is for messages."""
    return _from_zip(data, name)


def save_instance(instance: Instance, path: str | Path) -> None:
    """Write all four files to a folder or, when the name ends in `.zip`, to a zip."""
    if is_zip_name(path):
        with replacing(path) as file:
            _write_zip(instance, file)
        return
    check_writable(path, folder=True)
    # No file takes its place until all four are written.
    with contextlib.ExitStack() as drafts:
        for name, write in _writers(instance).items():
            file = drafts.enter_context(replacing(Path(path) / name))
            write(file)
            file.flush()


def instance_zip(instance: Instance) -> bytes:
    buffer = io.BytesIO()
    _write_zip(instance, buffer)
    return buffer.getvalue()


def is_zip_name(path: str | Path) -> bool:
    return str(path).lower().endswith(".zip")


def _writers(instance: Instance) -> dict[str, Callable[[IO[bytes]], object]]:
    return {
        SCENARIO: lambda file: file.write(scenario_toml(instance.scenario).encode()),
        STATIONS: lambda file: file.write(table_csv(instance.stations)),
        TESTPOINTS: lambda file: file.write(table_csv(instance.testpoints)),
        FIELDS: partial(write_field_table, instance),
    }


def _write_zip(instance: Instance, target: IO[bytes]) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, write in _writers(instance).items():
            with archive.open(name, "w", force_zip64=instance.field_dbuvm.size > 5e7) as file:
                write(file)


@contextlib.contextmanager
def _open(path: Path) -> Iterator[IO[bytes]]:
    try:
        capacity.UNPACKED_BYTES.check(path.stat().st_size)
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path.name}: it cannot be read ({error.strerror}).") from None


def _from_zip(source: bytes | Path, name: str) -> Instance:
    with Archive(source, name) as archive:
        return _instance({each: partial(archive.open, each) for each in archive.members}, name)


def _instance(everything: Mapping[str, Opener], name: str) -> Instance:
    try:
        files = _instance_files(everything)
        scenario, stations, testpoints = _small_files(files)
        capacity.check_network(len(stations), len(testpoints))
        field = _field(files, scenario, stations, testpoints)
        return Instance(scenario, stations, testpoints, field)
    except InputError as error:
        raise error.within(name) from None


def _instance_files(everything: Mapping[str, Opener]) -> dict[str, Opener]:
    """The instance's files, from the top or else from the one folder that has any."""
    folders: dict[str, dict[str, Opener]] = {}
    for name, opener in everything.items():
        path = PurePosixPath(name.lower())
        if path.name in FILE_NAMES:
            folders.setdefault(str(PurePosixPath(name).parent), {})[path.name] = opener
    if len(folders) > 1 and "." not in folders:
        raise InputError(f"it holds several instances ({some_of(sorted(folders))}). Give one.")
    files = folders.get(".") or next(iter(folders.values()), {})
    if missing := [name for name in (SCENARIO, STATIONS, TESTPOINTS) if name not in files]:
        raise InputError(
            f"there is no {' and no '.join(missing)}. An instance has {SCENARIO}, {STATIONS}, "
            f"{TESTPOINTS} and {FIELDS}; `dvbplan build` makes one from a station list."
        )
    return files


def _small_files(files: Mapping[str, Opener]) -> tuple[Scenario, pd.DataFrame, pd.DataFrame]:
    def content(name: str) -> bytes:
        return read_within(files[name], name, _SMALL_FILE)

    # The scenario comes first: a newer format explains whatever else is wrong.
    scenario = read_scenario(content(SCENARIO), SCENARIO)
    tables = []
    problems: list[str] = []
    for name, columns, limit in (
        (STATIONS, STATION_COLUMNS, capacity.STATIONS),
        (TESTPOINTS, TESTPOINT_COLUMNS, capacity.TESTPOINTS),
    ):
        try:
            tables.append(read_instance_table(content(name), name, columns, limit))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return scenario, tables[0], tables[1]


def _field(
    files: Mapping[str, Opener],
    scenario: Scenario,
    stations: pd.DataFrame,
    testpoints: pd.DataFrame,
) -> Floats:
    if FIELDS in files:
        return read_field_table(files[FIELDS], FIELDS, list(stations["id"]), list(testpoints["id"]))
    if scenario.propagation is None:
        raise InputError(f"there is no {FIELDS}. Add it, or a [propagation] table in {SCENARIO}.")
    if scenario.propagation.terrain_name:
        raise InputError(
            f"there is no {FIELDS}, and its terrain is not part of an instance. Build it again "
            f"with the terrain, or remove propagation.terrain_name from {SCENARIO}."
        )
    from dvbcore.radio.fields import compute_fields

    return compute_fields(stations, testpoints, scenario.system, scenario.propagation).field_dbuvm
