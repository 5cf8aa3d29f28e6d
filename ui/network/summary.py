"""The current network at a glance, beside the ways to open another."""

from functools import partial

import streamlit as st

from dvbcore.figures.maps.coverage_shadings import population_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.io.formats.instances import instance_zip
from dvbcore.model.instance import Instance
from dvbcore.model.reception import labels
from ui import state, widgets
from ui.network.network_forms import instance_upload
from ui.state import address
from ui.widgets import Figure
from ui.widgets.map_view import show_map
from ui.widgets.sample_cards import sample_cards
from ui.widgets.words import people, plain


def headline(instance: Instance) -> None:
    system, channels = instance.scenario.system, labels(instance.stations, "channel").nunique()
    on_air = f"has {channels} channels, planned at" if channels > 1 else "is one SFN at"
    st.markdown(
        f"**{plain(instance.scenario.name)}** {on_air} {system.frequency_mhz:g} MHz, with a guard "
        f"interval of {system.guard_us:g} µs and a required C/N of {system.threshold_db:g} dB."
    )


def map_and_loading(instance: Instance) -> None:
    figures = st.container()
    picture, loading = st.columns([2, 1], gap="medium")
    with loading, st.container(gap="xsmall"):
        instance_upload()
        st.button(
            "Build one from a station list",
            icon=":material/upload_file:",
            on_click=address.set_section,
            args=("build",),
            width="stretch",
        )
        st.caption("Or open a sample")
        sample_cards([st.container()] * 3)
        st.download_button(
            "Download the network",
            partial(instance_zip, instance),
            "network.zip",
            "application/zip",
            icon=":material/download:",
            on_click="ignore",
            type="tertiary",
        )
    with picture:
        scene = network_scene(instance, population_shading(instance))
        show_map(scene, key="network map", height=480, width=760)
    # Last, so that a network can be opened while the kernels are still compiling.
    cell_km = instance.scenario.cell_km
    places = f"cells of {cell_km:g} km" if cell_km else "places"
    with figures:
        widgets.figures(
            Figure("Stations", f"{len(instance.stations):,}"),
            Figure(
                "People",
                people(instance.total_population),
                f"in {len(instance.testpoints):,} {places}",
            ),
            widgets.coverage_figure("Full power", state.coverage(state.FULL_POWER)),
        )
