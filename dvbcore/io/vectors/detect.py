"""Tell a vector file by its content, whatever its name."""

import io
import re
import zipfile
from pathlib import PurePosixPath
from typing import Literal

from dvbcore.io.text import decode

SUFFIXES = ("kml", "kmz", "gpkg", "zip", "geojson", "json")
ZIPPED_SUFFIXES = (".shp", ".kml", ".gpkg", ".geojson", ".json")
Format = Literal["zip", "geopackage", "shapefile", "kml", "geojson"]

_SIGNATURES: dict[bytes, Format] = {
    b"PK\x03\x04": "zip",
    b"SQLite format 3\0": "geopackage",
    b"\0\0\x27\x0a": "shapefile",
}
_WORKBOOK_PARTS = {"[Content_Types].xml", "mimetype"}
_KML = re.compile(r"<(\w+:)?(kml|Placemark)[\s>]")
_GEOJSON = re.compile(
    r'"type"\s*:\s*"(Feature|FeatureCollection)"|\A\s*\{\s*("(bbox|coordinates)"\s*:[^"]*)?'
    r'"type"\s*:\s*"(Polygon|MultiPolygon|GeometryCollection)"'
)
_ENDS = 100_000


def format_of(data: bytes) -> Format | None:
    for signature, found in _SIGNATURES.items():
        if data.startswith(signature):
            return found
    start = data[:_ENDS].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if not start.startswith((b"<", b"{", b"```")):
        return None
    text = decode(data).text.strip()
    if text.startswith("<"):
        return "kml" if _KML.search(text[:_ENDS]) else None
    return "geojson" if text.startswith("{") and _GEOJSON.search(text) else None


def is_vector(data: bytes) -> bool:
    """False for workbooks, which are zips too, and for JSON that is not GeoJSON."""
    if (found := format_of(data)) != "zip":
        return found is not None
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        return False
    return _WORKBOOK_PARTS.isdisjoint(names) and any(
        PurePosixPath(name).suffix.lower() in ZIPPED_SUFFIXES for name in names
    )
