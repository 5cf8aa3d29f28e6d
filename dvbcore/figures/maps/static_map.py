"""A scene as inline SVG: it needs no script, font or network, and prints sharply."""

from collections.abc import Iterator
from html import escape

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.figures.maps import frame as frames
from dvbcore.figures.maps import landmarks
from dvbcore.figures.maps.frame import Frame
from dvbcore.figures.maps.legend import credit, legend_html, station_colours
from dvbcore.figures.maps.scene import Scene
from dvbcore.figures.maps.shading import Shading
from dvbcore.figures.maps.town_labels import town_labels
from dvbcore.figures.palette import map_colours

_COLOURS = map_colours(dark=False)
_SEAM_PX = 0.4


def static_map(scene: Scene, *, width: int = 720, height: int = 520, credited: bool = True) -> str:
    """A `<figure>` of map, legend and credit that scales to its column. Users' text is escaped."""
    small_print = f'<div style="font-size:.7rem;opacity:.7">{escape(credit(scene))}</div>'
    return (
        f'<figure style="margin:0;break-inside:avoid">{map_svg(scene, width, height)}'
        f"<figcaption>{legend_html(scene)}{small_print if credited else ''}</figcaption></figure>"
    )


def map_svg(scene: Scene, width: int = 720, height: int = 520) -> str:
    """The picture alone."""
    frame = frames.fitted(scene, width, height)
    title = escape(f"Map: {scene.shading.title if scene.shading else 'stations'}")
    parts = [
        f'<rect width="{width}" height="{height}" fill="{_COLOURS.sea}"/>',
        _land(frame),
        *(_testpoints(scene, scene.shading, frame) if scene.shading else ()),
        *_landmarks(scene, frame),
        *_stations(scene, frame),
        *_towns(scene, frame),
        _scale_bar(frame),
    ]
    return (
        f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{title}" '
        'font-family="sans-serif" font-size="11" stroke-linejoin="round" '
        f'style="display:block;width:100%;height:auto">{"".join(parts)}</svg>'
    )


def _land(frame: Frame) -> str:
    return f'<path fill="{_COLOURS.land}" d="{_lines(frames.land(frame, 1.1), frame)}"/>'


def _landmarks(scene: Scene, frame: Frame) -> Iterator[str]:
    if hills := landmarks.relief_in(scene, frame):
        west, south, east, north = hills.bounds
        (left, right), (top, bottom) = frame.project([north, south], [west, east])
        box = f'x="{left:.1f}" y="{top:.1f}" width="{right - left:.1f}" height="{bottom - top:.1f}"'
        yield f'<image {box} preserveAspectRatio="none" href="{hills.address}"/>'
    for lines, opacity in ((landmarks.borders(frame), 0.25), (landmarks.coasts(frame, 1.1), 0.55)):
        look = f'fill="none" stroke="{_COLOURS.ink}" stroke-opacity="{opacity}" stroke-width=".7"'
        yield f'<path {look} d="{_lines(lines, frame)}"/>'


def _lines(lines: list[Floats], frame: Frame) -> str:
    """To the nearest half pixel, which keeps the file small."""
    outlines = []
    for line in lines:
        points = np.round(2 * np.transpose(frame.project(line[:, 1], line[:, 0]))) / 2
        points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
        outlines.append("M" + " ".join(f"{x:g},{y:g}" for x, y in points.tolist()))
    return "".join(outlines)


def _testpoints(scene: Scene, shading: Shading, frame: Frame) -> Iterator[str]:
    """One path for each class, which keeps the file small and quick to print."""
    drawn = scene.drawn
    x, y = frame.project(drawn.lat, frame.unwrapped(drawn.lon))
    if drawn.cell_km is None:
        radius = scene.dot_radius_px
        shape = "M{0:.1f},{1:.1f}a{2:.1f},{2:.1f} 0 1 1 0,.01z"
        numbers = np.array([x - radius, y, radius])
    else:
        a, b = scene.cell_corner * (drawn.cell_km * frame.px_per_km(drawn.lat) + _SEAM_PX) / 2
        shape = "M{:.1f},{:.1f}l{:.1f},{:.1f} {:.1f},{:.1f} {:.1f},{:.1f}z"
        numbers = np.array([x + a, y - b, -a - b, b - a, b - a, a + b, a + b, a - b])
    for k, colour in enumerate(shading.colours):
        if (chosen := shading.classes[drawn.rows] == k).any():
            yield f'<path fill="{colour}" d="{"".join(map(shape.format, *numbers[:, chosen]))}"/>'


def _stations(scene: Scene, frame: Frame) -> Iterator[str]:
    x, y = frame.project(scene.stations["lat"], frame.unwrapped(scene.stations["lon"]))
    radius, colours = scene.station_radius_px, station_colours(scene)
    for s in np.argsort(-radius, kind="stable"):
        fill, rim = colours[s]
        yield _circle(x[s], y[s], radius[s], fill, rim, 0.8)
    for lat, lon, ring in scene.marks:
        east, south = map(float, frame.project(lat, frame.unwrapped(lon)))
        yield _circle(east, south, ring, "none", _COLOURS.ink, 2)


def _circle(x: float, y: float, radius: float, fill: str, rim: str, rim_px: float) -> str:
    look = f'fill="{fill}" stroke="{rim}" stroke-width="{rim_px}"'
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" {look}/>'


def _towns(scene: Scene, frame: Frame) -> Iterator[str]:
    for lon, lat, name, (right, down) in town_labels(scene, frame):
        x, y = map(float, frame.project(lat, lon))
        yield _label(x + right, y + down + 4, name)


def _scale_bar(frame: Frame) -> str:
    px_per_km = float(frame.px_per_km(frame.lat))
    lengths_km = np.outer(10.0 ** np.arange(-2, 5), [1, 2, 5]).ravel()
    length_km = lengths_km[lengths_km * px_per_km <= frame.width / 6][-1]
    length_px, y = length_km * px_per_km, frame.height - 16
    bar = f'<path d="M14,{y}v4h{length_px:.1f}v-4" fill="none" stroke="{_COLOURS.ink}"/>'
    return bar + _label(14 + length_px / 2, y - 1, f"{length_km:g} km")


def _label(x: float, y: float, text: str) -> str:
    look = f'fill="{_COLOURS.ink}" stroke="{_COLOURS.halo}" stroke-width="2.5" paint-order="stroke"'
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="middle" {look}>{escape(text)}</text>'
