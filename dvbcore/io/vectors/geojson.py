"""GeoJSON, through shapely. GDAL is kept from it, since it would fetch a linked projection."""

import json
import re
from typing import Any

import shapely
from pyproj import CRS
from shapely.geometry import shape

from dvbcore.errors import InputError
from dvbcore.geography.projections import stated_crs
from dvbcore.io.text import decode
from dvbcore.io.vectors.layer import FEATURES, Contents, Feature, Layer

_CODE = re.compile(r"(EPSG|ESRI)\b.*?(\d{4,6})\s*$", re.I)
_MALFORMED = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError)


def read_geojson(data: bytes, name: str) -> Contents:
    try:
        document = json.loads(decode(data).text)
        listed = document["features"] if document["type"] == "FeatureCollection" else [document]
        FEATURES.check(len(listed))
        features = [_feature(each, number) for number, each in enumerate(listed, 1)]
        return Contents([Layer(name, features, _crs(document.get("crs")))])
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not JSON ({error.msg}). Mend it.") from None
    except (*_MALFORMED, RecursionError):
        raise InputError("this is not GeoJSON. Give a FeatureCollection.") from None


def _feature(feature: dict[str, Any], number: int) -> Feature:
    properties = dict(feature.get("properties") or {})
    if "id" in feature:
        properties.setdefault("id", feature["id"])
    is_bare = "coordinates" in feature or "geometries" in feature
    geometry = feature if is_bare else feature.get("geometry")
    try:
        return Feature(shape(geometry) if geometry else None, properties)
    except (*_MALFORMED, shapely.errors.ShapelyError):
        raise InputError(f"feature {number}: its geometry is malformed. Mend it.") from None


def _crs(stated: dict[str, Any] | None) -> CRS | None:
    if not stated:
        return None
    details = stated.get("properties") or {}
    name = str(details.get("name") or f"{stated.get('type')}:{details.get('code')}")[:200]
    if "CRS84" in name.upper():
        return CRS(4326)
    if not (code := _CODE.search(name)):
        raise InputError(
            "its projection is a link, or has no EPSG code. Links are not followed: save it in "
            "WGS 84."
        )
    return stated_crs(f"{code[1].upper()}:{code[2]}")
