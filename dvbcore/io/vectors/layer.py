"""What every vector format is read into."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import shapely
from pyproj import CRS

from dvbcore.capacity import Capacity

FEATURES = Capacity(2_000_000, "features", "Cut the layer to the area that you plan.")


class Feature(NamedTuple):
    geometry: shapely.Geometry | None
    properties: dict[str, Any]


@dataclass(frozen=True)
class Layer:
    """A table of a GeoPackage, a shapefile or a KML folder. `crs` is None where none is stated."""

    name: str
    features: list[Feature]
    crs: CRS | None


class Contents(NamedTuple):
    layers: list[Layer]
    notes: tuple[str, ...] = ()


def parts_of(geometry: shapely.Geometry | None, kind: type) -> list[Any]:
    """The points or polygons in a geometry, however deep its collections are."""
    found, waiting = [], [] if geometry is None else [geometry]
    while waiting:
        part = waiting.pop()
        if not part.is_empty and isinstance(part, kind):
            found.append(part)
        waiting += reversed(list(getattr(part, "geoms", ())))
    return found
