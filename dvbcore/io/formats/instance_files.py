"""The files of an instance, found in a folder or a zip, and read in one encoding."""

import contextlib
import dataclasses
from collections.abc import Callable, Mapping
from functools import cached_property
from pathlib import PurePosixPath
from typing import IO

from dvbcore.capacity import Capacity
from dvbcore.errors import InputError, some_of
from dvbcore.io.tables.layout import Recogniser
from dvbcore.io.tables.reader import Table, read_table
from dvbcore.io.text import decode, shared_code_page

SCENARIO, STATIONS, TESTPOINTS = "scenario.toml", "stations.csv", "testpoints.csv"
FIELDS, INTERFERING = "field_strength.csv", "interfering_field.csv"
TERRAIN = "terrain.bin"
OPTIONAL = (INTERFERING, TERRAIN)

Opener = Callable[[], contextlib.AbstractContextManager[IO[bytes]]]

_REQUIRED = (SCENARIO, STATIONS, TESTPOINTS)
_BLOCK_BYTES = 8_000_000
_SMALL_FILE = Capacity(100_000_000, "bytes", "Remove columns that are not needed.")
_UNTIDY_FIELDS = Capacity(
    300_000_000,
    "bytes that are not plain CSV",
    "Save it as UTF-8 with commas and decimal points, one header, and a row for each testpoint.",
)
TERRAIN_BYTES = Capacity(500_000_000, "bytes", "Build the network again on coarser terrain.")
_LIMITS = {FIELDS: _UNTIDY_FIELDS, INTERFERING: _UNTIDY_FIELDS, TERRAIN: TERRAIN_BYTES}


class InstanceFiles:
    """What is guessed or left out in reading them is added to `notes`."""

    def __init__(self, everything: Mapping[str, Opener], notes: list[str]) -> None:
        self.openers = _found_among(everything)
        self.notes = notes

    def content(self, name: str) -> bytes:
        """A whole file, measured before any of it is kept."""
        limit = _LIMITS.get(name, _SMALL_FILE)
        with self.openers[name]() as file:
            size = 0
            while size <= limit.most and (block := file.read(_BLOCK_BYTES)):
                size += len(block)
        if size > limit.most:
            raise InputError(f"{name}: it is over {limit.most:,} {limit.what}. {limit.mend}")
        with self.openers[name]() as file:
            return file.read(size)

    def text(self, name: str) -> str:
        decoded = decode(self.content(name), guess=self._code_page)
        self.notes += decoded.notes(name)
        return decoded.text

    def table(self, name: str, data: bytes, recognise: Recogniser, limit: Capacity) -> Table:
        table = read_table(data, name, recognise=recognise, guess=self._code_page, limit=limit)
        self.notes += table.notes
        return dataclasses.replace(table, is_ours=True)

    @cached_property
    def _code_page(self) -> str:
        """One guess for all, or else an id could be read in two ways."""
        return shared_code_page(map(self.content, _REQUIRED))


def _found_among(everything: Mapping[str, Opener]) -> dict[str, Opener]:
    """The instance's files, from the top or else from the one folder that has any."""
    folders: dict[str, dict[str, Opener]] = {}
    for name, opener in everything.items():
        path = PurePosixPath(name)
        if path.name.lower() in (*_REQUIRED, FIELDS, *OPTIONAL):
            folders.setdefault(str(path.parent), {})[path.name.lower()] = opener
    folders = {name: files for name, files in folders.items() if files.keys() - OPTIONAL}
    if len(folders) > 1 and "." not in folders:
        raise InputError(f"it holds several instances ({some_of(sorted(folders))}). Give one.")
    files = folders.get(".") or next(iter(folders.values()), {})
    if missing := [name for name in _REQUIRED if name not in files]:
        raise InputError(
            f"there is no {' and no '.join(missing)}. An instance has {SCENARIO}, {STATIONS}, "
            f"{TESTPOINTS} and {FIELDS}; `dvbplan build` makes one from a station list."
        )
    return files
