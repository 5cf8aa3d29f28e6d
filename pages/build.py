"""Build a network from a planner's own files."""

from pathlib import Path

import streamlit as st

from dvbcore.io.formats.templates import templates_zip
from dvbcore.io.importing.recipe import TABLES, Recipe
from ui import build_result, build_steps, running
from ui.mode_picker import pick_mode
from ui.widgets import errors, heading

run = running.latest("build")
heading("Build from your files").download_button(
    "Blank templates",
    templates_zip,
    "dvbplan-templates.zip",
    icon=":material/download:",
    on_click="ignore",
)
st.markdown(
    "A list of transmitters is enough to start. Population and terrain make the answer better."
)

with st.container():
    station_file = build_steps.station_file()
if station_file is None:
    build_steps.first_steps()
    news = st.container()
else:
    listed = build_steps.stations(station_file)
    st.subheader("People", anchor=False)
    people = build_steps.population()
    st.subheader("Signal", anchor=False)
    signal = build_steps.signal(listed, people)
    st.subheader("Transmission mode", anchor=False)
    mode, bands = pick_mode("build mode")

    st.subheader("Build", anchor=False)
    ready = listed is not None and people.ready and signal.ready
    usual_name = Path(station_file.source.name).stem
    name, pressed = "", False
    # A build's bar, and then its ending, appear where its button was: the user is looking there.
    news = st.container()
    if not (run and run.active):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            name = st.text_input(
                "Network name",
                key="build name",
                max_chars=80,
                placeholder=usual_name,
                **build_steps.KEPT,
            )
            pressed = st.button("Build the network", type="primary", disabled=not ready)
    if not ready:
        st.caption("Something above is still unclear or missing.")
    elif pressed:
        with errors():
            uploads = [file for file in (station_file, people.file, signal.file) if file]
            recipe = Recipe(
                name=name.strip() or usual_name,
                cell_km=people.cell_km,
                reach_km=people.reach_km,
                propagation=signal.propagation,
                mode=mode,
                uncertainty=bands,
                **{file.role: file.reading for file in uploads if file.role in TABLES},
            )
            build_result.start(recipe, uploads)
            st.rerun()

if run:
    build_result.show(run, news)
