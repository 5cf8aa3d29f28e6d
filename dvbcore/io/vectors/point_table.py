"""What the points of a vector file are read into."""

from typing import Any, NamedTuple

GEOMETRY_HEADERS = ("geometry longitude", "geometry latitude")


class PointTable(NamedTuple):
    """Each row opens with a longitude and a latitude, or None twice where it has no position.

    `crs` is EPSG:4326, unless the file states no projection: then it is empty, and the positions
    are as written. `layers` names every layer that has points.
    """

    headers: list[str]
    rows: list[list[Any]]
    layers: tuple[str, ...]
    notes: tuple[str, ...]
    crs: str
