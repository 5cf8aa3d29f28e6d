"""Sites and areas from KML, KMZ, GeoPackage, zipped shapefiles and GeoJSON.

A file is read from its bytes alone: nothing in it can make us open another file or an address.
Every table is asked `is_vector`, so the readers and their libraries are imported late.
"""

from typing import TYPE_CHECKING

from dvbcore.io.vectors.detect import SUFFIXES, is_vector
from dvbcore.io.vectors.point_table import GEOMETRY_HEADERS, PointTable

if TYPE_CHECKING:
    from dvbcore.geography.boundary import Boundary

__all__ = ["GEOMETRY_HEADERS", "SUFFIXES", "PointTable", "is_vector", "read_area", "read_points"]


def read_points(data: bytes, name: str, layer: str | None = None) -> PointTable:
    """The points of one layer or folder, or else of all, with a `layer` column if several."""
    from dvbcore.io.vectors.points import point_table

    return point_table(data, name, layer)


def read_area(data: bytes, name: str, name_column: str | None = None) -> "Boundary":
    """Every polygon of every layer. Those with one name make one region."""
    from dvbcore.io.vectors.areas import boundary

    return boundary(data, name, name_column)
