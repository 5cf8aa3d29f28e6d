"""Antenna patterns by azimuth: reading them, and taking them off the fields."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats
from dvbcore.geography.sphere import east_and_north, unit_vectors
from dvbcore.io.importing.azimuths import azimuth_columns
from dvbcore.io.importing.erp import read_erp
from dvbcore.io.importing.table_import import TableImport
from dvbcore.io.importing.vocabulary import ERP, LOSS, POWER, mentions
from dvbcore.io.tables.numbers import read_numbers
from dvbcore.io.tables.questions import Question

KINDS = {
    "attenuation": "dB below the greatest ERP",
    "gain": "gain in dB",
    "relative-field": "relative field, from 0 to 1",
    "erp": "the ERP in each direction",
    "ignore": "not a pattern: radiate equally all round",
}
_DEEPEST_DB = 60.0


class Patterns(NamedTuple):
    """Stations × azimuths, in dB below the greatest ERP; NaN where none is given.

    Azimuths are degrees clockwise from true north. `peak_kw` is set where the table gave ERP.
    """

    azimuths: Floats
    attenuation_db: Floats
    peak_kw: Floats | None = None


def read_patterns(imported: TableImport) -> Patterns | None:
    family = None if imported.reading.pattern == "ignore" else _family(imported)
    if family is None:
        return None
    headers, azimuths = list(family), np.array(list(family.values()))
    kind: str | None = imported.reading.pattern or _kind_from_headers(imported, headers[0])
    peak_kw = None
    if kind == "erp":
        erp_kw = np.column_stack([read_erp(imported, header) for header in headers])
        peak_kw = _peaks(erp_kw)
        share = erp_kw / np.where(peak_kw > 0, peak_kw, 1)[:, None]
        attenuation_db = -10 * np.log10(np.maximum(share, 1e-30))
    else:
        values = np.column_stack([_column(imported, header) for header in headers])
        if np.isnan(values).all():
            return None
        kind = kind or _kind_from_values(imported, headers, values)
        attenuation_db = _attenuation(imported, kind, values)
    imported.note(f"{headers[0]!r} to {headers[-1]!r} are antenna patterns: {KINDS[kind]}.")
    return Patterns(azimuths, np.minimum(attenuation_db, _DEEPEST_DB), peak_kw)


def apply_patterns(
    field_dbuvm: Floats, patterns: Patterns, stations: pd.DataFrame, testpoints: pd.DataFrame
) -> None:
    """Lower each station's fields, in place, by its attenuation towards each testpoint."""
    places = unit_vectors(testpoints["lat"], testpoints["lon"])
    east, north = east_and_north(stations["lat"].to_numpy(), stations["lon"].to_numpy())
    for station, attenuation_db in enumerate(patterns.attenuation_db):
        if (known := np.isfinite(attenuation_db)).any():
            bearing = np.degrees(np.arctan2(places @ east[station], places @ north[station]))
            loss_db = np.interp(
                bearing, patterns.azimuths[known], attenuation_db[known], period=360
            )
            field_dbuvm[:, station] = (field_dbuvm[:, station] - loss_db).round(2)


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
    if mentions(letters, rf"{LOSS}|att\w*|red\w*"):
        return "attenuation"
    if mentions(letters, "gain|guadagno|gewinn|ganancia"):
        return "gain"
    has_erp = "max_erp_kw" in imported.columns or imported.is_ambiguous("max_erp_kw")
    return "erp" if mentions(letters, f"{ERP}|{POWER}") or not has_erp else None


def _kind_from_values(imported: TableImport, headers: list[str], values: Floats) -> str:
    """Attenuation comes near 0 dB in the main beam, and a relative field never passes 1."""
    sizes = np.abs(values[np.isfinite(values).any(axis=1)])
    if np.nanmax(values) <= 0 or (np.median(-_peaks(-sizes)) <= 0.5 and np.nanmax(sizes) > 1):
        return "attenuation"
    raise Question(
        f"{imported.table.name}: what do the columns {headers[0]!r} to {headers[-1]!r} hold?",
        "pattern",
        KINDS,
    )


def _attenuation(imported: TableImport, kind: str, values: Floats) -> Floats:
    if kind == "relative-field":
        values = 20 * np.log10(np.maximum(values, 1e-15))
    if kind != "attenuation":
        return _peaks(values)[:, None] - values
    if (negative := (values < 0).any(axis=1) & imported.kept).any():
        imported.note(
            f"the pattern is negative in {imported.rows(negative)}, and was read as a loss."
        )
    return np.abs(values)
