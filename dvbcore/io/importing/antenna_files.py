"""Antenna patterns in MSI Planet files, and which station has which."""

import re
from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from dvbcore import capacity
from dvbcore.errors import InputError, some_of
from dvbcore.io.archives import Archive
from dvbcore.io.importing.pattern_cells import Pattern
from dvbcore.io.importing.table_import import Source, TableImport
from dvbcore.io.text import decode, words

SUFFIXES = ("msi", "pln", "prn", "ant", "txt", "zip")
_NUMBER = r"[+-]?(?:[0-9]{1,4}(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?"
_POINT = re.compile(rf"({_NUMBER})(?:[\s;]+|,\s+|,(?=.*\.))({_NUMBER})[\s;]*")
_BYTES = capacity.Capacity(1_000_000, "bytes in an antenna pattern", "Give an MSI Planet file.")


class Antenna(NamedTuple):
    """`pattern` is dB under the maximum, clockwise from the antenna's own bearing."""

    file: str
    name: str
    pattern: Pattern


def read_antennas(sources: Iterable[Source]) -> list[Antenna]:
    """Each MSI Planet file, alone or in a zip."""
    antennas = []
    for source in sources:
        if not source.data.startswith(b"PK\x03\x04"):
            antennas.append(read_msi(source))
            continue
        with Archive(source.data, source.name) as archive:
            for member, entry in archive.members.items():
                _check_size(member, entry.file_size)
                antennas.append(read_msi(Source(member, archive.read(member))))
    return antennas


def read_msi(source: Source) -> Antenna:
    """The horizontal pattern. The vertical one plays no part in our predictions."""
    _check_size(source.name, len(source.data))
    name, section, expected, points = "", "", None, []
    for number, line in enumerate(map(str.strip, decode(source.data).text.splitlines()), 1):
        if heading := re.fullmatch(r"(?i)(horizontal|vertical)\s*([0-9]{0,5})", line):
            section = heading[1].casefold()
            expected = int(heading[2]) if section == "horizontal" and heading[2] else expected
        elif named := re.fullmatch(r"(?i)name\s+(.*)", line):
            name = named[1]
        elif section == "horizontal" and line:
            if not (point := _POINT.fullmatch(line)):
                raise InputError(
                    f"{source.name}, line {number}: {line!r:.40} is not an angle and a loss in "
                    "dB. Mend it."
                )
            points.append([float(part.replace(",", ".")) for part in point.groups()])
    if len(points) < 4 or expected not in (None, len(points)):
        raise InputError(
            f"{source.name}: it has {len(points)} of {expected or 360} horizontal values. Give an "
            "MSI Planet file, with a line HORIZONTAL 360 and then each angle and its loss in dB."
        )
    azimuths, loss_db = np.array(points).T
    # A few makers write gains, which are negative, in place of losses.
    loss_db = -loss_db if np.median(loss_db) < 0 else loss_db
    return Antenna(source.name, name, Pattern(azimuths, loss_db - loss_db.min()))


def antennas_by_row(imported: TableImport, antennas: Sequence[Antenna]) -> list[Antenna | None]:
    """By the column that names most of them: by file, with or without its ending, or by NAME."""
    cells = imported.table.cells
    by_key = {_key(each.name): each for each in antennas} | {
        _key(each.file): each for each in antennas
    }
    by_key.pop("", None)
    found: list[Antenna | None] = [None] * len(cells)
    counts = {h: sum(_key(cell) in by_key for cell in cells[h]) for h in cells} if by_key else {}
    if counts and counts[header := max(counts, key=counts.__getitem__)]:
        imported.also_used.add(header)
        imported.note(f"{header!r} says which antenna file each station has.")
        found = [by_key.get(_key(cell)) for cell in cells[header]]
    for header in cells:
        named = cells[header].str.contains(r"(?i)\.(?:msi|pln|prn|ant)$").to_numpy()
        if (lacking := named & imported.kept & np.array([x is None for x in found])).any():
            imported.note(
                f"{header!r} names a pattern file that was not given in {imported.rows(lacking)}, "
                f"such as {cells[header][lacking].iloc[0]!r:.60}. Add the files (--antenna)."
            )
    return found


def unused_antennas(antennas: Sequence[Antenna], used: set[str]) -> list[str]:
    """A note that names the files that no station has."""
    unused = [each.file for each in antennas if each.file not in used]
    if not unused:
        return []
    return [
        f"No station names these antenna files, so they were not used: {some_of(unused, 50)}. "
        "Give the list a column with each station's file."
    ]


def _key(text: str) -> str:
    name = PurePosixPath(text.replace("\\", "/")).name
    return words(re.sub(rf"(?i)\.({'|'.join(SUFFIXES)})$", "", name))


def _check_size(name: str, size: int) -> None:
    try:
        _BYTES.check(size)
    except InputError as error:
        raise error.within(name) from None
