"""Which column is which, from what the user has said, the headers and the values."""

import itertools
import operator
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from dvbcore.errors import InputError, some_of
from dvbcore.io.importing import vocabulary
from dvbcore.io.importing.azimuths import azimuth_columns
from dvbcore.io.importing.by_values import columns_by_values, sample, share_matching
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.vocabulary import Field, mentions
from dvbcore.io.tables.reader import Table
from dvbcore.io.text import words

# A wrong choice of one of these would change every result, so a tie is asked about.
_NEVER_BY_ORDER = ("max_erp_kw", "population", "value")
# These have the first pick of the headers.
_FIRST = ("lat", "lon", "position", "max_erp_kw", "erp_kw", "population", "antenna_height_m")
_PLANES = r"\b(?:h|v|hor\w*|ver\w*|oriz\w*|hpol|vpol)\b|(?<=erp)[hv]\b|\b[hv](?=erp)"


class Guess(NamedTuple):
    """The header of each field found, and the rivals for any that could not be told apart.

    `by_values` lists the fields that no header showed.
    """

    columns: dict[str, str]
    ties: dict[str, list[str]]
    by_values: list[str]


def guess_columns(table: Table, fields: Sequence[Field], reading: Reading) -> Guess:
    stated = reading.columns
    columns = _stated_columns(table, fields, stated)
    ties: dict[str, list[str]] = {}
    patterns = {header for group in azimuth_columns(table.headers) for header in group}
    for field in sorted(fields, key=lambda field: field.name not in _FIRST):
        if field.name in stated or _is_needless(field.name, columns):
            continue
        taken = {*patterns, *columns.values(), *(h for rivals in ties.values() for h in rivals)}
        best = _best(table, field, [header for header in table.headers if header not in taken])
        if len(best) > 1 and field.name == "max_erp_kw":
            today = next(each for each in fields if each.name == "erp_kw")
            best = [header for header in best if not today.rank(header)] or best
            best = [h for at, h in enumerate(best) if other_plane(table, h) not in best[:at]]
        if len(best) > 1 and field.name in _NEVER_BY_ORDER:
            ties[field.name] = best
        elif best:
            columns[field.name] = _nearest(best, columns.get("max_erp_kw", ""))
    if "position" in columns and "position" not in stated and not {"lat", "lon"} & stated.keys():
        columns = {name: header for name, header in columns.items() if name not in ("lat", "lon")}
    taken = {*patterns, *columns.values(), *(h for rivals in ties.values() for h in rivals)}
    wanted = [field.name for field in fields if field.name not in {*stated, *ties}]
    free = [header for header in table.headers if header not in taken]
    found = columns_by_values(table, free, wanted, columns, reading)
    if "position" in found:
        columns = {name: header for name, header in columns.items() if name not in ("lat", "lon")}
    return Guess(columns | found, ties, list(found))


def other_plane(table: Table, header: str) -> str | None:
    """The header that differs from this one only as vertical does from horizontal."""

    def plane_and_rest(text: str) -> tuple[str, list[str]]:
        found = re.search(_PLANES, words(text))
        return plane_of(text), re.sub(_PLANES, " ", words(text)).split() if found else []

    plane, rest = plane_and_rest(header)
    wanted = {"H": "V", "V": "H"}.get(plane), rest
    return next((each for each in table.headers if plane_and_rest(each) == wanted), None)


def plane_of(header: str) -> str:
    """H or V for a header that names one, and otherwise nothing."""
    found = re.search(_PLANES, words(header))
    return "" if not found else "V" if found[0].startswith("v") else "H"


def header_for(table: Table, name: str) -> str | None:
    """The header that a user means by `name`: in any spelling, as `#3`, or as `ERP.1`."""
    if found := table.find(name):
        return found
    if name.startswith("#") and not table.has_header:
        return table.find(f"column {name[1:]}")
    if (number := re.fullmatch(r"#([1-9]\d{0,5})", name)) and int(number[1]) <= len(table.headers):
        return table.headers[int(number[1]) - 1]
    copy = re.fullmatch(r"(.+)\.(\d{1,3})", name)
    return table.find(f"{copy[1]} ({int(copy[2]) + 1})") if copy else None


def existing_header(table: Table, name: str) -> str:
    if found := header_for(table, name):
        return found
    raise InputError(
        f"{table.name}: there is no column {name!r}. Choose from {some_of(table.headers, 40)}."
    )


def _stated_columns(
    table: Table, fields: Sequence[Field], stated: Mapping[str, str]
) -> dict[str, str]:
    known = [field.name for field in fields]
    if unknown := [name for name in stated if name not in known]:
        raise InputError(
            f"{table.name}: {unknown[0]!r} is not a field. Choose from {', '.join(known)}."
        )
    columns = {name: existing_header(table, header) for name, header in stated.items() if header}
    if "lat" in columns and columns["lat"] == columns.get("lon"):
        if (twin := f"{columns['lat']} (2)") in table.cells:
            columns["lat"] = twin
        else:
            columns["position"] = columns.pop("lat")
            del columns["lon"]
    return columns


def _is_needless(name: str, columns: Mapping[str, str]) -> bool:
    if name == "position":
        return "lat" in columns and "lon" in columns
    return name in ("lat", "lon") and "position" in columns


def _best(table: Table, field: Field, headers: list[str]) -> list[str]:
    """The headers with the surest sign. An empty column loses to any other."""
    ranks = {
        header: (bool((table.cells[header] == "").all()), rank)
        for header in headers
        if (rank := field.rank(header)) is not None and _could_hold(table, header, field)
    }
    if field.name == "population":
        # A bare Total may be a total of anything, so it yields to a header that names people.
        ranks = {header: rank for header, rank in ranks.items() if rank[1] < 2} or ranks
        totals = [header for header in ranks if mentions(header, r"tot\w*|gesamt|insgesamt")]
        ranks = {header: ranks[header] for header in totals or ranks}
    if field.name in ("lat", "lon"):
        later_parts = f"{vocabulary.MINUTES}|{vocabulary.SECONDS}"
        ranks = {h: (rank[0], 2 * rank[1] + mentions(h, later_parts)) for h, rank in ranks.items()}
    return [header for header, rank in ranks.items() if rank == min(ranks.values())]


def _could_hold(table: Table, header: str, field: Field) -> bool:
    cells = sample(table, header) if field.holds else None
    return cells is None or cells.empty or share_matching(cells, f"(?:{field.holds}).*") > 0.3


def _nearest(headers: list[str], erp_header: str) -> str:
    """Where multiplexes stand side by side, the header that begins or ends as the ERP's does."""
    own = words(re.sub(r"\((?!\d+\)).*?\)", "", erp_header)).split() or [""]

    def likeness(header: str) -> int:
        other = words(header).split() or [""]
        opening = list(itertools.takewhile(bool, map(operator.eq, own, other)))
        return len(opening) + (own[-1] == other[-1] and len(own[-1]) < 6)

    return max(headers, key=likeness)
