"""An instance on disk: a folder of files, or a zip of one."""

import contextlib
import io
import logging
import zipfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import IO

import pandas as pd

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.io.archives import Archive
from dvbcore.io.atomic import check_writable, replacing
from dvbcore.io.formats.field_table import (
    write_field_table,
)
from dvbcore.io.formats.instance_fields import with_fields
from dvbcore.io.formats.instance_files import (
    FIELDS,
    INTERFERING,
    OPTIONAL,
    SCENARIO,
    STATIONS,
    TERRAIN,
    TESTPOINTS,
    InstanceFiles,
    Opener,
)
from dvbcore.io.formats.instance_tables import read_instance_table, table_csv
from dvbcore.io.formats.scenarios import read_scenario, scenario_toml
from dvbcore.model.columns import STATION_COLUMNS, TESTPOINT_COLUMNS
from dvbcore.model.instance import Instance
from dvbcore.model.reception import reception_problems
from dvbcore.samples import or_shipped

FILE_NAMES = (SCENARIO, STATIONS, TESTPOINTS, FIELDS, *OPTIONAL)

OnNote = Callable[[str], object]

# Unless a program sets up logging, Python prints a warning's bare words to standard error.
_log = logging.getLogger(__name__)


def load_instance(path: str | Path, *, on_note: OnNote = _log.warning) -> Instance:
    """Read an instance from a folder or a zip.

    `on_note` is told each thing that was guessed, assumed or left out.
    """
    source = or_shipped(path)
    if not source.exists():
        raise InputError(f"{path}: there is no such folder or zip. Check the name.")
    if source.is_dir():
        found = [*source.glob("*"), *source.glob("*/*")]
        files = {file.relative_to(source).as_posix(): partial(_open, file) for file in found}
        return _instance(files, str(path), on_note)
    if source.suffix.lower() in (".toml", ".csv"):
        raise InputError(f"{path}: an instance is a folder or a zip. Give the whole folder.")
    return read_instance(source, str(path), on_note=on_note)


def read_instance(zipped: bytes | Path, name: str, *, on_note: OnNote = _log.warning) -> Instance:
    """Read an instance from a zip; `name` is for messages."""
    with Archive(zipped, name) as archive:
        files = {member: partial(archive.open, member) for member in archive.members}
        return _instance(files, name, on_note)


def save_instance(instance: Instance, path: str | Path) -> None:
    """Write its files to a folder or, when the name ends in `.zip`, to a zip."""
    if is_zip_name(path):
        with replacing(path) as file:
            _write_zip(instance, file)
        return
    check_writable(path, folder=True)
    writers = _writers(instance)
    # No file takes its place until all are written.
    with contextlib.ExitStack() as drafts:
        for name, write in writers.items():
            file = drafts.enter_context(replacing(Path(path) / name))
            write(file)
            file.flush()
        _remove_stale(Path(path), set(writers))


def _remove_stale(folder: Path, written: set[str]) -> None:
    """An optional file that an earlier network left here would be read as this one's."""
    for file in folder.iterdir():
        name = file.name.lower()
        # Where names ignore case, another spelling is the very file that is being replaced.
        if name in OPTIONAL and not (name in written and _is_same(file, folder / name)):
            try:
                file.unlink()
            except OSError as error:
                raise InputError(
                    f"{file}: it is another network's, and cannot be removed ({error.strerror}). "
                    "Remove it, or choose another place."
                ) from None


def _is_same(first: Path, second: Path) -> bool:
    return second.exists() and first.samefile(second)


def instance_zip(instance: Instance) -> bytes:
    buffer = io.BytesIO()
    _write_zip(instance, buffer)
    return buffer.getvalue()


def is_zip_name(path: str | Path) -> bool:
    return str(path).lower().endswith(".zip")


def _writers(instance: Instance) -> dict[str, Callable[[IO[bytes]], object]]:
    writers: dict[str, Callable[[IO[bytes]], object]] = {
        SCENARIO: lambda file: file.write(scenario_toml(instance.scenario).encode()),
        STATIONS: lambda file: file.write(table_csv(instance.stations)),
        TESTPOINTS: lambda file: file.write(table_csv(instance.testpoints)),
        FIELDS: partial(write_field_table, instance, instance.field_dbuvm),
    }
    if instance.interfering_dbuvm is not None:
        writers[INTERFERING] = partial(write_field_table, instance, instance.interfering_dbuvm)
    if (terrain := instance.terrain) is not None:
        writers[TERRAIN] = lambda file: file.write(terrain.to_bytes())
    return writers


def _write_zip(instance: Instance, target: IO[bytes]) -> None:
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, write in _writers(instance).items():
            # The terrain is compressed already, and a bare ZipInfo stores a file as it is.
            member = zipfile.ZipInfo(name) if name == TERRAIN else name
            with archive.open(member, "w", force_zip64=instance.field_dbuvm.size > 5e7) as file:
                write(file)


@contextlib.contextmanager
def _open(path: Path) -> Iterator[IO[bytes]]:
    try:
        capacity.UNPACKED_BYTES.check(path.stat().st_size)
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"{path.name}: it cannot be read ({error.strerror}).") from None


def _instance(everything: Mapping[str, Opener], name: str, on_note: OnNote) -> Instance:
    notes: list[str] = []
    try:
        files = InstanceFiles(everything, notes)
        # The scenario comes first: a newer format explains whatever else is wrong.
        scenario = read_scenario(files.text(SCENARIO), SCENARIO)
        stations, testpoints = _tables(files)
        capacity.check_network(len(stations), len(testpoints))
        if scenario.reception and (
            problems := list(reception_problems(stations, testpoints, (STATIONS, TESTPOINTS)))
        ):
            raise InputError(*problems)
        return with_fields(files, scenario, stations, testpoints)
    except InputError as error:
        raise error.within(name) from None
    finally:
        # A wrong guess may be what explains an error.
        for note in notes:
            on_note(f"{name}: {note}")


def _tables(files: InstanceFiles) -> list[pd.DataFrame]:
    """The stations and the testpoints, or else the problems of both."""
    tables = []
    problems: list[str] = []
    for name, columns, limit in (
        (STATIONS, STATION_COLUMNS, capacity.STATIONS),
        (TESTPOINTS, TESTPOINT_COLUMNS, capacity.TESTPOINTS),
    ):
        try:
            tables.append(read_instance_table(files, name, columns, limit))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return tables
