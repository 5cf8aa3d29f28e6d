"""A scene as a pydeck map. It asks for nothing from the network unless `online` is set.

Rows are bare lists, because the browser's time goes on reading the JSON. Each row that has a
tooltip is [lon, lat, its index in the scene's table, tooltip title, tooltip text, ...].
A station's goes on with its radius in pixels, its two colours, and whether it is always named.
"""

import json
from functools import lru_cache
from typing import Any
from urllib.parse import quote

import numpy as np
import pydeck as pdk
from pydeck.bindings import json_tools

from dvbcore.figures.maps import frame as frames
from dvbcore.figures.maps.frame import Frame
from dvbcore.figures.maps.landmarks import LAND_BEYOND_VIEW
from dvbcore.figures.maps.legend import LINK_COLOURS, station_colours
from dvbcore.figures.maps.scene import Scene
from dvbcore.figures.maps.shading import Shading
from dvbcore.figures.maps.town_labels import town_labels
from dvbcore.figures.palette import MapColours, map_colours, rgb
from dvbcore.model.geometry import KM_PER_DEGREE
from dvbcore.wording import place_names, power_words

_POSITION = "[this[0],this[1]]"
_PIXELS = '"pixels"'  # pydeck reads a string as an expression unless it is quoted twice
# A slight overlap hides the seams between cells.
_OVERLAP = 1.05
_CORNERS = (
    ("+this[7]", "+this[8]"),
    ("-this[8]", "+this[7]"),
    ("-this[7]", "-this[8]"),
    ("+this[8]", "-this[7]"),
)
_TOOLTIP = {
    "html": "<b>{3}</b><br>{4}",
    "style": {"background": "#1B2028", "color": "#FFF", "fontSize": "13px", "borderRadius": "6px"},
}


class _CompactDeck(pdk.Deck):
    def to_json(self) -> str:
        return str(json_tools.serialize(self, compact=True))


def deck(
    scene: Scene,
    *,
    dark: bool = False,
    online: bool = False,
    width: int = 640,
    height: int = 440,
    with_towns: bool = True,
) -> pdk.Deck:
    """The map, fitted to `width` × `height` pixels. The dashboard names the towns itself."""
    frame, colours = frames.fitted(scene, width, height), map_colours(dark)
    layers = []
    if scene.shading is not None:
        layers.append(_testpoints(scene, scene.shading, frame, online))
    if scene.links:
        layers.append(_links(scene, frame))
    layers += [_stations(scene, frame), _marks(scene, frame, colours)]
    if with_towns and not online:
        layers.append(_towns(scene, frame, colours))
    return _CompactDeck(
        layers,
        initial_view_state=pdk.ViewState(latitude=frame.lat, longitude=frame.lon, zoom=frame.zoom),
        map_provider="carto" if online else None,
        map_style=("dark" if dark else "light") if online else _offline_style(frame, colours),
        tooltip=_TOOLTIP,
    )


@lru_cache(maxsize=32)
def _offline_style(frame: Frame, colours: MapColours) -> str:
    """Sea and land as a base map, which the browser does not draw again when the data changes.

    With no style at all it would fetch Carto's, and a style given as a dict crashes it.
    """
    polygons = [[ring.round(3).tolist()] for ring in frames.land(frame, LAND_BEYOND_VIEW)]
    land = {"type": "geojson", "data": {"type": "MultiPolygon", "coordinates": polygons}}
    coast = {"line-color": colours.coast, "line-width": 0.8}
    layers = [
        {"id": "sea", "type": "background", "paint": {"background-color": colours.sea}},
        {"id": "land", "type": "fill", "source": "land", "paint": {"fill-color": colours.land}},
        {"id": "coast", "type": "line", "source": "land", "paint": coast},
    ]
    style = {"version": 8, "sources": {"land": land}, "layers": layers}
    return "data:application/json," + quote(json.dumps(style, separators=(",", ":")), safe="[],")


def _testpoints(scene: Scene, shading: Shading, frame: Frame, online: bool) -> pdk.Layer:
    drawn, names = scene.drawn, scene.testpoint_names or place_names(scene.testpoints)
    people = scene.testpoints["population"].tolist()
    rows = drawn.rows.tolist()
    columns = [
        frame.unwrapped(drawn.lon).round(4).tolist(),
        drawn.lat.round(4).tolist(),
        rows,
        [_text(names[t]) for t in rows],
        [_note(f"{people[t]:,.0f} people", shading.notes[t]) for t in rows],
        shading.classes[drawn.rows].tolist(),
    ]
    shared: dict[str, Any] = {
        "id": "testpoints" if drawn.cell_km else "testpoints-as-dots",
        "get_fill_color": f"({[rgb(colour) for colour in shading.colours]})[this[5]]",
        "opacity": 0.4 if online else 1,
        "pickable": True,
    }
    if drawn.cell_km is None:
        columns.append(scene.dot_radius_px.round(1).tolist())
        return _circles(_rows(columns), get_radius="this[6]", **shared)
    tall = round(drawn.cell_km / KM_PER_DEGREE / 2 * (1 if online else _OVERLAP), 6)
    columns.append((tall / np.cos(np.radians(drawn.lat))).round(4).tolist())
    columns += scene.cell_corner.round(2).tolist()
    square = ",".join(
        f"[this[0]{east}*this[6],this[1]{north}*{tall:f}]" for east, north in _CORNERS
    )
    return pdk.Layer("SolidPolygonLayer", _rows(columns), get_polygon=f"[{square}]", **shared)


def _stations(scene: Scene, frame: Frame) -> pdk.Layer:
    stations, colours, named = scene.stations, station_colours(scene), scene.named_stations
    erp_kw = stations["erp_kw"].to_numpy(float)
    notes = scene.station_shading.notes if scene.station_shading else [""] * len(stations)
    powers = ["no ERP given" if np.isnan(power) else power_words(power) for power in erp_kw]
    rows = _rows(
        [
            frame.unwrapped(stations["lon"]).round(4).tolist(),
            stations["lat"].round(4).tolist(),
            list(range(len(stations))),
            [_text(name) for name in place_names(stations)],
            [_note(f"Station, {power}", note) for power, note in zip(powers, notes, strict=True)],
            scene.station_radius_px.round(1).tolist(),
            [rgb(fill) for fill, _ in colours],
            [rgb(rim) for _, rim in colours],
            [int(s in named) for s in range(len(stations))],
        ]
    )
    return _circles(
        sorted(rows, key=lambda row: -row[5]),
        id="stations",
        get_radius="this[5]",
        get_fill_color="this[6]",
        get_line_color="this[7]",
        get_line_width=0.9,
        stroked=True,
        pickable=True,
    )


def _links(scene: Scene, frame: Frame) -> pdk.Layer:
    lines = [
        [np.column_stack([frame.unwrapped(ends[:, 1]), ends[:, 0]]).tolist(), width, rgb(colour)]
        for role, ends in scene.links.items()
        for width, colour in ((5, LINK_COLOURS[role][1]), (2.6, LINK_COLOURS[role][0]))
    ]
    return pdk.Layer(
        "LineLayer",
        lines,
        id="links",
        get_source_position="this[0][0]",
        get_target_position="this[0][1]",
        get_width="this[1]",
        get_color="this[2]",
    )


def _towns(scene: Scene, frame: Frame, colours: MapColours) -> pdk.Layer:
    return pdk.Layer(
        "TextLayer",
        [list(label) for label in town_labels(scene, frame)],
        id="towns",
        get_position=_POSITION,
        get_text="this[2]",
        get_size=11,
        get_pixel_offset="this[3]",
        get_color=rgb(colours.ink),
        character_set='"auto"',  # or "Città" loses its last letter
        font_family='"sans-serif"',
        font_weight=500,
        font_settings={"fontSize": 24},
        background=True,
        get_background_color=[*rgb(colours.halo), 205],
        background_padding=[2, 0],
        pickable=False,
    )


def _marks(scene: Scene, frame: Frame, colours: MapColours) -> pdk.Layer:
    rings = [
        [float(frame.unwrapped(lon)), lat, radius, width, rgb(colour)]
        for lat, lon, radius in scene.marks
        for width, colour in ((5, colours.halo), (2.2, colours.ink))
    ]
    return _circles(
        rings,
        id="marks",
        get_radius="this[2]",
        get_line_width="this[3]",
        get_line_color="this[4]",
        stroked=True,
        filled=False,
        pickable=False,
    )


def _circles(rows: list[Any], **look: Any) -> pdk.Layer:
    units = {"radius_units": _PIXELS, "line_width_units": _PIXELS}
    return pdk.Layer("ScatterplotLayer", rows, get_position=_POSITION, **units, **look)


def _rows(columns: list[Any]) -> list[tuple[Any, ...]]:
    return list(zip(*columns, strict=True))


def _note(fact: str, note: str) -> str:
    return f"{fact}, {note}" if note else fact


def _text(name: str) -> str:
    """deck.gl runs any string that starts with @@ as an expression, even in a row of data."""
    return f"\u200b{name}" if name.startswith("@@") else name
