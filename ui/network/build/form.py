"""The steps of a build, from a station list to the button."""

from pathlib import Path

import streamlit as st

from dvbcore.io.formats.templates import templates_zip
from dvbcore.io.importing.recipe import Recipe
from ui.network import form_boxes
from ui.network.build import people as people_step
from ui.network.build import result
from ui.network.build import signal as signal_step
from ui.network.build import stations as stations_step
from ui.network.mode_picker import pick_mode, pick_reception
from ui.widgets import errors, running


def build_form() -> None:
    run = running.latest("build")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            "A list of transmitters is enough to start. Population and terrain improve the answer.",
            width="stretch",
        )
        st.download_button(
            "Blank templates",
            templates_zip,
            "dvbplan-templates.zip",
            icon=":material/download:",
            on_click="ignore",
            type="tertiary",
        )
    with st.container():
        station_files = stations_step.station_files()
    if not station_files:
        stations_step.first_steps()
        news = st.container()
    else:
        stations = stations_step.stations(station_files)
        listed = stations.listed
        st.subheader("People", anchor=False)
        people = people_step.population(listed)
        st.subheader("Signal", anchor=False)
        signal = signal_step.signal(listed, people)
        st.subheader("Transmission mode", anchor=False)
        mode, bands = pick_mode("build mode", stations.frequency_mhz)
        reception = pick_reception("build mode", mode.reception_settings())

        st.subheader("Build", anchor=False)
        ready = listed is not None and people.ready and signal.ready
        usual_name = Path(station_files[0].source.name).stem
        name, pressed = "", False
        # A build's bar and its ending appear where its button was: the user is looking there.
        news = st.container()
        if not (run and run.active):
            with st.container(horizontal=True, vertical_alignment="bottom"):
                name = form_boxes.text(
                    "Network name", "build name", max_chars=80, placeholder=usual_name
                )
                pressed = st.button("Build the network", type="primary", disabled=not ready)
        if not ready:
            st.caption("Something above is still unclear or missing.")
        elif pressed:
            with errors():
                recipe = Recipe(
                    name=name.strip() or usual_name,
                    reception=reception,
                    mode=mode,
                    uncertainty=bands,
                    **stations.settings | people.settings | signal.settings,
                )
                result.start(
                    recipe,
                    station_files,
                    stations.antennas,
                    people.files,
                    people.area_files,
                    signal.files,
                )
                st.rerun()

    if run:
        result.show(run, news)
