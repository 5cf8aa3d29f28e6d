"""A map's legend and credit, as HTML with its own styles, for pages and reports."""

from html import escape

import numpy as np

from dvbcore.figures import palette
from dvbcore.figures.maps.scene import Scene
from dvbcore.figures.maps.shading import NOT_DRAWN, Shading
from dvbcore.geography.backdrop import BACKDROP_CREDIT
from dvbcore.wording import power_words

_ROW = "display:flex;flex-wrap:wrap;align-items:center;gap:0 .9em"
_ENTRY = "display:inline-flex;align-items:center;gap:.35em"
STATION_FILL, STATION_RIM, OFF_FILL = "#FFFFFF", "#1B2028", "#565C66"
# A line and its casing.
LINK_COLOURS = {
    "server": (STATION_RIM, STATION_FILL),
    "worst interferer": (palette.YELLOW, STATION_RIM),
}


def legend_html(scene: Scene) -> str:
    """A row for the testpoints' colours, and one for the stations' sizes and colours."""
    colours, stations = [], []
    if scene.shading is not None:
        colours = _colours(scene.shading, "2px" if scene.drawn.cell_km else "50%")
    if scene.largest_kw > 0:
        stations += _sizes(scene)
    if scene.station_shading is not None:
        stations += _colours(scene.station_shading, "50%")
    if scene.links:
        stations += [_heading("Line to"), *map(_line, scene.links)]
    rows = (f'<div style="{_ROW}">{"".join(row)}</div>' for row in (colours, stations) if row)
    return f'<div style="font-size:.82rem;line-height:1.55">{"".join(rows)}</div>'


def credit(scene: Scene) -> str:
    """Where the map's contents came from, as plain text."""
    credited = "Natural Earth" in scene.source and "GeoNames" in scene.source
    parts = [scene.source.strip(), "" if credited else BACKDROP_CREDIT]
    if scene.drawn.merged:
        size = f"{scene.drawn.cell_km:.2g} km"
        parts.insert(0, f"Each square of {size} shows its most populous testpoint.")
    return " ".join(part if part.endswith(".") else f"{part}." for part in parts if part)


def station_colours(scene: Scene) -> list[tuple[str, str]]:
    """Each station's fill and rim: white when on and dark when off, unless it is shaded."""
    colours = [_on_or_off(erp_kw) for erp_kw in scene.stations["erp_kw"]]
    if (shading := scene.station_shading) is not None:
        for s in np.flatnonzero(shading.classes != NOT_DRAWN):
            colours[s] = (shading.colours[shading.classes[s]], STATION_RIM)
    return colours


def _on_or_off(erp_kw: float) -> tuple[str, str]:
    return (OFF_FILL, palette.PALE_GREY) if erp_kw == 0 else (STATION_FILL, STATION_RIM)


def _colours(shading: Shading, corner: str) -> list[str]:
    entries = [
        _entry(label, 12, colour, palette.translucent(palette.GREY, 0.6), corner)
        for k, (label, colour) in enumerate(zip(shading.labels, shading.colours, strict=True))
        if (shading.classes == k).any()
    ]
    return [_heading(shading.title), *entries] if entries else []


def _sizes(scene: Scene) -> list[str]:
    top_kw = 10 ** np.floor(np.log10(scene.largest_kw))
    powers = [scene.largest_kw, top_kw / 10, top_kw / 1_000]
    if (scene.stations["erp_kw"] == 0).any():
        powers.append(0)
    entries = [
        _entry(power_words(erp_kw), 2 * float(scene.radius_px(erp_kw)), *_on_or_off(erp_kw), "50%")
        for erp_kw in powers
    ]
    return [_heading("Station ERP"), *entries]


def _heading(title: str) -> str:
    return f'<b style="font-weight:600">{escape(title)}</b>'


def _line(role: str) -> str:
    line, casing = LINK_COLOURS[role]
    look = f"width:16px;height:3px;background:{line};outline:1px solid {casing}"
    return f'<span style="{_ENTRY}"><span style="{look}"></span>{role}</span>'


def _entry(label: str, size_px: float, fill: str, rim: str, corner: str) -> str:
    swatch = (
        f"flex:none;box-sizing:content-box;width:{size_px:.1f}px;height:{size_px:.1f}px;"
        f"background:{fill};border:1px solid {rim};border-radius:{corner};print-color-adjust:exact"
    )
    # Swatches without a label of their own close up to share the next one's.
    entry = _ENTRY if label else f"{_ENTRY};margin-right:-.8em"
    return f'<span style="{entry}"><span style="{swatch}"></span>{escape(label)}</span>'
