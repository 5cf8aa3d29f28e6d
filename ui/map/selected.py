"""What was clicked: a station, a place with its signals and its path, or open country."""

from functools import partial

import streamlit as st

from dvbcore.figures.charts.signals import signal_chart, verdict, worst_interferer
from dvbcore.figures.charts.terrain_profile import path_profile, profile_chart
from dvbcore.geography.naming import place_names, regions_of
from dvbcore.model.geometry import distance_km
from dvbcore.studies.plans.limits import toggle_must_cover
from dvbcore.wording import place_names as station_names
from ui import state, widgets
from ui.map import selection, sites, station
from ui.map.layers import server_of
from ui.map.selection import View, reporting
from ui.widgets.words import people, plain


def show(view: View) -> None:
    if view.station is not None:
        station.show(view, view.station)
    elif view.place is not None:
        _place(view, view.place)
    elif view.pin is not None:
        st.markdown(f"No testpoint lies at {view.pin[0]:.4f}°, {view.pin[1]:.4f}°.")
        sites.gap_filler_button(view, *view.pin)
    else:
        st.markdown("Click a place to see its signals, or a station to change it.")


def _place(view: View, place: int) -> None:
    instance, coverage = view.instance, view.coverage
    name, position = place_names(instance)[place], instance.testpoints.iloc[place][["lat", "lon"]]
    st.markdown(
        f"**{plain(name[:1].upper() + name[1:])}** ({plain(regions_of(instance)[place])}, "
        f"{people(instance.population[place])} people here) is {plain(verdict(coverage, place))}."
    )
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        sites.gap_filler_button(view, *(view.pin or position))
        _must_cover(instance.testpoint_ids[place])
    ends = {"Server": server_of(view, place), "Worst interferer": worst_interferer(coverage, place)}
    paths = {role: row for role, row in ends.items() if row is not None}
    names = station_names(instance.stations)
    with st.container(gap=None, key="map_list_paths"):
        for role, row in paths.items():
            km = distance_km(*position, *instance.stations.iloc[row][["lat", "lon"]])
            st.button(
                f"{role}: {plain(names[row])} :gray[{km:,.0f}\u00a0km]",
                on_click=partial(selection.select, instance, station=row),
                type="tertiary",
                width="stretch",
            )
    widgets.show_chart(signal_chart(coverage, place, 180 if instance.terrain else 240), "signals")
    if instance.terrain is not None and paths:
        role = st.segmented_control(
            "Terrain profile to the", paths, default=next(iter(paths)), required=True
        )
        profile = path_profile(instance, paths[role], place)
        widgets.show_chart(profile_chart(profile), "terrain profile")
        st.caption(profile.describe())


def _must_cover(testpoint_id: str) -> None:
    is_needed = testpoint_id in state.limits().must_cover
    st.button(
        "Must cover",
        icon=f":material/check_box{'' if is_needed else '_outline_blank'}:",
        help="Every search must cover it. Press again to lift that." if is_needed else None,
        on_click=reporting(
            lambda: state.set_limits(toggle_must_cover(state.limits(), testpoint_id))
        ),
    )
