"""KML's placemarks, folder by folder.

GDAL is kept from KML: it cannot be held to one driver, and other XML formats open files.
"""

import html
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import shapely
from pyproj import CRS

from dvbcore.errors import InputError
from dvbcore.io.text import decode
from dvbcore.io.vectors.layer import FEATURES, Contents, Feature, Layer

_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']((?!utf)[\w-]+)""", re.I)
_DECLARATION = re.compile(r"\A<\?xml[^>]*>")
# Google Earth opens files that use a prefix without declaring it, so prefixes are dropped.
_PREFIX = re.compile(r"(</?)\w+:(?=\w)|\sxsi:\w+=\"[^\"<>]*\"")
_TABLE_ROW = re.compile(r"<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>\s*</tr>", re.I)
_LINE_END = re.compile(r"<br\s*/?>|</p>|</div>|\n", re.I)
_LABELLED = re.compile(r"([^:=]{1,40})[:=](?!//)(.*)")
_LINKS = "it links to other files (NetworkLink), which are not followed."


def read_kml(data: bytes, name: str) -> Contents:
    root = _parsed(data)
    folders: dict[str, list[Feature]] = {}
    for number, (folder, placemark) in enumerate(_placemarks(root, name), 1):
        FEATURES.check(number)
        try:
            geometry = _geometry(placemark)
        except (ValueError, shapely.errors.ShapelyError):
            raise InputError(
                f"placemark {number}: its coordinates are malformed. Give longitude,latitude in "
                "degrees, with decimal points."
            ) from None
        folders.setdefault(folder, []).append(Feature(geometry, _properties(placemark)))
    has_links = root.find(".//NetworkLink") is not None
    layers = [Layer(folder, features, CRS(4326)) for folder, features in folders.items()]
    return Contents(layers, (_LINKS,) if has_links else ())


def _parsed(data: bytes) -> Element:
    declared = _DECLARED.match(data)
    text = decode(data, declared[1].decode() if declared else None).text.strip()
    if re.search(r"<!ENTITY|<!DOCTYPE(?!\s+html)", text, re.I):
        raise InputError("it has a DOCTYPE, which KML does not use. Remove that line.")
    try:
        root = ElementTree.fromstring(_PREFIX.sub(r"\1", _DECLARATION.sub("", text)))
    except ElementTree.ParseError as error:
        raise InputError(
            f"line {error.position[0]}: this KML is damaged or cut short. Save it again."
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _placemarks(root: Element, name: str) -> Iterator[tuple[str, Element]]:
    """Each placemark in the file's order, with the name of its nearest folder."""
    waiting = [(name, root)]
    while waiting:
        folder, element = waiting.pop()
        if element.tag == "Placemark":
            yield folder, element
        elif element.tag in ("kml", "Document", "Folder"):
            folder = element.findtext("name", "").strip() or folder
            waiting += [(folder, child) for child in reversed(element)]


def _geometry(placemark: Element) -> shapely.Geometry | None:
    parts = [shapely.Point(*x) for x in map(_places, placemark.iter("Point")) if len(x) == 1]
    if any(len(_places(point)) > 1 for point in placemark.iter("Point")):
        raise ValueError
    parts += [shapely.LineString(_places(line)) for line in placemark.iter("LineString")]
    for polygon in placemark.iter("Polygon"):
        outer, *_ = map(_places, polygon.findall("outerBoundaryIs/LinearRing"))
        holes = [_places(ring) for ring in polygon.findall("innerBoundaryIs/LinearRing")]
        parts.append(shapely.Polygon(outer, holes))
    return shapely.GeometryCollection(parts) if parts else None


def _places(element: Element) -> list[tuple[float, float]]:
    text = " ".join(element.findtext("coordinates", "").split())
    places = []
    for place in text.replace(", ", ",").replace(" ,", ",").split():
        lon, lat, *height = map(float, place.split(","))
        if len(height) > 1:
            raise ValueError
        places.append((lon, lat))
    return places


def _properties(placemark: Element) -> dict[str, str]:
    data = {
        element.get("name", ""): element.findtext("value", element.text or "").strip()
        for element in placemark.iterfind("ExtendedData//*")
        if element.tag in ("Data", "SimpleData")
    }
    data = data or _described(placemark.findtext("description", ""))
    name = placemark.findtext("name", "").strip()
    is_named = any(key.lower() == "name" and value for key, value in data.items())
    return data if is_named or not name else {"name": ""} | data | {"name": name}


def _described(description: str) -> dict[str, str]:
    """The values in a balloon: a table of two columns, as GIS programs write, or `label: value`."""
    pairs = _TABLE_ROW.findall(description)
    if not pairs:
        lines = (re.sub(r"<[^<>]*>", "", line) for line in _LINE_END.split(description))
        pairs = [found.groups() for line in lines if (found := _LABELLED.fullmatch(line.strip()))]
    values = {html.unescape(key).strip(" :"): html.unescape(text).strip() for key, text in pairs}
    return {key: "" if value == "<Null>" else value for key, value in values.items()}
