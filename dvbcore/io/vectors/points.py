"""A vector file's points, as the rows of a table."""

from typing import Any

import numpy as np
import shapely

from dvbcore import capacity
from dvbcore.errors import InputError, some_of
from dvbcore.geography.projections import to_degrees
from dvbcore.io.text import words
from dvbcore.io.vectors.files import read_layers
from dvbcore.io.vectors.layer import Layer, parts_of
from dvbcore.io.vectors.point_table import GEOMETRY_HEADERS, PointTable

_DEGREE_DECIMALS = 9


def point_table(data: bytes, name: str, layer: str | None) -> PointTable:
    layers, notes = read_layers(data, name)
    chosen = [each for each in layers if _has_points(each)]
    if not chosen:
        chosen = [x for x in layers if x.features and all(f.geometry is None for f in x.features)]
    if not chosen:
        problem = (
            "feature 1 is not a point, nor is any other. Export the layer's centroids."
            if any(each.features for each in layers)
            else "it holds no points. Save the sites themselves in it."
        )
        raise InputError(f"{name}: {problem}", *notes)
    names = tuple(dict.fromkeys(each.name for each in chosen))
    if layer:
        layers = chosen = [each for each in chosen if words(each.name) == words(layer)]
        if not chosen:
            raise InputError(f"{name}: no layer {layer!r} has points. Choose {some_of(names, 12)}.")
    elif len(names) > 1:
        notes += (f"{name}: all its layers of points were read: {some_of(names, 8)}.",)
    is_stated = {each.crs is not None for each in chosen}
    records = [
        record | ({"layer": each.name} if len(chosen) > 1 and "layer" not in record else {})
        for each in chosen
        for record in _records(each, name)
    ]
    if (others := sum(len(each.features) for each in layers) - len(records)) > 0:
        notes += (f"{name}: features that are not points were left out: {others:,}.",)
    headers = list(dict.fromkeys(header for record in records for header in record))
    capacity.SHEET_CELLS.check(len(headers) * len(records))
    rows = [[record.get(header) for header in headers] for record in records]
    return PointTable(headers, rows, names, notes, "EPSG:4326" if all(is_stated) else "")


def _has_points(layer: Layer) -> bool:
    return any(parts_of(feature.geometry, shapely.Point) for feature in layer.features)


def _records(layer: Layer, name: str) -> list[dict[str, Any]]:
    places, properties = [], []
    for number, (geometry, values) in enumerate(layer.features, 1):
        points = parts_of(geometry, shapely.Point)
        if len(points) > 1:
            raise InputError(
                f"{name}: feature {number} of {layer.name} is not a point, but {len(points)} of "
                "them. Split it into single points."
            )
        if points or geometry is None or geometry.is_empty:
            places.append((points[0].x, points[0].y) if points else (np.nan, np.nan))
            properties.append(values)
    x, y = np.array(places).T
    placed = ~np.isnan(x)
    if layer.crs is not None:
        y, x = np.round(to_degrees(layer.crs, x, y), _DEGREE_DECIMALS)
    if (wild := np.flatnonzero(placed & ~(np.isfinite(x) & np.isfinite(y)))).size:
        raise InputError(
            f"{name}: point {wild[0] + 1} of {layer.name} lies outside its projection. Check the "
            "layer's projection."
        )
    positions = np.where(placed, np.array([x, y], object), np.array(None)).T.tolist()
    return [
        dict(zip(GEOMETRY_HEADERS, position, strict=True))
        | {key: value for key, value in values.items() if key not in GEOMETRY_HEADERS}
        for position, values in zip(positions, properties, strict=True)
    ]
