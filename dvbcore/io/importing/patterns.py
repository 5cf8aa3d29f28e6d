"""Antenna patterns by azimuth: from a run of columns, from one cell, or from antenna files."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.io.importing.antenna_files import Antenna, antennas_by_row
from dvbcore.io.importing.azimuths import azimuth_columns
from dvbcore.io.importing.erp import UNITS, read_erp
from dvbcore.io.importing.pattern_cells import Pattern, parse_pattern, pattern_text
from dvbcore.io.importing.table_import import TableImport
from dvbcore.io.importing.vocabulary import ERP, LOSS, POWER, mentions
from dvbcore.io.tables.numbers import read_numbers
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.units import convert, unit_in_header, unit_named

KINDS = {
    "attenuation": "dB below the greatest ERP",
    "gain": "gain in dB",
    "relative-field": "relative field, from 0 to 1",
    "erp": "the ERP in each direction",
    "ignore": "not a pattern: radiate equally all round",
}
_DEEPEST_DB = 60.0
# Each row's attenuation, and its greatest ERP where the pattern gives it.
_Found = tuple[list[Pattern | None], Floats | None]


class Patterns(NamedTuple):
    """Each row's `pattern_db`, empty where it has none. `peak_kw` is set where they gave ERP."""

    cells: np.ndarray
    peak_kw: Floats | None = None


def read_patterns(
    imported: TableImport, antennas: Sequence[Antenna] = ()
) -> tuple[Patterns | None, set[str]]:
    """The patterns in columns, in a cell or in antenna files, and the files that were used."""
    if imported.reading.pattern == "ignore":
        for field in ("pattern_db", "azimuth"):
            imported.columns.pop(field, None)
        return None, set()
    patterns, peak_kw = (
        _in_cells(imported) or _in_columns(imported) or ([None] * len(imported.kept), None)
    )
    chosen = antennas_by_row(imported, antennas)
    bearings = _bearings(imported, chosen)
    cells = [
        pattern_text(Pattern(each.azimuths + bearing, np.minimum(each.values, _DEEPEST_DB)))
        if (each := antenna.pattern if antenna else pattern)
        else ""
        for antenna, pattern, bearing in zip(chosen, patterns, bearings, strict=True)
    ]
    used = {
        antenna.file
        for antenna, kept in zip(chosen, imported.kept, strict=True)
        if antenna and kept
    }
    return Patterns(np.array(cells, object), peak_kw) if any(cells) else None, used


def _bearings(imported: TableImport, chosen: list[Antenna | None]) -> Floats:
    """An antenna file is turned to its bearing. A list's own pattern is already from north."""
    header = imported.columns.get("azimuth", "")
    turns_all = "azimuth" in imported.reading.columns or mentions(header, "rotation")
    turned = np.array([turns_all or each is not None for each in chosen])
    if not header or not turned.any():
        imported.columns.pop("azimuth", None)
        if any(chosen):
            imported.note("no column gives the antennas' bearings, so 0° in their files is north.")
        return np.zeros(len(chosen))
    values, faults = read_numbers(imported.table, header, "degrees", most=360)
    rows = set(imported.table.cells.index[turned])
    imported.faults |= {
        row: fault
        for row, fault in faults.items()
        if row in rows and re.search(r"\d", imported.table.cells[header][row])
    }
    return np.where(turned, np.nan_to_num(values), 0)


def _in_columns(imported: TableImport) -> _Found | None:
    if (family := _family(imported)) is None:
        return None
    headers, azimuths = list(family), np.array(list(family.values()))
    what = f"{headers[0]!r} to {headers[-1]!r}"
    imported.also_used.update(headers)
    kind: str | None = imported.reading.pattern or _kind_from_headers(imported, headers[0])
    read = read_erp if kind == "erp" else _column
    values = np.column_stack([read(imported, header) for header in headers])
    if np.isnan(values).all() and kind != "erp":
        return None
    kind = kind or _kind_from_values(imported, f"the columns {what}", values)
    imported.note(f"{what} are antenna patterns: {KINDS[kind]}.")
    patterns = [Pattern(azimuths, row) for row in _attenuation(imported, kind, values)]
    return list(patterns), _peaks(values) if kind == "erp" else None


def _in_cells(imported: TableImport) -> _Found | None:
    if not (header := imported.columns.get("pattern_db")):
        return None
    cells = imported.text("pattern_db")
    parsed = [parse_pattern(cell) if cell else None for cell in cells]
    for (row, cell), pattern in zip(cells.items(), parsed, strict=True):
        # A word, such as ND or Omni, stands for no pattern.
        if pattern is None and len(re.findall(r"\d+", cell)) > 1:
            imported.faults[row] = (
                f"{imported.table.place(row)}: {header} is {cell!r:.40}, which is no pattern. "
                "Give at least four values, clockwise from north, such as 0|3|10|3."
            )
    if not any(parsed):
        return None
    values = np.full((len(parsed), max(len(each.values) for each in parsed if each)), np.nan)
    for row, pattern in zip(values, parsed, strict=True):
        if pattern:
            row[: len(pattern.values)] = pattern.values
    kind = imported.reading.pattern or _kind_from_headers(imported, header)
    kind = kind or _kind_from_values(imported, f"the cells under {header!r}", values)
    if kind == "erp":
        values = convert(values, _erp_unit(imported, header), "kW")
    imported.note(f"{header!r} is an antenna pattern, clockwise from north: {KINDS[kind]}.")
    patterns = [
        Pattern(each.azimuths, row[: len(each.values)]) if each else None
        for each, row in zip(parsed, _attenuation(imported, kind, values), strict=True)
    ]
    return patterns, _peaks(values) if kind == "erp" else None


def _erp_unit(imported: TableImport, header: str) -> str:
    if unit := unit_in_header(header, "kW") or unit_named(imported.reading.erp_unit or "", "kW"):
        return unit
    raise Question(
        f"{imported.table.name}: {header!r} gives ERP with no unit. Which is it?",
        "erp_unit",
        {unit: unit for unit in UNITS},
    )


def _family(imported: TableImport) -> dict[str, float] | None:
    families = {next(iter(each)): each for each in azimuth_columns(imported.table.headers)}
    if len(families) < 2:
        return next(iter(families.values()), None)
    if (first := imported.table.find(imported.reading.pattern_from or "")) in families:
        return families[first]
    raise Question(
        f"{imported.table.name}: there are several antenna patterns. Which is to be used?",
        "pattern_from",
        {first: f"{first} to {list(family)[-1]}" for first, family in families.items()},
    )


def _column(imported: TableImport, header: str) -> Floats:
    values, faults = read_numbers(imported.table, header, "dB", most=200)
    imported.faults |= faults
    return values


def _peaks(values: Floats) -> Floats:
    return np.fmax.reduce(values, axis=1)


def _kind_from_headers(imported: TableImport, header: str) -> str | None:
    letters = "".join(" " if sign.isdigit() else sign for sign in header)
    if header == "pattern_db" or mentions(letters, rf"{LOSS}|att\w*|red\w*"):
        return "attenuation"
    if mentions(letters, "gain|guadagno|gewinn|ganancia|ganho"):
        return "gain"
    if mentions(letters, "rel(?:ative)? field"):
        return "relative-field"
    has_erp = "max_erp_kw" in imported.columns or imported.is_ambiguous("max_erp_kw")
    return "erp" if mentions(letters, f"{ERP}|{POWER}") or not has_erp else None


def _kind_from_values(imported: TableImport, what: str, values: Floats) -> str:
    """Attenuation comes near 0 dB in the main beam, and a relative field never passes 1."""
    sizes = np.abs(values[np.isfinite(values).any(axis=1)])
    # A gain over a dipole may be of either sign, and passes through 0 away from the main beam.
    if re.search(r"(?i)db[di](?![a-z])", what):
        return "gain"
    if np.nanmax(values) <= 0 or (np.median(-_peaks(-sizes)) <= 0.5 and np.nanmax(sizes) > 1):
        return "attenuation"
    raise Question(
        f"{imported.table.name}: what do {what} hold?",
        "pattern",
        KINDS,
    )


def _attenuation(imported: TableImport, kind: str, values: Floats) -> Floats:
    if kind == "erp":
        values = 10 * np.log10(np.maximum(values, 1e-30))
    if kind == "relative-field":
        values = 20 * np.log10(np.maximum(values, 1e-15))
    if kind != "attenuation":
        return _peaks(values)[:, None] - values
    if (negative := (values < 0).any(axis=1) & imported.kept).any():
        imported.note(
            f"the pattern is negative in {imported.rows(negative)}, and was read as a loss."
        )
    return np.abs(values)
