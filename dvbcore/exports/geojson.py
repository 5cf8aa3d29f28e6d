"""Stations and coverage as GeoJSON (RFC 7946), for a GIS."""

import json
from collections.abc import Iterable
from typing import Any

import pandas as pd

from dvbcore.arrays import Floats
from dvbcore.coverage import Coverage
from dvbcore.exports.tables import coverage_table, description, records, station_table
from dvbcore.geography.cells import cell_corners, cut_at_date_line
from dvbcore.model.plan import Plan

Geometry = dict[str, Any]


def stations(judged: Coverage, before: Plan | None) -> bytes:
    table = station_table(judged, before)
    return _collection(judged, "stations", table, points(table))


def coverage(judged: Coverage, before: Plan | None) -> bytes:
    table = coverage_table(judged, before)
    return _collection(judged, "coverage", table, testpoint_shapes(judged))


def points(table: pd.DataFrame) -> list[Geometry]:
    places = table[["lon", "lat"]].to_numpy().tolist()
    return [{"type": "Point", "coordinates": place} for place in places]


def testpoint_shapes(judged: Coverage) -> list[Geometry]:
    """Squares where the testpoints are a grid, and points otherwise."""
    corners = cell_corners(judged.instance)
    if corners is None:
        return points(judged.instance.testpoints)
    return [_polygon(cut_at_date_line(cell)) for cell in corners.round(6)]


def _polygon(rings: list[Floats]) -> Geometry:
    polygons = [[ring.round(6).tolist()] for ring in rings]
    if len(polygons) == 1:
        return {"type": "Polygon", "coordinates": polygons[0]}
    return {"type": "MultiPolygon", "coordinates": polygons}


def _collection(
    judged: Coverage, name: str, table: pd.DataFrame, shapes: Iterable[Geometry]
) -> bytes:
    document = {
        "type": "FeatureCollection",
        "name": name,
        "description": description(judged),
        "features": [
            {"type": "Feature", "geometry": shape, "properties": record}
            for shape, record in zip(shapes, records(table), strict=True)
        ],
    }
    return json.dumps(document, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()
