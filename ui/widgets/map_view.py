"""Put a map on a page, with its legend, its credit and the street map's switch."""

from collections.abc import Callable
from html import escape

import streamlit as st

from dvbcore.figures.maps import deck as maps
from dvbcore.figures.maps.legend import credit, legend_html
from dvbcore.figures.maps.scene import Scene
from ui.widgets import is_dark

_ONLINE = "street_map"


def show_map(
    scene: Scene,
    *,
    key: str,
    height: int = 420,
    width: int = 620,
    on_testpoint: Callable[[int], None] | None = None,
    on_station: Callable[[int], None] | None = None,
) -> None:
    """Draw a scene. It fills its column; `width` only sets the zoom.

    A click calls `on_testpoint` or `on_station` with that place's row, before the page reruns.
    """
    handlers = {maps.TESTPOINT_LAYER: on_testpoint, maps.STATION_LAYER: on_station}
    clicks = f"{key}_clicks"

    def clicked() -> None:
        for layer, rows in st.session_state[key].selection.objects.items():
            st.session_state[clicks] = st.session_state.get(clicks, 0) + 1
            if rows and (handler := handlers.get(layer.partition("-")[0])):
                handler(int(rows[0][maps.INDEX_COLUMN]))

    def switched() -> None:
        st.session_state[_ONLINE] = st.session_state[f"{key}_online"]

    online = st.session_state[f"{key}_online"] = st.session_state.get(_ONLINE, False)
    picture = maps.deck(
        scene,
        dark=is_dark(),
        online=online,
        width=width,
        height=height,
        edition=st.session_state.get(clicks, 0),
    )
    with st.container(gap="xsmall", key=f"{key}_frame"):
        st.pydeck_chart(
            picture,
            height=height,
            key=key,
            on_select=clicked if any(handlers.values()) else "ignore",
            alt=f"Map: {scene.shading.title if scene.shading else 'stations'}",
        )
        st.html(legend_html(scene))
        with st.container(horizontal=True, wrap=False):
            st.html(f'<div style="font-size:.72rem;opacity:.65">{escape(credit(scene))}</div>')
            st.toggle(
                "Street map",
                key=f"{key}_online",
                on_change=switched,
                help="Needs the internet: its tiles come from Carto (© OpenStreetMap, © Carto).",
            )
