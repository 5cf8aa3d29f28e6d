"""Put a map on a page, with its legend, its credit and the street map's switch."""

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import NamedTuple

import streamlit as st

from dvbcore.figures.maps import frame
from dvbcore.figures.maps.clicks import Click, click_at
from dvbcore.figures.maps.deck import deck
from dvbcore.figures.maps.landmarks import landmarks_json
from dvbcore.figures.maps.legend import credit, legend_html
from dvbcore.figures.maps.scene import Scene
from dvbcore.figures.palette import map_colours
from dvbcore.geography.backdrop import Bounds
from ui.widgets import is_dark

_ONLINE = "street_map"

_overlay = st.components.v2.component(
    "map_overlay",
    js=Path(__file__).with_name("map_overlay.js").read_text(encoding="utf-8"),
    css=Path(__file__).with_name("map_overlay.css").read_text(encoding="utf-8"),
    isolate_styles=False,
)


class Focus(NamedTuple):
    """A place for the map to go to. It goes there once for each `id`."""

    id: str
    bounds: Bounds


def show_map(
    scene: Scene,
    *,
    key: str,
    height: int = 420,
    width: int = 620,
    group: str | None = None,
    legend: bool = True,
    focus: Focus | None = None,
    on_click: Callable[[Click], None] | None = None,
) -> None:
    """Draw a scene. It fills its column; `width` is a guess at that, for the level of detail.

    Maps of one `group` pan and zoom together. A click calls `on_click` before the page reruns.
    """

    def clicked() -> None:
        if on_click and (at := st.session_state[f"{key}_overlay"].get("click")):
            on_click(click_at(scene, float(at["lat"]), float(at["lon"]), float(at["zoom"])))

    dark, online = is_dark(), st.session_state.get(_ONLINE, False)
    with st.container(gap="xsmall", key=f"{key}_frame"):
        st.pydeck_chart(
            deck(scene, dark=dark, online=online, width=width, height=height, with_towns=False),
            height=height,
            key=key,
            alt=f"Map: {scene.shading.title if scene.shading else 'stations'}",
        )
        _overlay(
            key=f"{key}_overlay",
            data={
                "landmarks": landmarks_json(scene, frame.fitted(scene, width, height)),
                "bounds": frame.scene_extent(scene),
                "group": group or key,
                "focus": focus and focus._asdict(),
                "colours": map_colours(dark)._asdict(),
                "online": online,
                "clicks": on_click is not None,
            },
            on_click_change=clicked,
        )
        if legend:
            show_legend(scene, key=key)


def show_legend(scene: Scene, *, key: str = "maps") -> None:
    """For a row of maps that were each drawn with `legend=False`."""

    def switched() -> None:
        st.session_state[_ONLINE] = st.session_state[f"{key}_online"]

    st.session_state[f"{key}_online"] = st.session_state.get(_ONLINE, False)
    st.html(legend_html(scene))
    with st.container(horizontal=True, wrap=False):
        st.html(f'<div style="font-size:.72rem;opacity:.65">{escape(credit(scene))}</div>')
        st.toggle(
            "Street map",
            key=f"{key}_online",
            on_change=switched,
            help="Needs the internet: its tiles come from Carto (© OpenStreetMap, © Carto).",
        )
