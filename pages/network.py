"""What are we planning? Open or build a network, and edit its stations, mode and reception."""

import streamlit as st

from ui import state, widgets
from ui.network import network_forms, reception_forms, summary
from ui.network.build.form import build_form
from ui.network.pattern_view import show_patterns

SECTIONS = {
    "open": "Open",
    "build": "Build from your files",
    "stations": "Stations",
    "mode": "Mode",
    "reception": "Reception",
}

section, instance = widgets.section(widgets.heading("Network"), SECTIONS), state.instance()
if section != "build":
    summary.headline(instance)
    # Always there, so that the forms keep their place when a note appears.
    with st.container(key="notes_of_edit"):
        widgets.show_notes(state.edit_notes())

match section:
    case "open":
        summary.map_and_loading(instance)
    case "build":
        build_form()
    case "stations":
        network_forms.station_form(instance)
        show_patterns(instance)
    case "mode":
        with widgets.errors():
            reception_forms.mode_form(instance)
        with st.expander("Set the name, required C/N, noise and power levels by hand"):
            network_forms.settings_form(instance)
    case "reception":
        reception_forms.reception_form(instance)
