"""The one reader for tables as people save them: text, workbooks, JSON and layers of points.

Cells stay text; `dvbcore.io.tables.numbers` turns a column into numbers.
"""

import dataclasses
import itertools
from collections.abc import Iterable, Iterator
from typing import Literal

import numpy as np
import pandas as pd

from dvbcore import capacity
from dvbcore.arrays import Bools
from dvbcore.errors import InputError, some_of
from dvbcore.io import vectors
from dvbcore.io.tables import layout, records, sheets
from dvbcore.io.tables.delimited import delimited_rows
from dvbcore.io.tables.layout import Header, Recogniser, Row
from dvbcore.io.text import Decoded, decode, words

SUFFIXES = ("csv", "tsv", "txt", "dat", "xlsx", "xlsm", "xls", "ods", "jsonl", *vectors.SUFFIXES)
HasHeader = Literal["yes", "no", "perhaps"]
_CELLS_PER_BLOCK = 500_000
_COLUMNS = capacity.Capacity(20_000, "columns", "Keep only those that are needed.")
_CELLS = capacity.Capacity(capacity.LINKS.most + 1_000_000, "cells", "Cut the table down.")


@dataclasses.dataclass(frozen=True, eq=False)
class Table:
    """`cells` has unique headers, and the file's own row numbers as its index.

    `notes` says what was guessed or left out. `decimal` is "point" or "comma" where the user has
    said which. `is_ours` marks a file in one of our own formats, which have decimal points.
    """

    name: str
    cells: pd.DataFrame
    typed: pd.DataFrame | None = None
    notes: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    separator: str = ""
    crs: str = ""
    decimal: str | None = None
    is_ours: bool = False
    has_header: bool = True

    @property
    def headers(self) -> list[str]:
        return list(self.cells.columns)

    def place(self, row: int) -> str:
        return f"{self.name}, row {row}"

    def typed_rows(self, header: str) -> Bools:
        """Which of a column's cells the file stores as numbers, so that they are in no doubt."""
        if self.typed is None:
            return np.zeros(len(self.cells), dtype=bool)
        return self.typed[header].loc[self.cells.index].to_numpy()

    def keep(self, rows: Bools) -> "Table":
        return dataclasses.replace(self, cells=self.cells[rows])

    def find(self, name: str) -> str | None:
        """The header that `name` means: itself, or the one that differs only in its spelling."""
        if name in self.cells:
            return name
        return next((each for each in self.headers if words(each) == words(name)), None)


def read_table(
    data: bytes,
    name: str,
    *,
    recognise: Recogniser | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    guess: str = "",
    decimal: str | None = None,
    has_header: HasHeader = "yes",
    limit: capacity.Capacity = capacity.TABLE_ROWS,
) -> Table:
    """`recognise` tells a header that the caller knows, which helps to find the row and sheet.

    `encoding` and `guess` are those of `decode`.
    """
    blank = Table(name, pd.DataFrame(), decimal=decimal)
    rows: Iterable[Row]
    names = None
    # GeoJSON is read here as text, which keeps its ids and numbers as they were written.
    is_layer = not records.is_json(data[:1_000].decode("utf-8-sig", "replace"))
    points = (
        vectors.read_points(data, name, sheet) if is_layer and vectors.is_vector(data) else None
    )
    try:
        if points:
            blank = dataclasses.replace(
                blank, sheets=points.layers, notes=points.notes, crs=points.crs
            )
            names, rows = points.headers, sheets.typed_rows(points.rows)
        elif data.startswith(sheets.WORKBOOK_SIGNATURES):
            blank, rows = _from_workbook(blank, data, sheet, recognise)
        else:
            blank, names, rows = _from_text(blank, decode(data, encoding, guess=guess), recognise)
        rows = iter(rows)
        first = list(itertools.islice(rows, layout.ROWS_SEARCHED + 10))
        header = _header(first, names, has_header, recognise)
        blank = dataclasses.replace(blank, has_header=bool(names or header.rows))
        return _without_totals(_filled(blank, header, first, rows, limit))
    except InputError as error:
        raise error.within(name) from None


def _from_workbook(
    table: Table, data: bytes, wanted: str | None, recognise: Recogniser | None
) -> tuple[Table, list[Row]]:
    book, valueless = sheets.workbook_sheets(data)
    if not book:
        return table, []

    def promise(name: str) -> tuple[int, bool]:
        names = layout.find_header(book[name], recognise).names
        return min(3, sum(map(recognise or bool, names))), len(book[name]) > 1

    sheet = max(book, key=promise)
    if wanted:
        sheet = next(
            (name for name in (wanted, *book) if words(name) == words(wanted) and name in book), ""
        )
        if not sheet:
            raise InputError(f"there is no sheet {wanted!r}. Choose from {some_of([*book], 12)}.")
    others = some_of([repr(name) for name in book if name != sheet])
    note = f"{table.name}: the sheet {sheet!r} was read, and not {others}."
    notes: tuple[str, ...] = (note,) if others and not wanted else ()
    if valueless:
        notes += (
            f"{table.name}: an error or an uncalculated formula was read as empty in "
            f"{some_of(valueless)}. Recalculate the workbook and save it, if those matter.",
        )
    return dataclasses.replace(table, sheets=tuple(book), notes=notes), book[sheet]


def _from_text(
    table: Table, decoded: Decoded, recognise: Recogniser | None
) -> tuple[Table, list[str] | None, Iterable[Row]]:
    """The table so far, its headers where the form of the file gives them, and its rows."""
    text, table = decoded.text, dataclasses.replace(table, notes=decoded.notes(table.name))
    if not records.is_json(text):
        separator, rows = delimited_rows(text)
        return dataclasses.replace(table, separator=separator), None, rows
    document = records.parse_json(text)
    if sheets.is_geojson(document):
        found = sheets.geojson_records(document)
    else:
        found = records.json_records(document, recognise)
    return dataclasses.replace(table, crs=found.crs), found.headers, sheets.typed_rows(found.rows)


def _header(
    first: list[Row], names: list[str] | None, has_header: HasHeader, recognise: Recogniser | None
) -> Header:
    if not first:
        raise InputError("it is empty. Give a header and at least one row.")
    _COLUMNS.check(max(len(row.cells) for row in first))
    if names:
        return layout.given_header(sheets.as_text(names))
    if has_header == "no":
        return layout.no_header(first)
    return (layout.find_header if has_header == "yes" else layout.header_if_any)(first, recognise)


def _filled(
    table: Table, header: Header, first: list[Row], rows: Iterator[Row], limit: capacity.Capacity
) -> Table:
    remarks: list[int] = []
    body = _data_rows(itertools.chain(first[header.end :], rows), header, remarks)
    blocks, typed, count = [], [], 0
    while block := list(itertools.islice(body, _CELLS_PER_BLOCK // len(header.names))):
        count += len(block)
        limit.check(count)
        _CELLS.check(count * len(header.names))
        numbers = [row.number for row in block]
        blocks.append(pd.DataFrame([row.cells for row in block], numbers, header.names, "str"))
        if not table.separator:
            marks = np.zeros(blocks[-1].shape, dtype=bool)
            for at, row in enumerate(block):
                marks[at, [column for column in row.typed if column < marks.shape[1]]] = True
            typed.append(pd.DataFrame(marks, numbers, header.names))
    if not blocks:
        raise InputError("there are no rows below the header. Add at least one.")
    cells = pd.concat(blocks)
    nameless = [name for at, name in enumerate(header.names, 1) if name == f"column {at}"]
    cells = cells.drop(columns=[name for name in nameless if (cells[name] == "").all()])
    titles = [row.number for row in first[: header.start]]
    notes = table.notes + left_out(table, titles, "above the header" if header.rows else "a title")
    if not table.has_header:
        notes += (f"{table.name}: it has no header, so its columns were told by their values.",)
    notes += left_out(table, remarks, "a remark")
    return dataclasses.replace(
        table, cells=cells, typed=pd.concat(typed) if typed else None, notes=notes
    )


def _data_rows(rows: Iterable[Row], header: Header, remarks: list[int]) -> Iterator[Row]:
    width = len(header.names)
    openings = {cells[0] for cells in header.rows}
    for row in rows:
        cells = row.cells
        if cells[0] in openings and layout.trimmed(cells) in header.rows:
            continue
        if " " in cells[0] and layout.is_remark(cells, width):
            remarks.append(row.number)
        elif len(cells) == width:
            yield row
        elif any(cells[width:]):
            raise InputError(
                f"row {row.number} has {len(layout.trimmed(cells))} cells, but the header has "
                f"{width}. Put quotes round any name or number that holds the separator."
            )
        else:
            yield row._replace(cells=(cells + [""] * width)[:width])


def _without_totals(table: Table) -> Table:
    cells = table.cells
    labelled = np.zeros(len(cells), dtype=bool)
    for header in table.headers[:3] + table.headers[-2:]:
        labelled |= cells[header].str.fullmatch(layout.TOTAL).to_numpy()
    if not labelled.any() or labelled.all() or cells.shape[1] < 2:
        return table
    # A place may be called Total. A row of totals has gaps where others have none, or holds a sum.
    data, suspects = cells[~labelled], cells[labelled]
    gaps = (suspects.loc[:, (data != "").all()] == "").mean(axis=1)
    sums = _roughly(data.iloc[:, 1:]).sum()
    adds_up = np.isclose(_roughly(suspects.iloc[:, 1:]), sums, rtol=1e-3) & (sums != 0).to_numpy()
    mostly_sums = (2 * adds_up.sum(axis=1) > np.count_nonzero(sums)) & (len(data) > 1)
    totals = suspects.index[(gaps >= 1 / 3) | (adds_up.any(axis=1) & (gaps > 0)) | mostly_sums]
    notes = table.notes + left_out(table, list(totals), "a total")
    return dataclasses.replace(table, cells=cells.drop(totals), notes=notes)


def _roughly(cells: pd.DataFrame) -> pd.DataFrame:
    numbers = cells.apply(lambda column: pd.to_numeric(column.str.replace(",", "."), "coerce"))
    return numbers.astype(float).clip(-1e100, 1e100)


def left_out(table: Table, rows: list[int], reason: str) -> tuple[str, ...]:
    """A note that names skipped rows, or none if there are none."""
    if not rows:
        return ()
    which = f"row {rows[0]} was" if len(rows) == 1 else f"rows {some_of([*map(str, rows)], 8)} were"
    return (f"{table.name}: {which} left out ({reason}).",)
