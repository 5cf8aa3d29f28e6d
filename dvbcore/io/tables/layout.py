"""Finding the table among a file's rows: its header, and the rows that are not data."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from dvbcore.io.text import words

MISSING = {
    "",
    "-",
    "--",
    "–",
    "—",
    "na",
    "n/a",
    "n.a.",
    "n.d.",
    "nd",
    "nan",
    "null",
    "none",
    "#n/a",
}
ROWS_SEARCHED = 60
TOTAL = (
    r"(?i)(grand |sub-?|sous-)?(total[ei]?s?|sum|summe|somme|somma|suma|(ins)?gesamt(summe)?)"
    r"([ :(].*)?"
)
_ONLY_A_UNIT = re.compile(r"[(\[]?(k?w|db[wm]?|m|[uµμ]s|°|deg)[)\]]?", re.IGNORECASE)
_FIGURE = re.compile(r"[+-]?\d")
_VALUE = re.compile(r"[+−-]?\.?\d|[NSEW] ?\d+[ °.,:]")
_DECIMALS = re.compile(r"[+−-]?\d+[.,]\d{2,}")
_REMARK = re.compile(r"[#*©].*|\w+: .*|(\S+ ){2,}.*", re.DOTALL)

Recogniser = Callable[[str], bool]


class Row(NamedTuple):
    """`typed` lists the columns whose cell the file stores as a number, not as text."""

    number: int
    cells: list[str]
    typed: tuple[int, ...] = ()


class Header(NamedTuple):
    """Unique names, the rows they were made from, and the positions where it starts and ends."""

    names: list[str]
    rows: list[list[str]]
    start: int
    end: int


def find_header(rows: Sequence[Row], recognise: Recogniser | None) -> Header:
    """The row with the most known names, joined with a row of groups above or of units below."""

    def score(at: int) -> tuple[int, int, bool]:
        cells = [cell for cell in rows[at].cells if cell]
        unknown = [cell for cell in cells if not (recognise and len(cells) > 1 and recognise(cell))]
        # A row of data may hold a known word, such as North, but it has figures beside it.
        figures = min(2, sum(bool(_FIGURE.match(cell)) for cell in unknown))
        lettered = sum(any(map(str.isalpha, cell)) for cell in cells)
        return max(0, len(cells) - len(unknown) - figures), lettered, len(cells) > 1

    start = max(range(min(len(rows), ROWS_SEARCHED)), key=score)
    end, names = start + 1, list(rows[start].cells)
    while end < min(start + 3, len(rows) - 1) and _continues_header(rows[end], rows[end + 1 :]):
        below = ["" if cell.casefold() in MISSING else cell for cell in rows[end].cells]
        names += [""] * (len(below) - len(names))
        names = [f"{name} {_cell(below, at)}" for at, name in enumerate(names)]
        end += 1
    names = [" ".join(name.split()) for name in names]
    if start and sum(map(bool, rows[start - 1].cells)) > 1:
        names = _with_groups(names, rows[start - 1].cells)
    return Header(_unique(names), [trimmed(row.cells) for row in rows[:end]], start, end)


def header_if_any(rows: Sequence[Row], recognise: Recogniser | None) -> Header:
    """Like `find_header`, for a table that may have none."""
    header = find_header(rows, recognise)
    if not _is_data(header, rows):
        return header
    numbered = no_header(rows)
    above = rows[numbered.start - 1].cells if numbered.start else []
    if 2 * sum(map(bool, above)) > len(numbered.names):
        return Header(_unique(above), [trimmed(above)], numbered.start - 1, numbered.start)
    return numbered


def no_header(rows: Sequence[Row]) -> Header:
    """Numbered columns, for a table whose data starts at its first row with two figures."""
    start = next((at for at, row in enumerate(rows) if sum(map(_is_value, row.cells)) > 1), 0)
    return Header(_unique([""] * max(len(row.cells) for row in rows)), [], start, start)


def _is_data(header: Header, rows: Sequence[Row]) -> bool:
    """Whether the best row for a header has figures, and not words, above the other figures."""
    cells = rows[header.start].cells
    others = [row.cells for row in rows if row.cells is not cells and len(trimmed(row.cells)) > 2]
    figures = names = 0
    for at, cell in enumerate(cells):
        column = [x for other in others if (x := _cell(other, at)).casefold() not in MISSING]
        if cell.casefold() not in MISSING and 2 * sum(map(_is_value, column or [cell])) > max(
            len(column), 1
        ):
            figures += _is_value(cell)
            names += not _is_value(cell)
    has_decimals = any(_DECIMALS.fullmatch(cell) for cell in cells)
    return figures > 1 and (not names or (names == 1 and has_decimals))


def given_header(names: list[str]) -> Header:
    """The header of a file whose form says which the names are."""
    return Header(_unique([" ".join(name.split()) for name in names]), [], 0, 0)


def trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def is_remark(cells: list[str], width: int) -> bool:
    """A footnote or a comment: a sentence alone in the first column."""
    if cells[0].startswith("# "):
        return len(trimmed(cells)) < width
    return width > 2 and not any(cells[1:]) and bool(_REMARK.fullmatch(cells[0]))


def _cell(cells: list[str], at: int) -> str:
    return cells[at] if at < len(cells) else ""


def _is_value(cell: str) -> bool:
    return bool(_VALUE.match(cell))


def _has_digit(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _continues_header(row: Row, below: Sequence[Row]) -> bool:
    """Whether it has no figures, and holds only units or has words above a column of figures."""
    if any(map(_has_digit, row.cells)):
        return False
    if all(
        cell.casefold() in MISSING - {"na"} or _ONLY_A_UNIT.fullmatch(cell) for cell in row.cells
    ):
        return True
    return any(
        cell.casefold() not in MISSING
        and any(_FIGURE.match(_cell(other.cells, at)) for other in below[:5])
        for at, cell in enumerate(row.cells)
        if at
    )


def _with_groups(names: list[str], groups: list[str]) -> list[str]:
    """A group's name is put before those names that say too little without it."""
    counts, joined, group = Counter(names), [], ""
    for at, name in enumerate(names):
        group = _cell(groups, at) or group
        if not name:
            name = _cell(groups, at)
        elif counts[name] > 1 or _ONLY_A_UNIT.fullmatch(name) or words(name) == "height":
            name = f"{group} {name}"
        joined.append(" ".join(name.split()))
    return joined


def _unique(names: list[str]) -> list[str]:
    unique: dict[str, None] = {}
    copies: Counter[str] = Counter()
    for position, given in enumerate(names, 1):
        name = base = given or f"column {position}"
        while name in unique:
            copies[base] += 1
            name = f"{base} ({copies[base] + 1})"
        unique[name] = None
    return list(unique)
