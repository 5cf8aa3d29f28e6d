"""Numbers in a table's cells, with either decimal mark, grouped digits, and units beside them.

A cell such as `1,234` is read by the mark that its column uses, or else its table. Where neither
shows one, it is asked about.
"""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.io.tables.layout import MISSING
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.reader import Table
from dvbcore.io.tables.units import convert, unit_in_header, unit_named

MARKS = {"point": ".", "comma": ","}
_PLAIN = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?"
_COULD_BE_THOUSANDS = r"[+-]?[1-9][0-9]{0,2}\.[0-9]{3}"
_SURE_COMMA = r"[+-]?(?:[0-9]+,(?:[0-9]{1,2}|[0-9]{4,})|0,[0-9]{3})"
_THOUSANDS = re.compile(
    r"[+-]?(?:[1-9][0-9]{0,2}([, '’])[0-9]{3}(?:\1[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3})"
    r"(?:\.[0-9]*)?"
)
# Some regulators group the decimals too: 2.000,000 for 2.
_GROUPED_DECIMALS = re.compile(r"[+-]?[0-9]+\.[0-9]{3}(?:[, ][0-9]{3})+")
_NUMBER_AND_UNIT = re.compile(r"([+-]?[0-9.,][0-9.,'’ ]*(?:[eE][+-]?[0-9]{1,3})?)([^0-9]*)")
_OTHER_MARK = str.maketrans(".,", ",.")
_MOST_FAULTS_SHOWN = 50
_MARKS_OF: WeakKeyDictionary[Table, set[str]] = WeakKeyDictionary()


class Numbers(NamedTuple):
    """NaN where a cell is empty or at fault. `faults` has a message for each such row."""

    values: Floats
    faults: dict[int, str]


def column_numbers(
    table: Table, header: str, kept_as: str = "", *, most: float = math.inf
) -> Floats:
    """A column in the unit `kept_as`, with NaN for empty cells. Anything else is bad input."""
    values, faults = read_numbers(table, header, kept_as, most=most)
    if faults:
        raise InputError(*list(faults.values())[:_MOST_FAULTS_SHOWN])
    return values


def read_numbers(
    table: Table, header: str, kept_as: str = "", *, unit: str = "", most: float = math.inf
) -> Numbers:
    """A cell's own unit comes first, then `unit`, then the header's.

    `most` is the largest size that makes sense, which can settle what a mark means.
    """
    cells = table.cells[header]
    commas = cells.str.fullmatch(_SURE_COMMA).to_numpy()
    if commas.any():
        cells = cells.where(~commas, cells.str.replace(",", ".", regex=False))
    plain = cells.str.fullmatch(_PLAIN).to_numpy()
    typed = table.typed_rows(header)
    doubtful = cells.str.fullmatch(_COULD_BE_THOUSANDS).to_numpy() & ~typed
    values = np.full(len(cells), np.nan)
    values[plain] = cells[plain].astype("float64[pyarrow]").to_numpy(float)
    unit = unit or unit_in_header(header, kept_as) or kept_as
    if unit != kept_as:
        values = convert(values, unit, kept_as)
    rest = (~plain | doubtful) & (cells != "").to_numpy()
    if rest.any():
        codes, texts = pd.factorize(cells[rest])
        parts = [split_unit(text) for text in texts]
        points = cells[plain & ~doubtful & ~typed & ~commas].str.contains(".", regex=False)
        shown = {mark for mark, seen in ((".", points), (",", commas)) if seen.any()}
        numbers = {text: number for text, (number, _) in zip(texts, parts, strict=True)}
        mark = _mark(table, header, numbers, shown, most, kept_as == "people")
        read = [_value(number, own, mark, unit, kept_as) for number, own in parts]
        values[rest] = np.array(read)[codes]
    wrong = ~np.isfinite(values) & (cells != "").to_numpy()
    wanted = f"a number ({kept_as})" if kept_as else "a number"
    faults = {
        row: f"{table.place(row)}: {header} is {text!r:.40}. Give {wanted}."
        for row, text in cells[wrong].items()
        if text.casefold() not in MISSING
    }
    return Numbers(np.where(wrong, np.nan, values), faults)


def split_unit(text: str) -> tuple[str, str]:
    """`12,5 kW` as `12,5` and `kW`. Text that is no number comes back as two empty strings."""
    plain = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    found = _NUMBER_AND_UNIT.fullmatch(plain.lstrip("'"))
    return (found[1].strip(), found[2].strip()) if found else ("", "")


def parse_number(text: str, mark: str) -> float | None:
    """The value of `text` if `mark` is the decimal mark, or None if it cannot be."""
    text = text if mark == "." else text.translate(_OTHER_MARK)
    if _THOUSANDS.fullmatch(text) or _GROUPED_DECIMALS.fullmatch(text):
        return float(re.sub("[, '’]", "", text))
    return float(text) if re.fullmatch(_PLAIN, text) else None


def _value(number: str, own_unit: str, mark: str, unit: str, kept_as: str) -> float:
    value = parse_number(number, mark)
    if value is None:
        value = parse_number(number, mark.translate(_OTHER_MARK))
    given = unit_named(own_unit, kept_as) if own_unit else unit
    if value is None or given is None:
        return math.nan
    return value if given == kept_as else float(convert(np.array(value), given, kept_as))


def _marks_shown(numbers: Iterable[str]) -> set[str]:
    """The decimal marks of those numbers that can be read only one way."""
    shown = set()
    for number in numbers:
        possible = [mark for mark in ".," if parse_number(number, mark) is not None]
        if len(possible) == 1 and not _GROUPED_DECIMALS.fullmatch(number):
            shown.add(possible[0])
    return shown


def _table_marks(table: Table) -> set[str]:
    shown: set[str] = set()
    for header in table.headers[:200]:
        cells = table.cells[header].iloc[:300]
        written = cells[~table.typed_rows(header)[:300] & (cells != "").to_numpy()].unique()
        numbers = [number for number, unit in map(split_unit, written) if number and not unit]
        if len(numbers) > 0.8 * len(written):
            shown |= _marks_shown(numbers)
    return shown


def _mark(
    table: Table, header: str, numbers: dict[str, str], shown: set[str], most: float, whole: bool
) -> str:
    """The decimal mark for those of a column's `numbers` that can be read both ways."""
    if table.decimal:
        return MARKS[table.decimal]
    readings = {
        text: (point, comma)
        for text, number in numbers.items()
        if (point := parse_number(number, ".")) is not None
        and (comma := parse_number(number, ",")) is not None
        and point != comma
    }
    if not readings:
        return "."
    text, (point, comma) = next(iter(readings.items()))
    largest = np.abs(list(readings.values())).max(axis=0)
    shown = shown | _marks_shown(numbers.values())
    if len(shown) != 1 and largest.min() <= most < largest.max():
        return ".,"[largest.argmin()]
    if not shown and not any("." in each and "," in each for each in readings):
        points_only = all("." in each for each in readings)
        if points_only and table.separator == "," and table.is_ours:
            return "."
        if table not in _MARKS_OF:
            _MARKS_OF[table] = _table_marks(table)
        shown = set(_MARKS_OF[table])
        if points_only and not shown and (table.separator == "," or table.is_ours):
            shown = {"."}
        # People come whole, so 1.234 of them is in doubt even beside decimal points.
        if whole and not table.is_ours and any(mark in text for mark in shown):
            shown = set()
    if len(shown) == 1:
        return shown.pop()
    row = table.cells.index[table.cells[header] == text][0]
    raise Question(
        f"{table.place(row)}: {header} is {text!r}. Is that {point:.10g} or {comma:.10g}?",
        "decimal",
        {"point": f"{point:.10g} (decimal point)", "comma": f"{comma:.10g} (decimal comma)"},
        mend="Write numbers with a decimal point and no thousands separator.",
    )
