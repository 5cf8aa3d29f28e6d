"""Heights of antennas and of sites: which are above the ground, and which above the sea."""

import dataclasses
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools, Floats
from dvbcore.errors import some_of
from dvbcore.io.importing.by_values import sample
from dvbcore.io.importing.table_import import TableImport
from dvbcore.io.importing.vocabulary import ABOVE_GROUND, AERIAL, STATION_FIELDS, mentions
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.reader import Table
from dvbcore.io.tables.units import unit_in_header
from dvbcore.io.text import words
from dvbcore.model.columns import STATION_COLUMNS

# No mast has ever been taller: the Warsaw radio mast was 646 m.
TALLEST_MAST_M = 650.0
CHOICES = {
    "above-sea": "the antenna's height above sea level",
    "ground": "the ground's height above sea level",
    "feet": "the antenna's height above ground, in feet",
    "omit": f"the antenna's height above ground, but not known where over {TALLEST_MAST_M:g} m",
    "above-ground": "the antenna's height above ground, as written",
}
# Few networks have half of their antennas lower, or higher, than these.
_LOW_MEDIAN_M, _TALL_MEDIAN_M = 8.0, 400.0
_METRES_PER_FOOT = 0.3048
_MAST, _SITE = (
    next(column for column in STATION_COLUMNS if column.name == name)
    for name in ("antenna_height_m", "site_height_m")
)
_ABOVE_SEA = dataclasses.replace(_SITE, name="antenna_above_sea_m")


class Heights(NamedTuple):
    """Metres, and NaN where not known."""

    antenna_height_m: Floats
    site_height_m: Floats
    antenna_above_sea_m: Floats


def read_heights(imported: TableImport) -> Heights:
    """Any two of the three heights give the third."""
    _prefer_the_antenna_column(imported)
    _pair_heights_above_sea(imported)
    mast, site = imported.numbers(_MAST), imported.numbers(_SITE)
    faults, top = dict(imported.faults), imported.numbers(_ABOVE_SEA)
    if _MAST.name in imported.columns:
        # It is then only a spare, and stops no row from being read.
        imported.faults, top = faults, np.where(top > _SITE.most, np.nan, top)
    header, answer = imported.columns.get(_MAST.name), imported.reading.heights
    unknown = np.full(len(mast), np.nan)
    if header and answer:
        imported.note(f"as asked, {header!r} was read as {CHOICES[answer]}.")
    match answer if header else "above-ground":
        case None:
            _check_masts(imported, mast, site)
        case "above-sea":
            mast, top = unknown, mast
        case "ground":
            mast, site = unknown, np.where(np.isnan(site), mast, site)
        case "feet":
            mast = mast * _METRES_PER_FOOT
        case "omit":
            mast = np.where(mast > TALLEST_MAST_M, np.nan, mast)
    # Lists write 0 for a height that is not known.
    top = np.where(top == 0, np.nan, top)
    site = np.where(np.isnan(site) & (mast > 0) & (top > mast), top - mast, site)
    derived = ~(mast > 0) & np.isfinite(top - site) & imported.kept
    if (wrong := derived & ~_is_a_mast(top - site)).any():
        imported.note(
            f"the antenna's height above sea, less the site's, fits no mast in "
            f"{imported.rows(wrong)}, and was not used there."
        )
    if (derived := derived & ~wrong).any():
        imported.note(
            f"the antenna's height above ground is its height above sea less the site's, in "
            f"{imported.rows(derived)}."
        )
    return Heights(np.where(derived, top - site, mast).round(6), site.round(6), top)


def masts_over_terrain(
    stations: pd.DataFrame, above_sea_m: Floats, ground_m: Floats | None
) -> tuple[pd.DataFrame, list[str]]:
    """Antenna heights for the stations that have only one above sea, and what to tell the user."""
    given = stations["antenna_height_m"].to_numpy()
    wanting = ~(given > 0) & np.isfinite(above_sea_m) & stations["site_height_m"].isna().to_numpy()
    mast = above_sea_m - (np.nan if ground_m is None else ground_m)
    found, notes = wanting & _is_a_mast(mast), []
    if found.any():
        notes.append(
            f"The antenna height of {some_of(list(stations['id'][found]))} is the height above sea "
            "less the terrain's."
        )
    if (lost := wanting & ~found).any():
        reason = (
            "there is no terrain" if ground_m is None else "the terrain leaves no mast under it"
        )
        notes.append(
            f"The antenna's height above sea was not used for {some_of(list(stations['id'][lost]))}"
            f", as {reason}. Give the site's height, or the antenna's above ground."
        )
    return stations.assign(antenna_height_m=np.where(found, mast.round(1), given)), notes


def _is_a_mast(height_m: Floats) -> Bools:
    return (height_m > 0) & (height_m <= TALLEST_MAST_M)


def _is_bare(header: str) -> bool:
    """Whether a header says only "height", and not of what."""
    return (
        len(set(words(header).split()) - {"m", "ft"}) == 1
        and len(words(header)) < 12
        and not mentions(header, rf"{ABOVE_GROUND}|\w*(ant|mast)\w*")
    )


def _figures(table: Table, header: str) -> pd.Series:
    return pd.to_numeric(sample(table, header).str.replace(",", "."), "coerce").astype(float)


def _pair_heights_above_sea(imported: TableImport) -> None:
    """Of two heights above sea that are always a mast apart, the upper is the antenna's."""
    columns, table = imported.columns, imported.table
    said = {*columns, *imported.reading.columns}
    if _SITE.name not in columns or said & {_MAST.name, _ABOVE_SEA.name}:
        return
    site = columns[_SITE.name]
    field = next(each for each in STATION_FIELDS if each.name == _SITE.name)
    for header in table.headers:
        if header in columns.values() or field.rank(header) is None:
            continue
        if unit_in_header(header, "m") == "ft" or unit_in_header(site, "m") == "ft":
            continue
        gaps = (_figures(table, header) - _figures(table, site)).dropna().to_numpy()
        for lower, upper, masts in ((site, header, gaps), (header, site, -gaps)):
            if masts.size and _is_a_mast(masts).all() and np.median(masts) >= _LOW_MEDIAN_M:
                columns[_SITE.name], columns[_ABOVE_SEA.name] = lower, upper
                imported.note(f"{upper!r} was taken as the antenna's height above sea.")
                return


def _prefer_the_antenna_column(imported: TableImport) -> None:
    """Figures headed only `ant` are the mast, and a bare `height` beside them the ground."""
    columns, table = imported.columns, imported.table
    header = columns.get(_MAST.name)
    if _MAST.name in imported.reading.columns or (header and not _is_bare(header)):
        return
    figures = partial(_figures, table)

    # A tower may be taller than its antenna is high, so it yields to a height that could be one.
    too_tall = header is None or figures(header).max() > TALLEST_MAST_M
    signs = f"^(?:{AERIAL}{'|mast|tower' if too_tall else ''})(?: m| ft)?$"
    for name in table.headers:
        if name in columns.values() or not mentions(name, signs):
            continue
        if (
            _LOW_MEDIAN_M <= figures(name).median() <= _TALL_MEDIAN_M
            and figures(name).max() <= TALLEST_MAST_M
        ):
            columns[_MAST.name] = name
            ground = ""
            if header and _SITE.name not in {*columns, *imported.reading.columns}:
                columns[_SITE.name], ground = header, f", and {header!r} as the ground's above sea"
            imported.note(f"{name!r} was taken as the antenna's height above ground{ground}.")
            return


def _check_masts(imported: TableImport, mast: Floats, site: Floats) -> None:
    header, given = imported.columns[_MAST.name], imported.kept & (mast > 0)
    if not given.any():
        return
    is_explicit = header == _MAST.name or mentions(header, ABOVE_GROUND)
    both = given & np.isfinite(site)
    # Heights above sea always exceed the site's, and rise with it metre for metre.
    follows_site = (
        both.sum() > 2
        and _is_a_mast((mast - site)[both]).all()
        and np.ptp(site[both]) > 100
        and np.std((mast - site)[both]) < 0.5 * np.std(mast[both])
        and (both.sum() > 7 or np.median(mast[both]) > _TALL_MEDIAN_M / 2)
    )
    if (too_tall := given & (mast > TALLEST_MAST_M)).any():
        doubt = f"is up to {mast[too_tall].max():,.0f} m in {imported.rows(too_tall)}, "
        doubt += "taller than any mast"
    elif follows_site and not is_explicit:
        doubt = "is always a little more than the site's height"
    elif _is_bare(header) and np.median(mast[given]) > _TALL_MEDIAN_M:
        doubt = f"is typically {np.median(mast[given]):,.0f} m, which few masts reach"
    else:
        return
    choices = dict(CHOICES)
    if both.any():
        del choices["ground"]
    if not too_tall.any():
        del choices["omit"]
    elif too_tall.sum() < given.sum() / 10:
        choices = {"omit": CHOICES["omit"]} | choices
    raise Question(f"{imported.table.name}: {header!r} {doubt}. What is it?", "heights", choices)
