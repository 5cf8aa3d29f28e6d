"""A vector file's polygons, as the boundary of the area to plan."""

import re
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from dvbcore.arrays import Floats
from dvbcore.errors import InputError, some_of
from dvbcore.geography.boundary import Boundary
from dvbcore.geography.projections import to_degrees
from dvbcore.io.text import tidy, words
from dvbcore.io.vectors.files import read_layers
from dvbcore.io.vectors.layer import Feature, Layer, parts_of

# How a column of names is headed: in several languages, and as in LAD23NM or DEN_REG.
_NAME_HEADER = re.compile(
    r"name|\bnom|naam|navn|namn|nazwa|nazev|nimi|pavadinimas|\bden\b|\bgen\b|libell|\dnm$|"
    r"label|title|region|county|provin|district|comune|commune"
)
_CODE_HEADER = re.compile(r"\b(id|cod|code|type)\b")
# A straight edge in a projection is a curve in degrees, so long ones are cut up first.
_PIECES_OF_A_SIDE = 100


def boundary(data: bytes, name: str, name_column: str | None) -> Boundary:
    layers, notes = read_layers(data, name)
    shapes = [(layer, _with_polygons(layer)) for layer in layers]
    shapes = [(layer, features) for layer, features in shapes if features]
    if not shapes:
        raise InputError(f"{name}: it holds no polygons. Give the area as polygons.", *notes)
    count = sum(len(features) for _, features in shapes)
    if others := sum(len(layer.features) for layer in layers) - count:
        notes += (f"{name}: features that are not polygons were left out: {others:,}.",)
    named: list[tuple[str, shapely.Polygon]] = []
    stem, number = PurePosixPath(name).stem, 0
    try:
        for layer, features in shapes:
            column = _name_column([each.properties for each in features], name_column)
            if column and words(column) != "name":
                notes += (f"{name}: the regions are named from the column {column}.",)
            for geometry, properties in features:
                number += 1
                label = _text(properties.get(column)) or (f"{stem} {number}" if count > 1 else stem)
                for polygon in parts_of(geometry, shapely.Polygon):
                    named += [(label, part) for part in _in_degrees(polygon, layer.crs, label)]
        if not named:
            raise InputError("its polygons enclose nothing. Draw them again.")
    except InputError as error:
        raise error.within(name) from None
    return Boundary(name, named, notes)


def _with_polygons(layer: Layer) -> list[Feature]:
    return [each for each in layer.features if parts_of(each.geometry, shapely.Polygon)]


def _name_column(records: list[dict[str, Any]], wanted: str | None) -> str:
    headers = list(dict.fromkeys(header for record in records for header in record))
    if wanted:
        if matches := [header for header in headers if words(header) == words(wanted)]:
            return matches[0]
        raise InputError(f"there is no column {wanted!r}. Choose from {some_of(headers, 12)}.")

    def promise(header: str) -> tuple[bool, bool, bool, int]:
        values = {_text(record.get(header)) for record in records} - {""}
        wordy = {value for value in values if re.search(r"[^\W\d]", value)}
        plain = words(header)
        is_named = bool(_NAME_HEADER.search(plain)) and not _CODE_HEADER.search(plain)
        lettered = sum(not re.search(r"\d", value) for value in wordy)
        return plain == "name" and bool(wordy), is_named and bool(wordy), bool(values), lettered

    return max(headers, key=promise, default="")


def _text(value: Any) -> str:
    if value is None or isinstance(value, dict | list):
        return ""
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    return " ".join(tidy(text.encode(errors="replace").decode()).split())


def _in_degrees(polygon: shapely.Polygon, crs: CRS | None, label: str) -> list[shapely.Polygon]:
    """Valid polygons in WGS 84. One that crosses 180° runs on beyond it."""
    wild = InputError(
        f"{label} lies off the Earth. Save the file with its projection (a shapefile's .prj), or "
        "in WGS 84 with the longitude first."
    )
    if not (abs(shapely.get_coordinates(polygon)) < 1e9).all():
        raise wild
    west, south, east, north = polygon.bounds
    if crs is not None and crs.is_projected and (side := max(east - west, north - south)) > 1:
        step = side / _PIECES_OF_A_SIDE
        rings = [shapely.segmentize(ring, step) for ring in shapely.get_rings(polygon)]
    else:
        rings = list(shapely.get_rings(polygon))
    outlines: list[Floats] = []
    for ring in rings:
        lon, lat = shapely.get_coordinates(ring).T
        if crs is not None:
            lat, lon = to_degrees(crs, lon, lat)
        if not ((abs(lat) <= 90.001) & (abs(lon) <= 360)).all():
            raise wild
        if not (abs(lon) == 180).any():
            lon = np.unwrap(lon, period=360)
        if outlines:
            lon = lon - 360 * np.round((lon.mean() - outlines[0][:, 0].mean()) / 360)
        outlines.append(np.column_stack([lon, lat]))
    valid = shapely.make_valid(shapely.Polygon(outlines[0], outlines[1:]), method="structure")
    return parts_of(valid, shapely.Polygon)
