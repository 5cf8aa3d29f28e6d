"""Find a town or a station by typing its name."""

import streamlit as st

from dvbcore.geography.finding import directory
from ui.map import selection
from ui.map.selection import View

_BOX = "map search"


def search_box(view: View) -> None:
    instance = view.instance
    entries = directory(instance)

    def found() -> None:
        if entry := entries.get(st.session_state[_BOX]):
            selection.select(instance, station=entry.station, place=entry.testpoint)
            selection.go_near(instance, entry.lat, entry.lon)
        st.session_state[_BOX] = None

    st.selectbox(
        "Find",
        entries,
        index=None,
        placeholder="Find a town or station",
        key=_BOX,
        on_change=found,
        label_visibility="collapsed",
    )
