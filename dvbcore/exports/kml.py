"""Stations and coverage as KML, for Google Earth and the like."""

import html
from collections.abc import Mapping
from typing import Any

from dvbcore.coverage import Coverage
from dvbcore.exports.geojson import Geometry, points, testpoint_shapes
from dvbcore.exports.tables import coverage_table, printable, records, station_table
from dvbcore.figures import palette
from dvbcore.figures.maps.coverage_shadings import REASON_COLOURS
from dvbcore.model.plan import Plan

_FILL_OPACITY = "a0"
# A viewer's own balloon would read names as HTML, so ours shows only the escaped description.
_BALLOON = "<BalloonStyle><text>$[description]</text></BalloonStyle>"


def stations(judged: Coverage, before: Plan | None) -> bytes:
    table = station_table(judged, before)
    placemarks = [
        _placemark(record, shape, "on" if record["on"] else "off")
        for record, shape in zip(records(table), points(table), strict=True)
    ]
    styles = [_style("on", palette.ORANGE, 0.8), _style("off", palette.GREY, 0.0)]
    return _document(judged, "stations", styles + placemarks)


def coverage(judged: Coverage, before: Plan | None) -> bytes:
    rows = records(coverage_table(judged, before))
    placemarks = [
        _placemark(record, shape, f"reason{reason}")
        for record, shape, reason in zip(rows, testpoint_shapes(judged), judged.reason, strict=True)
    ]
    styles = [
        _style(f"reason{reason:d}", REASON_COLOURS[reason], 0.0) for reason in judged.rule.reasons
    ]
    return _document(judged, "coverage", styles + placemarks)


def _document(judged: Coverage, what: str, parts: list[str]) -> bytes:
    scenario = judged.instance.scenario
    about = f"{judged.percent:.2f} % of the people are covered under {judged.rule.title}."
    about = f"{about} {scenario.source}".strip()
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<kml xmlns="http://www.opengis.net/kml/2.2"><Document>',
        f"<name>{_text(scenario.name)}: {what}</name>",
        f"<description>{_text(_text(about))}</description>",
        *parts,
        "</Document></kml>\n",
    ]
    return "\n".join(lines).encode()


def _style(name: str, colour: str, label_scale: float) -> str:
    blue_green_red = bytes(reversed(palette.rgb(colour))).hex()
    return (
        f'<Style id="{name}"><IconStyle><color>ff{blue_green_red}</color></IconStyle>'
        f"<LabelStyle><scale>{label_scale}</scale></LabelStyle>"
        f"<PolyStyle><color>{_FILL_OPACITY}{blue_green_red}</color><outline>0</outline></PolyStyle>"
        f"{_BALLOON}</Style>"
    )


def _placemark(record: Mapping[str, Any], shape: Geometry, style: str) -> str:
    given = {name: value for name, value in record.items() if value not in (None, "")}
    balloon = "<br>".join(f"{name}: {_text(_brief(value))}" for name, value in given.items())
    data = "".join(
        f'<Data name="{name}"><value>{_text(value)}</value></Data>'
        for name, value in given.items()
        if name != "name"
    )
    return (
        f"<Placemark><name>{_text(record['name'] or record['id'])}</name>"
        f"<description>{_text(balloon)}</description><styleUrl>#{style}</styleUrl>"
        f"<ExtendedData>{data}</ExtendedData>{_geometry(shape)}</Placemark>"
    )


def _geometry(shape: Geometry) -> str:
    if shape["type"] == "MultiPolygon":
        parts = ({"type": "Polygon", "coordinates": each} for each in shape["coordinates"])
        return f"<MultiGeometry>{''.join(map(_geometry, parts))}</MultiGeometry>"
    is_point = shape["type"] == "Point"
    places = [shape["coordinates"]] if is_point else shape["coordinates"][0]
    listed = " ".join(f"{lon:.6f},{lat:.6f}" for lon, lat in places)
    coordinates = f"<coordinates>{listed}</coordinates>"
    if is_point:
        return f"<Point>{coordinates}</Point>"
    ring = f"<LinearRing>{coordinates}</LinearRing>"
    return f"<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"


def _brief(value: object) -> object:
    return f"{value:.7g}" if isinstance(value, float) else value


def _text(value: object) -> str:
    return html.escape(printable(str(value)), quote=False)
