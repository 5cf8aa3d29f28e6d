"""The antenna patterns that are in a network's fields, on the Network page."""

import streamlit as st

from dvbcore.figures.charts.patterns import pattern_chart
from dvbcore.model.columns import text_column
from dvbcore.model.instance import Instance
from dvbcore.radio.patterns import pattern_values
from ui import state, widgets

_MOST_AT_ONCE = 6


def show_patterns(instance: Instance) -> None:
    cells = text_column(instance.stations, "pattern_db")
    shaped = instance.stations[cells.str.strip() != ""].sort_values("max_erp_kw", ascending=False)
    if shaped.empty:
        st.caption("No station has an antenna pattern. A build reads them from your files.")
        return
    st.subheader("Antenna patterns", anchor=False)
    by_label = dict(zip(instance.station_labels(shaped["id"]), shaped["pattern_db"], strict=True))
    controls, picture = st.columns([1, 2], gap="medium")
    chosen = controls.multiselect(
        "Stations",
        list(by_label),
        list(by_label)[:1],
        max_selections=_MOST_AT_ONCE,
        key=state.key("pattern stations"),
    )
    controls.caption(
        f"{len(shaped):,} of {len(cells):,} stations have a pattern. It is already in the fields."
    )
    if chosen:
        with picture, widgets.errors():
            patterns = {label: pattern_values(by_label[label]) for label in chosen}
            widgets.show_chart(pattern_chart(patterns), "station patterns")
