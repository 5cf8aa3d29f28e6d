"""Sites and areas from KML, KMZ, GeoPackage, zipped shapefiles and GeoJSON.

A file is read from its bytes alone: nothing in it can make us open another file or an address.
"""

from dvbcore.io.vectors.areas import read_area
from dvbcore.io.vectors.detect import SUFFIXES, is_vector
from dvbcore.io.vectors.points import GEOMETRY_HEADERS, PointTable, read_points

__all__ = ["GEOMETRY_HEADERS", "SUFFIXES", "PointTable", "is_vector", "read_area", "read_points"]
