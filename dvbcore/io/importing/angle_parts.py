"""A latitude or longitude that is spread over columns: degrees, minutes, seconds and a letter."""

import pandas as pd

from dvbcore.io.importing.by_values import EAST_OR_WEST, NORTH_OR_SOUTH, sample, share_matching
from dvbcore.io.importing.table_import import TableImport
from dvbcore.io.importing.vocabulary import LAT, LON, MINUTES, SECONDS, mentions
from dvbcore.io.text import words

_NAMES = {"lat": rf"{LAT}|lat\w+", "lon": rf"{LON}|lon\w+"}
_LETTERS = {"lat": NORTH_OR_SOUTH, "lon": EAST_OR_WEST}
_HEMISPHERE = {"lat": r"ns|n s|hemis\w*|emisfero", "lon": r"[ew][ewo]|[ew] [ewo]|hemis\w*|emisfero"}
_WHOLE = r"[+-]?\d{1,3}°?"
_UNDER_SIXTY = r"([0-5]?\d([.,]\d*)?|60)['′\"″]?"


def whole_angle(imported: TableImport, field: str) -> pd.Series:
    """The text of the `lat` or `lon` column, joined with its other parts wherever they stand."""
    header, table = imported.header(field), imported.table
    parts = _minutes_and_seconds(imported, field)
    cells = table.cells[header]
    for part in parts:
        cells = (cells + " " + table.cells[part]).str.strip()
    if letter := _letter_column(imported, field, [header, *parts]):
        cells = (cells + " " + table.cells[letter]).str.strip().where(cells != "", "")
        parts.append(letter)
    for part in parts:
        imported.note(f"{part!r} was read as part of {header!r}.")
    imported.also_used.update(parts)
    return cells.rename(header)


def _free(imported: TableImport) -> list[str]:
    taken = {*imported.columns.values(), *imported.also_used}
    return [header for header in imported.table.headers if header not in taken]


def _minutes_and_seconds(imported: TableImport, field: str) -> list[str]:
    table, header = imported.table, imported.columns[field]
    if share_matching(sample(table, header), _WHOLE) < 0.9:
        return []
    free, parts = _free(imported), list[str]()
    at = table.headers.index(header)
    run = table.headers[at + 1 : at + 3]
    ends = table.headers[:at][-1:] + table.headers[at + 3 : at + 4]
    is_run = [h in free and share_matching(sample(table, h), _UNDER_SIXTY) == 1 for h in run]
    # With a hemisphere at one end, three figures are an angle whatever their headers say.
    if sum(is_run) == 2 and any(
        share_matching(sample(table, h), _LETTERS[field]) == 1 for h in ends
    ):
        return run
    for signs, mark in ((MINUTES, "'′"), (SECONDS, '"″')):
        following = table.headers[table.headers.index(parts[-1] if parts else header) + 1 :][:1]
        named = [h for h in free if mentions(h, _NAMES[field]) and _is_part(h, signs)]
        beside = [
            h
            for h in following
            if h in free
            and (
                mentions(h, signs)
                or h.startswith(tuple(mark))
                or (_is_nameless(h, field) and share_matching(sample(table, h), _UNDER_SIXTY) > 0.9)
            )
        ]
        if not (found := [h for h in beside + named if h not in parts]):
            break
        parts.append(found[0])
    return parts


def _is_part(header: str, signs: str) -> bool:
    """Also for a header that is run together, such as LATMIN."""
    return mentions(header, signs) or mentions(words(header)[-3:], signs)


def _is_nameless(header: str, field: str) -> bool:
    """As the columns under a merged header are, or those called Lat2 and Lat3."""
    return header.startswith("column ") or mentions(header, f"{_NAMES[field]}|[ms]")


def _letter_column(imported: TableImport, field: str, run: list[str]) -> str | None:
    """A column of N and S, or E and W, that its header or its place ties to this coordinate."""
    table = imported.table

    def holds_letters(header: str, of: str) -> bool:
        cells = table.cells[header].iloc[:5_000]
        return (cells != "").any() and share_matching(cells[cells != ""], _LETTERS[of]) > 0.9

    def beside(header: str, step: int) -> list[str]:
        at = table.headers.index(header) + step
        return [h for h in table.headers[max(at, 0) : at + 1] if h in free]

    free = _free(imported)
    named = [h for h in free if mentions(h, f"{_NAMES[field]}|{_HEMISPHERE[field]}")]
    after = [h for h in beside(run[-1], 1) if (table.cells[h] != "").mean() > 0.9]
    # Alone, a W before the longitude may be watts, and an S before the latitude may mean yes.
    other = "lon" if field == "lat" else "lat"
    at = table.headers.index(imported.header(other))
    before = beside(run[0], -1) if at and holds_letters(table.headers[at - 1], other) else []
    return next((h for h in named + after + before if holds_letters(h, field)), None)
