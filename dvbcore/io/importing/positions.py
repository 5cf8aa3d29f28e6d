"""Each row's place in WGS 84, from degrees however written or from projected coordinates."""

import dataclasses
import re

import numpy as np
import pandas as pd
from pyproj import CRS
from pyproj.exceptions import ProjError

from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.geography.projections import to_degrees
from dvbcore.io.importing.angle_parts import whole_angle
from dvbcore.io.importing.angles import Angle, parse_angle, split_position
from dvbcore.io.importing.by_values import sample
from dvbcore.io.importing.grid_references import parse_grid_reference
from dvbcore.io.importing.hemispheres import check_hemisphere, in_stated_hemisphere
from dvbcore.io.importing.swaps import note_outliers, unswapped
from dvbcore.io.importing.table_import import TableImport
from dvbcore.io.importing.vocabulary import mentions
from dvbcore.io.tables.layout import MISSING
from dvbcore.io.tables.numbers import read_numbers
from dvbcore.io.tables.questions import Question
from dvbcore.io.text import words

PACKED = "dms"
_NAMED_GRIDS = {"gbngr[xy]|osgb(?:36)?|bng": "27700", "lambert ?93|l93": "2154", "lv95": "2056"}
_MARGIN_DEGREES = 6
_TOO_LARGE_FOR_DEGREES = (
    r"[+-]?([1-9]\d{3,}([.,]\d*)?|\d\.\d+[eE]\+?0?[4-7]"  # 520470.5 or 5.2E5
    r"|\d{1,3}([ '’.,]\d{3}){2,}.*|\d{1,3}[ '’]\d{3}|[4-9]\d\d[.,]\d{3})( ?m)?"  # grouped
)


def read_positions(imported: TableImport) -> tuple[Floats, Floats]:
    """Latitude and longitude. Rows with neither are skipped, and unreadable ones are faults."""
    if squares := _from_grid_references(imported):
        return squares
    north, east = _cells(imported)
    imported.skip((_is_empty(north) | _is_empty(east)).to_numpy(), "no position")
    stated = imported.reading.crs or imported.table.crs
    packed = stated.casefold() == PACKED
    crs = _crs(stated) if stated and not packed else None
    if not packed and _look_projected(north, east):
        crs = crs if crs and crs.is_projected else _named_grid(imported, north, east)
        y, x = (_metres(imported, cells) for cells in (north, east))
    else:
        if crs and crs.is_projected:
            imported.note(f"its positions are in degrees, so {crs.name} was not applied to them.")
            crs = None
        y, x = _angles(imported, north, east, packed)
    readings = (in_stated_hemisphere(imported, _placed(crs, *pair)) for pair in ((y, x), (x, y)))
    lat, lon = unswapped(imported, *readings)
    if not (crs and crs.is_projected) and not str(east.name).startswith("geometry"):
        unsigned = (
            _has_no_sign(north) and not (y < 0).any(),
            _has_no_sign(east) and not (x < 0).any(),
        )
        check_hemisphere(imported, (lat, lon), unsigned, packed=packed)
    if (
        len(placed := np.isfinite(lat)) > 2
        and placed.any()
        and not (np.append(y[placed], x[placed]) % 1).any()
        and not crs
    ):
        imported.note("the positions are whole degrees, which may be 50 km out. Check the columns.")
    note_outliers(imported, (lat, lon))
    wanted = f"a place within {crs.name}" if crs else "degrees, such as 45.5 or 45°30'00\"N"
    for row in north.index[np.isnan(lat) & imported.kept]:
        imported.faults[row] = (
            f"{imported.table.place(row)}: {north.name} is {north[row]!r:.40} and {east.name} is "
            f"{east[row]!r:.40}, which is no position. Give {wanted}."
        )
    return lat, lon


def _is_empty(cells: pd.Series) -> pd.Series:
    return cells.str.lower().isin(MISSING)


def _cells(imported: TableImport) -> tuple[pd.Series, pd.Series]:
    """The text of the northward and of the eastward coordinate."""
    if "position" not in imported.columns:
        return whole_angle(imported, "lat"), whole_angle(imported, "lon")
    header = imported.columns["position"]
    cells = imported.table.cells[header]
    pairs = pd.DataFrame(
        [split_position(text) or (text, text + "?") for text in cells], cells.index
    )
    east_first = (
        re.search(r"lo?ng?.*lat|\bx y\b", words(header)) or cells.str.match("(?i)point").any()
    )
    north, east = (pairs[1], pairs[0]) if east_first else (pairs[0], pairs[1])
    return north.rename(f"{header} (north)"), east.rename(f"{header} (east)")


def _from_grid_references(imported: TableImport) -> tuple[Floats, Floats] | None:
    """None unless the position is the name of a grid square."""
    header = imported.columns.get("position")
    if not header or not any(map(parse_grid_reference, sample(imported.table, header)[:20])):
        return None
    cells = imported.table.cells[header]
    imported.skip(_is_empty(cells).to_numpy(), "no position")
    points = np.array([parse_grid_reference(text) or (0, np.nan, np.nan) for text in cells])
    lat, lon = np.full((2, len(cells)), np.nan)
    for code in set(points[:, 0]) - {0}:
        crs, rows = _crs(f"{code:.0f}"), points[:, 0] == code
        lat[rows], lon[rows] = _placed(crs, points[rows, 2], points[rows, 1])
        imported.note(f"{header!r} was read as squares of the grid {crs.name}.")
    for row in cells.index[np.isnan(lat) & imported.kept]:
        imported.faults[row] = (
            f"{imported.table.place(row)}: {header} is {cells[row]!r:.40}, which is no grid "
            "reference. Give one like the others."
        )
    return lat, lon


def _has_no_sign(cells: pd.Series) -> bool:
    return not cells[~_is_empty(cells)].str.contains(r"^[+−–-]|[NSEWOnsewo]").any()


def _look_projected(north: pd.Series, east: pd.Series) -> bool:
    if mentions(str(east.name), "km"):
        return True
    cells = pd.concat([each[~_is_empty(each)].iloc[:500] for each in (north, east)])
    return bool(len(cells)) and cells.str.fullmatch(_TOO_LARGE_FOR_DEGREES).mean() > 0.4


def _crs(code: str) -> CRS:
    """Only a code is taken: a PROJ string could name files to open."""
    if code.upper().endswith("CRS84"):
        return CRS.from_epsg(4326)
    found = re.fullmatch(r"(?i)(?:urn:ogc:def:crs:)?(?:epsg[: ]*)?(\d{4,6})", code.strip())
    try:
        crs = CRS.from_epsg(found[1]).to_2d() if found else None
    except ProjError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise Question(
            f"{code!r:.60} is no projection's EPSG code, such as EPSG:27700. Which is it?",
            "crs",
        )
    return crs


def _named_grid(imported: TableImport, north: pd.Series, east: pd.Series) -> CRS:
    header = str(east.name)
    in_header = re.findall(r"epsg ?(\d{4,6})", words(header))
    codes = in_header or [code for name, code in _NAMED_GRIDS.items() if mentions(header, name)]
    if not codes:
        row = north.index[~_is_empty(north)][0] if not _is_empty(north).all() else north.index[0]
        raise Question(
            f"{imported.table.place(row)}: {east[row]!r:.30} and {north[row]!r:.30} are not "
            "degrees. Which projection are they in? Give its code, such as EPSG:32632, or "
            f"{PACKED} if they are degrees, minutes and seconds run together.",
            "crs",
        )
    crs = _crs(codes[0])
    imported.note(f"from its headers, positions were read as {crs.name} (EPSG:{codes[0]}).")
    return crs


def _metres(imported: TableImport, cells: pd.Series) -> Floats:
    header, table = str(cells.name), imported.table
    if header not in table.cells:
        table = dataclasses.replace(table, cells=cells.to_frame(), typed=None)
    # A header's feet are the projection's own, so only kilometres are converted.
    unit = "km" if mentions(header, "km") else "m"
    return read_numbers(table, header, "m", unit=unit, most=1e8).values


def _angles(
    imported: TableImport, north: pd.Series, east: pd.Series, packed: bool
) -> tuple[Floats, Floats]:
    both = pd.concat([north, east])
    seconds = packed or bool(
        both.str.fullmatch(r"[NSEW] ?\d{6,7}[.,\d]*|\d{6,7}[.,\d]* ?[NSEW]").any()
    )
    parsed = {
        text: parse_angle(text, packed_seconds=seconds) or Angle(np.nan) for text in both.unique()
    }
    y, x = (np.array([parsed[text].degrees for text in cells]) for cells in (north, east))
    of_y, of_x = (np.array([parsed[text].letter for text in cells]) for cells in (north, east))
    for values, letters, cells, name in (
        (y, of_y, north, "south|sud|sur"),
        (x, of_x, east, "w|west|ouest|ovest|oeste"),
    ):
        header = str(cells.name)
        if (
            mentions(header, name)
            and not mentions(header, "n|north|e|east|negative")
            and not (values < 0).any()
        ):
            values[letters == ""] *= -1
            imported.note(f"{header!r} counts away from north and east, so its signs were turned.")
    if "O" in (seen := {*of_y, *of_x}) and _o_is_west(imported, seen):
        y[of_y == "O"] *= -1
        x[of_x == "O"] *= -1
    crossed_y, crossed_x = np.isin(of_y, ["E", "W", "O"]), np.isin(of_x, ["N", "S"])
    if (crossed := crossed_y & crossed_x).any():
        imported.note(
            f"latitude and longitude are in each other's columns in {imported.rows(crossed)}. "
            "They were put right by their letters."
        )
    y[crossed_y != crossed_x] = np.nan
    return np.where(crossed, x, y), np.where(crossed, y, x)


def _o_is_west(imported: TableImport, letters: set[str]) -> bool:
    if imported.reading.letter_o:
        return imported.reading.letter_o == "west"
    if ("E" in letters) != ("W" in letters):
        return "E" in letters
    raise Question(
        f"{imported.table.name}: longitudes are marked O. Is that east or west?",
        "letter_o",
        {"east": "East (Ost)", "west": "West (ouest, ovest, oeste)"},
    )


def _placed(crs: CRS | None, y: Floats, x: Floats) -> tuple[Floats, Floats]:
    """NaN for what is not on Earth, or is far outside the projection's own area."""
    try:
        lat, lon = (y, x) if crs is None else (np.round(each, 7) for each in to_degrees(crs, x, y))
    except ProjError:
        raise InputError(f"{crs} cannot be turned into degrees. Give another code.") from None
    lon = np.where((lon > 180) & (lon <= 360), lon - 360, lon)
    valid = (np.abs(lat) <= 90) & (np.abs(lon) <= 180)
    if crs and crs.is_projected and (area := crs.area_of_use):
        valid &= (lat > area.south - _MARGIN_DEGREES) & (lat < area.north + _MARGIN_DEGREES)
    return np.where(valid, lat, np.nan), np.where(valid, lon, np.nan)
