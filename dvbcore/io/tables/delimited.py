"""Rows of CSV or TSV text, with the separator found from the text itself."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.io.tables.layout import Row
from dvbcore.io.text import tidy

_SEPARATORS = ("\t", ";", "|", ",")
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_LONGEST_LINE = 1_000_000
_LINES_SAMPLED = 200


def delimited_rows(text: str) -> tuple[str, Iterator[Row]]:
    """The separator, and each row that is not blank with its line number."""
    capacity.TABLE_ROWS.check(max(text.count("\n"), text.count("\r")))
    if len(re.findall("[\x00-\x08]", text[:2_000])) > 20 and "\x01" in text[:2_000]:
        raise InputError("this is not a table. Give CSV, a workbook, JSON, KML or a GeoPackage.")
    if (declared := _DECLARED.match(text)) and declared[1] not in '"\r':
        return declared[1], _rows(text[declared.end() :], declared[1])
    sample = list(itertools.islice(filter(str.strip, _lines(text)), _LINES_SAMPLED))
    separator = max(_SEPARATORS, key=lambda each: _fit(sample, each))
    if _fit(sample, separator) <= 0 < _fit(sample, " "):
        separator = " "
    return separator, _rows(text, separator)


def _lines(text: str) -> Iterator[str]:
    for line in _LINE.finditer(text):
        if line.end() - line.start() > _LONGEST_LINE:
            raise InputError("a line is over a million characters long. Check that it is a table.")
        yield line[0]


def _fit(lines: list[str], separator: str) -> float:
    """How well the separator cuts the lines into rows of one width, a header among them."""
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if not widths:
        return 0
    # Decimal commas cut rows evenly too, but leave the true separator inside the cells.
    others = [other for other in "\t;" if other != separator]
    uncut = sum(any(other in cell for cell in row for other in others) for row in rows)
    return (widths.total() + max(widths.values())) / 2 - uncut / 2


def _rows(text: str, separator: str) -> Iterator[Row]:
    ended = False

    def lines() -> Iterator[str]:
        nonlocal ended
        yield from _lines(text)
        ended = True

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A row comes after the last line only if a quoted cell ran on to the end.
            if ended:
                raise csv.Error
            if any(cells := [tidy(cell) for cell in cells]):
                yield Row(number, cells)
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f'row {number}: a quote (") is never closed. Remove it.') from None
