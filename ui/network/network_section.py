"""The network: open a sample or an upload, see it, edit it and download it."""

from functools import partial

import streamlit as st

from dvbcore.coverage import evaluate
from dvbcore.figures.maps.coverage_shadings import population_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.io.formats.instances import instance_zip
from dvbcore.model.reception import labels
from ui import state, widgets
from ui.network import network_forms, reception_forms
from ui.network.pattern_view import show_patterns
from ui.widgets import Figure, heading
from ui.widgets.map_view import show_map
from ui.widgets.words import kilowatts, people, percent, plain

instance = state.instance()
scenario, full_power = instance.scenario, evaluate(instance)

heading("Network").download_button(
    "Download the network",
    partial(instance_zip, instance),
    "network.zip",
    "application/zip",
    icon=":material/download:",
    on_click="ignore",
)
channels = labels(instance.stations, "channel").nunique()
on_air = f"has {channels} channels, planned at" if channels > 1 else "shares one frequency,"
st.markdown(
    f"**{plain(scenario.name)}** {on_air} {scenario.system.frequency_mhz:g} MHz, with "
    f"a guard interval of {scenario.system.guard_us:g} µs and a threshold of "
    f"{scenario.system.threshold_db:g} dB."
)
places = f"cells of {scenario.cell_km:g} km" if scenario.cell_km else "places"
widgets.figures(
    Figure("Stations", f"{len(instance.stations):,}"),
    Figure(f"People, in {len(instance.testpoints):,} {places}", people(instance.total_population)),
    Figure("Total ERP at full power", kilowatts(full_power.plan.total_erp_kw)),
    Figure("Covered at full power", percent(full_power.percent), "by the paper's rule"),
)

# The container is always there, so that the open tab stays open when a note appears.
news = st.container()
if notes := state.edit_notes():
    news.info("  \n".join(map(plain, notes)), icon=":material/info:")

overview, stations, patterns, settings, mode, reception = st.tabs(
    ["Map", "Edit stations", "Antenna patterns", "Edit system settings", "Mode", "Reception"]
)
with overview:
    picture, opening = st.columns([2, 1], gap="medium")
    with picture:
        scene = network_scene(instance, population_shading(instance))
        show_map(scene, key="network map", height=385, width=660)
    with opening:
        st.markdown("**Open a sample**")
        network_forms.sample_buttons()
        network_forms.instance_upload()
        widgets.page_link("build", "Or build one from a station list")
with stations:
    network_forms.station_form(instance)
with patterns:
    show_patterns(instance)
with settings:
    network_forms.settings_form(instance)
with mode, widgets.errors():
    reception_forms.mode_form(instance)
with reception, widgets.errors():
    reception_forms.reception_form(instance)
