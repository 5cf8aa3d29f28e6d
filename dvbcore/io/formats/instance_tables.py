"""stations.csv and testpoints.csv, read and written."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats
from dvbcore.capacity import Capacity
from dvbcore.errors import InputError, some_of
from dvbcore.io.formats.instance_files import InstanceFiles
from dvbcore.io.tables.numbers import read_numbers
from dvbcore.io.tables.reader import Table
from dvbcore.io.tables.units import unit_named
from dvbcore.io.text import words
from dvbcore.model.checks import checked_table
from dvbcore.model.columns import Column

_MOST_PER_CHECK = 20


def read_instance_table(
    files: InstanceFiles, name: str, columns: Sequence[Column], limit: Capacity
) -> pd.DataFrame:
    """A checked table. Columns that we do not know are kept, as text."""
    data = files.content(name)
    table = files.table(name, data, lambda h: any(_heads(h, c) for c in columns), limit)
    headers = _headers(table, columns, files.notes)
    found = table.cells.drop(columns=list(headers.values()))
    problems = list(id_problems(table, headers["id"]))
    for column in columns:
        if header := headers.get(column.name):
            if column.text:
                found[column.name] = table.cells[header]
                continue
            values, faults = read_numbers(table, header, column.unit, most=column.most)
            faults = range_faults(table, header, values, column, empty=column.required) | faults
            problems += list(faults.values())[:_MOST_PER_CHECK]
            found[column.name] = values
    if problems:
        raise InputError(*problems)
    return checked_table(found, columns, name)


def range_faults(
    table: Table, header: str, values: Floats, column: Column, *, empty: bool = False
) -> dict[int, str]:
    """A message for each row whose value is out of range, or missing if `empty` is a fault."""
    wrong = (values < column.least) | (values > column.most) | (empty & np.isnan(values))
    return {
        row: f"{table.place(row)}: {header} is {repr(text[:40]) if text else 'empty'}. Give a "
        f"number from {column.least:,.0f} to {column.most:,.0f} ({column.unit})."
        for row, text in table.cells[header][wrong].items()
    }


def id_problems(table: Table, header: str) -> Iterator[str]:
    ids = table.cells[header]
    for row in ids.index[ids == ""][:_MOST_PER_CHECK]:
        yield f"{table.place(row)}: {header} is empty. Give each row an id."
    for row, name in ids[ids.duplicated() & (ids != "")].iloc[:_MOST_PER_CHECK].items():
        first = ids.index[ids == name][0]
        yield f"{table.place(row)}: the id {name!r} is in row {first} too. Make each id unique."


def table_csv(table: pd.DataFrame) -> bytes:
    """UTF-8, with every number at full precision."""
    cells = table.astype(object).where(table.notna(), "").to_numpy().tolist()
    return csv_lines([list(table.columns), *([_plain(cell) for cell in row] for row in cells)])


def csv_lines(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def _plain(cell: object) -> object:
    if isinstance(cell, str):
        return cell.replace("\r\n", "\n").replace("\r", "\n")
    return repr(float(cell)).removesuffix(".0") if isinstance(cell, float) else cell


def _heads(header: str, column: Column) -> bool:
    """Whether the header is the column's name in any spelling, perhaps with its unit again."""
    given, name = words(header).replace(" ", ""), column.name.replace("_", "")
    given = given.replace("polarization", "polarisation")
    rest = given.removeprefix(name)
    return given.startswith(name) and (not rest or unit_named(rest, column.unit) == column.unit)


def _headers(table: Table, columns: Sequence[Column], notes: list[str]) -> dict[str, str]:
    found, problems = {}, []
    for column in columns:
        matches = [header for header in table.headers if _heads(header, column)]
        if column.name in matches:
            matches = [column.name]
        stem = words(column.name).rpartition(" ")[0]
        near = [
            h for h in table.headers if stem and stem in (words(h), words(h).rpartition(" ")[0])
        ]
        repeated = len(matches) > 1 or (matches and f"{matches[0]} (2)" in table.cells)
        if column.only_if_given:
            # Format 1 began without these columns, so no header like theirs may refuse a file.
            if matches:
                found[column.name] = matches[0]
            if repeated:
                notes.append(
                    f"{table.name}: there is more than one column {column.name!r}. The first is "
                    "used."
                )
        elif repeated:
            problems.append(f"there is more than one column {column.name!r}. Keep one.")
        elif matches:
            found[column.name] = matches[0]
        elif column.required:
            problems.append(
                f"there is no column {column.name!r} among {some_of(table.headers, 8)}. Add it, "
                "or rename one."
            )
        elif near and _lacks_its_unit(near[0], stem, column):
            problems.append(
                f"the column {near[0]!r} would be ignored. Call it {column.name}, in {column.unit}."
            )
    if problems:
        raise InputError(*problems).within(table.name)
    return found


def _lacks_its_unit(header: str, stem: str, column: Column) -> bool:
    rest = words(header).removeprefix(stem)
    return not rest or unit_named(rest, column.unit) is not None
