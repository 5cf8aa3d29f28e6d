"""field_strength.csv and interfering_field.csv, which can hold a hundred million numbers each.

A plain file is read in blocks, straight into the array. Any other goes through the tolerant
reader, which also names whatever is wrong.
"""

import csv
import itertools
from collections.abc import Sequence
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError, some_of
from dvbcore.io.formats.instance_files import FIELDS, INTERFERING, InstanceFiles
from dvbcore.io.formats.instance_tables import csv_lines, id_problems
from dvbcore.io.tables.numbers import column_numbers
from dvbcore.io.tables.reader import Table
from dvbcore.io.text import tidy, words
from dvbcore.model.checks import FIELD_RANGE_DBUVM
from dvbcore.model.instance import Instance

KEY = "testpoint"
_BLOCK_BYTES = 8_000_000
_LINKS_PER_BLOCK = 2_000_000


def read_field_table(
    files: InstanceFiles, station_ids: Sequence[str], testpoint_ids: Sequence[str]
) -> Floats:
    """Testpoints × stations in the order given. Rows and columns for other ids are ignored."""
    with files.openers[FIELDS]() as file:
        field = _read_plain(file, station_ids, testpoint_ids)
    if field is not None:
        return field
    table, key = _tolerant_table(files, FIELDS, station_ids)
    return wide_values(table, key, station_ids, testpoint_ids, "dBµV/m", FIELD_RANGE_DBUVM[1])


def read_interfering_table(
    files: InstanceFiles, station_ids: Sequence[str], testpoint_ids: Sequence[str]
) -> Floats | None:
    """Like `read_field_table`, with NaN for a missing row or column. None if it holds no value."""
    with files.openers[INTERFERING]() as file:
        if not file.readline(1_000_000).strip() and not file.read(1):
            raise InputError(f"{INTERFERING}: it is empty. Fill it in, or delete it.")
    with files.openers[INTERFERING]() as file:
        field = _read_plain(file, station_ids, testpoint_ids, sparse=True)
    if field is None:
        table, key = _tolerant_table(files, INTERFERING, station_ids)
        field = _sparse_values(table, key, station_ids, testpoint_ids, files.notes)
    return None if np.isnan(field).all() else field


def _tolerant_table(
    files: InstanceFiles, name: str, station_ids: Sequence[str]
) -> tuple[Table, str]:
    """The table, and the header of its testpoint ids."""
    known, data = {*station_ids, KEY}, files.content(name)
    table = files.table(name, data, lambda header: header in known, capacity.TESTPOINTS)
    if _is_cut_short(data, table):
        raise InputError(f"{name}: its last row is cut short. Copy or export the file again.")
    keys = [header for header in table.headers if words(header).replace(" ", "") in (KEY, "id")]
    return table, keys[0] if keys else table.headers[0]


def _sparse_values(
    table: Table,
    key: str,
    station_ids: Sequence[str],
    testpoint_ids: Sequence[str],
    notes: list[str],
) -> Floats:
    """Anything may be left out, so a mistyped id would pass unseen: each unknown one is named."""
    given = [header for header in table.headers if header != key]
    headers, row_ids = matching_headers(given, station_ids), table.cells[key].tolist()
    columns = np.flatnonzero([name in headers for name in station_ids])
    rows = np.flatnonzero(pd.Index(testpoint_ids).isin(row_ids))
    for part, thing, found, known in (
        ("column", "station", given, set(headers.values())),
        ("row", "testpoint", row_ids, set(testpoint_ids)),
    ):
        unknown = [name for name in found if name not in known]
        if unknown and len(unknown) == len(found):
            raise InputError(
                f"{table.name}: no {part} has a {thing}'s id; found {some_of(unknown)}. Lay it out "
                f"like {FIELDS}, with a row for each testpoint and a column for each station."
            )
        if unknown:
            notes.append(
                f"{table.name}: {part} {some_of(unknown)} matches no {thing}, and is not used. Ids "
                "are text, so 007 is not 7."
            )
    field = np.full((len(testpoint_ids), len(station_ids)), np.nan)
    field[np.ix_(rows, columns)] = wide_values(
        table,
        key,
        [station_ids[s] for s in columns.tolist()],
        [testpoint_ids[t] for t in rows.tolist()],
        "dBµV/m",
        FIELD_RANGE_DBUVM[1],
    )
    return field


def wide_values(
    table: Table,
    key: str,
    column_ids: Sequence[str],
    row_ids: Sequence[str],
    unit: str,
    most: float,
    things: tuple[str, str] = ("station", "testpoint"),
) -> Floats:
    """Rows × columns in the order given. `things` says what its columns and its rows stand for."""
    across, down = things
    headers = matching_headers([header for header in table.headers if header != key], column_ids)
    problems = list(id_problems(table, key))
    for part, wanted, found in (
        (f"column for {across}", column_ids, set(headers)),
        (f"row for {down}", row_ids, set(table.cells[key])),
    ):
        if absent := [name for name in wanted if name not in found]:
            problems.append(
                f"{table.name}: there is no {part} {some_of(absent)}. Add one, empty if there is "
                "no signal; ids are text, so 007 is not 7."
            )
    if twice := [
        h for h in headers.values() if f"{h} (2)" in table.cells and f"{h} (2)" not in headers
    ]:
        problems.append(f"{table.name}: {across} {some_of(twice)} has two columns. Keep one.")
    if problems:
        raise InputError(*problems)
    rows = pd.Index(table.cells[key]).get_indexer(pd.Index(row_ids))
    values = np.empty((len(row_ids), len(column_ids)))
    for column, name in enumerate(column_ids):
        values[:, column] = column_numbers(table, headers[name], unit, most=most)[rows]
    return values


def matching_headers(headers: Sequence[str], ids: Sequence[str]) -> dict[str, str]:
    """Each id's header: itself, or else the one header that spells it another way."""
    spellings: dict[str, list[str]] = {}
    for header in set(headers) - set(ids):
        spelling = words(header).replace(" ", "").removesuffix("dbuvm")
        spellings.setdefault(spelling, []).append(header)
    exact, found = set(headers), {}
    for name in ids:
        matches = [name] if name in exact else spellings.pop(words(name).replace(" ", ""), [])
        if len(matches) == 1:
            found[name] = matches[0]
    return found


def write_field_table(instance: Instance, field: Floats, file: IO[bytes]) -> None:
    """Each number is the shortest text that reads back as the same number."""
    file.write(csv_lines([[KEY, *instance.station_ids]]))
    ids = pa.array(instance.testpoint_ids)
    plain = set("".join(instance.testpoint_ids)).isdisjoint(',"\r\n')
    options = pyarrow.csv.WriteOptions(
        include_header=False, quoting_style="none" if plain else "needed", batch_size=4_096
    )
    step = max(1, _LINKS_PER_BLOCK // len(instance.station_ids))
    for start in range(0, len(ids), step):
        block = np.ascontiguousarray(field[start : start + step].T)
        columns = [ids[start : start + step], *(pa.array(c, from_pandas=True) for c in block)]
        text = pa.BufferOutputStream()
        pyarrow.csv.write_csv(pa.table(columns, [""] * len(columns)), text, options)
        file.write(text.getvalue())


def _is_cut_short(data: bytes, table: Table) -> bool:
    """Whether the last row of data has no line end, and too few cells."""
    if not table.separator or table.cells.index[-1] <= max(data.count(b"\n"), data.count(b"\r")):
        return False
    last_line = data[max(data.rfind(b"\n"), data.rfind(b"\r")) + 1 :]
    return last_line.count(table.separator.encode()) < len(table.headers) - 1


def _read_plain(
    file: IO[bytes],
    station_ids: Sequence[str],
    testpoint_ids: Sequence[str],
    *,
    sparse: bool = False,
) -> Floats | None:
    """None unless the file is plain UTF-8 CSV with exactly one row for each testpoint.

    If `sparse`, rows and columns may be missing, but none may have an unknown id.
    """
    try:
        lines = iter(lambda: file.readline(1_000_000).decode("utf-8-sig"), "")
        headers = [tidy(header) for header in next(csv.reader(itertools.islice(lines, 100)), [])]
    except (UnicodeDecodeError, csv.Error):
        return None
    if headers[:1] != [KEY] or len(set(headers)) < len(headers):
        return None
    given, wanted = set(headers[1:]), set(station_ids)
    if not (given <= wanted if sparse else wanted <= given):
        return None
    reading = pyarrow.csv.ReadOptions(
        column_names=headers, use_threads=False, block_size=2 * _BLOCK_BYTES
    )
    types = pyarrow.csv.ConvertOptions(
        column_types={KEY: pa.string()} | dict.fromkeys(station_ids, pa.float64()),
        include_columns=[KEY, *station_ids],
        include_missing_columns=sparse,
    )
    position = pd.Index(testpoint_ids)
    field = np.full((len(testpoint_ids), len(station_ids)), np.nan)
    times_seen, rows_read = np.zeros(len(testpoint_ids), dtype=int), 0
    while block := file.read(_BLOCK_BYTES) + file.readline(_BLOCK_BYTES):
        try:
            table = pyarrow.csv.read_csv(pa.BufferReader(block), reading, convert_options=types)
        except pa.ArrowInvalid:
            return None
        if (rows_read := rows_read + len(table)) > capacity.TESTPOINTS.most:
            return None
        rows = position.get_indexer(table.column(0).to_pandas())
        values = np.array([column.to_numpy() for column in table.columns[1:]]).T
        field[rows[rows >= 0]] = values[rows >= 0]
        np.add.at(times_seen, rows[rows >= 0], 1)
    if sparse:
        return field if times_seen.max() <= 1 and times_seen.sum() == rows_read else None
    return field if (times_seen == 1).all() else None
