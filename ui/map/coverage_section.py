"""The coverage map: who is covered and why not, one place's signals, and what-if changes."""

import streamlit as st

from dvbcore.coverage import evaluate
from dvbcore.figures.charts.signals import signal_chart, telling_testpoint, verdict
from dvbcore.figures.maps import coverage_shadings as shadings
from dvbcore.figures.maps.scene import network_scene
from dvbcore.figures.maps.shading import Shading
from dvbcore.studies.plans.changes import ChangeList
from dvbcore.wording import place_names
from ui import state, widgets
from ui.map.station_picker import choose_station, chosen_station
from ui.map.what_if import tried_plan, what_if_controls
from ui.widgets import Figure, heading, show_chart
from ui.widgets.map_view import show_map
from ui.widgets.plan_views import export_menu, other_plan_picker, plan_picker
from ui.widgets.words import kilowatts, people, percent, plain

LAYERS = ("Covered or why not", "Margin", "Server", "Population", "Difference")
PLACE = state.key("chosen testpoint")


def layer_shading(layer: str) -> Shading:
    match layer:
        case "Margin":
            return shadings.margin_shading(coverage)
        case "Server":
            return shadings.server_shading(coverage)
        case "Population":
            return shadings.population_shading(instance)
        case "Difference" if tried:
            return shadings.difference_shading(base, coverage)
        case "Difference":
            with title_row.container(width=320):
                other = plans[other_plan_picker()]
            return shadings.difference_shading(evaluate(instance, other), coverage)
    return shadings.reason_shading(coverage)


def headline() -> str:
    if tried:
        changes = ChangeList(base, coverage)
        return (
            f"With your change, **{people(changes.people_gained)} people gain** service and "
            f"**{people(changes.people_lost)} lose** it: coverage goes from "
            f"{percent(base.percent)} to **{percent(coverage.percent)}**."
        )
    fading = "" if instance.uncertainty.is_nominal else ", even in the worst fading allowed for"
    return (
        f"This plan covers **{people(coverage.people)}** of {people(instance.total_population)} "
        f"people{fading}. Click a place to see why, or a station to change it."
    )


def place_story() -> str:
    name = place_names(instance.testpoints.iloc[[place]])[0]
    story = f"**{plain(name)}** ({people(instance.population[place])} people) is "
    story += f"{plain(verdict(coverage, place))}."
    if (server := coverage.server[place]) >= 0:
        story += f" Served by {plain(place_names(instance.stations)[server])}."
    return story


instance, plans, title_row = state.instance(), state.plans(), heading("Coverage map")
with title_row.container(width=290):
    base = evaluate(instance, plans[plan_picker()])
tried = tried_plan(base.plan)
coverage = evaluate(instance, tried) if tried else base
station = chosen_station(base.plan)
if PLACE not in st.session_state:
    st.session_state[PLACE] = telling_testpoint(base)
place = st.session_state[PLACE]

st.markdown(headline())
picture, panel = st.columns([3, 2], gap="medium")
with picture, st.container(gap="xsmall"):
    layer = st.segmented_control(
        "Layer",
        LAYERS,
        default=LAYERS[0],
        required=True,
        label_visibility="collapsed",
        key="coverage layer",
        persist_state="session",
        width="stretch",
    )
    show_map(
        network_scene(
            instance,
            layer_shading(layer),
            coverage.plan,
            marked_station=station,
            marked_testpoint=place,
        ),
        key="coverage map",
        height=480,
        width=600,
        on_testpoint=lambda row: st.session_state.update({PLACE: row}),
        on_station=choose_station,
    )
with panel, st.container(gap="xsmall"):
    widgets.figures(
        Figure("Covered", percent(coverage.percent)),
        Figure("Total ERP", kilowatts(coverage.plan.total_erp_kw)),
    )
    with st.container(border=True, gap="xsmall"):
        what_if_controls(instance, base.plan, station)
    st.markdown(place_story())
    show_chart(signal_chart(coverage, place, height=215), "signals")
with title_row:
    export_menu(coverage, base.plan if tried else plans.get(state.TODAY))
