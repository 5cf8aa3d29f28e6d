"""An operator's limits, which every search then honours."""

import pandas as pd
import streamlit as st

from dvbcore.coverage import evaluate
from dvbcore.figures.maps.operator_shadings import duty_shading, rule_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.model.options import Limits
from dvbcore.studies.plans import limits as rules
from dvbcore.wording import place_names, power_words
from ui import state, widgets
from ui.map.station_picker import choose_station, chosen_station, station_picker
from ui.widgets import Figure, heading
from ui.widgets.map_view import show_map
from ui.widgets.plan_views import plan_picker
from ui.widgets.words import kilowatts, percent, plain

MOST_PLACES_LISTED = 1_000


def store_rule() -> None:
    erp_kw = st.session_state.get("locked kW") if station_id in limits.locked_kw else planned_kw
    rule = st.session_state["rule"]
    state.set_limits(rules.with_limit(state.limits(), station_id, rule, erp_kw or 0.0))


def store(field: str) -> None:
    state.set_limits(state.limits().replace(**{field: st.session_state[field]}))


def flip_duty(row: int) -> None:
    state.set_limits(rules.toggle_must_cover(state.limits(), instance.testpoint_ids[row]))


def station_rule() -> None:
    station_picker(instance, station)
    st.session_state["rule"] = rules.limit_of(limits, station_id)
    st.segmented_control(
        "Rule",
        rules.STATION_LIMITS,
        key="rule",
        required=True,
        on_change=store_rule,
        label_visibility="collapsed",
        width="stretch",
    )
    if station_id in limits.locked_kw:
        st.session_state["locked kW"] = float(limits.locked_kw[station_id])
        st.number_input(
            "Locked at (kW)", 0.0, step=1.0, format="%g", key="locked kW", on_change=store_rule
        )
    most = power_words(instance.max_erp_kw[station])
    st.caption(
        f"Id: {plain(station_id)}. In this plan: {power_words(planned_kw)}. Maximum: {most}."
    )


def network_limits() -> None:
    st.session_state["max_total_erp_kw"] = limits.max_total_erp_kw
    st.number_input(
        "Cap on total ERP (kW)",
        0.0,
        value=None,
        step=10.0,
        format="%g",
        placeholder=f"No cap. This plan uses {kilowatts(coverage.plan.total_erp_kw)}.",
        key="max_total_erp_kw",
        on_change=store,
        args=("max_total_erp_kw",),
    )
    names = dict(zip(instance.testpoint_ids, place_names(instance.testpoints), strict=True))
    largest = instance.testpoints.nlargest(MOST_PLACES_LISTED, "population")["id"]
    st.session_state["must_cover"] = list(limits.must_cover)
    st.multiselect(
        "Places that must be covered",
        dict.fromkeys([*largest, *limits.must_cover]),
        format_func=lambda testpoint: names.get(testpoint, testpoint),
        placeholder="Click the map, or type a name or id",
        accept_new_options=True,
        key="must_cover",
        on_change=store,
        args=("must_cover",),
    )


def held_table() -> None:
    names = dict(zip(instance.station_ids, place_names(instance.stations), strict=True))
    rows = [(s, names.get(s), rules.limit_of(limits, s), limits.locked_kw.get(s)) for s in held]
    table = pd.DataFrame(rows, columns=["Id", "Station", "Rule", "Locked at (kW)"])
    st.dataframe(table, hide_index=True, placeholder="")


def headline() -> str:
    if limits == Limits():
        return "No limit is set. Click a station to hold it, or a place that must be covered."
    if broken := rules.broken_limits(coverage, limits):
        return f"Every search now honours these limits. **This plan breaks {broken:,} of them.**"
    return "Every search now honours these limits. **This plan keeps them all.**"


instance, limits = state.instance(), state.limits()
with heading("Limits").container(width=290):
    coverage = evaluate(instance, state.plans()[plan_picker()])
station, held = chosen_station(coverage.plan), rules.held_stations(limits)
station_id, planned_kw = instance.station_ids[station], float(coverage.plan.erp_kw[station])

reach = "–"
with widgets.errors():
    reach = percent(rules.percent_in_reach(instance, limits))
    st.markdown(headline())
cap_kw = limits.max_total_erp_kw
widgets.figures(
    Figure("Stations held", f"{len(held):,} of {len(instance.stations):,}"),
    Figure("Total ERP allowed", "Any" if cap_kw is None else kilowatts(cap_kw)),
    Figure("Places to be covered", f"{len(limits.must_cover):,}"),
    Figure(
        "People still in reach",
        reach,
        help="Those whom some plan within the limits could cover, each place taken alone and "
        "with the network's own delays. No one plan need cover them all.",
    ),
)
picture, controls = st.columns([3, 2], gap="medium")
with picture:
    scene = network_scene(
        instance,
        duty_shading(instance, limits, coverage.covered),
        coverage.plan,
        station_shading=rule_shading(instance, limits),
        marked_station=station,
    )
    show_map(scene, key="limits map", height=410, on_testpoint=flip_duty, on_station=choose_station)
with controls, st.container(gap="xsmall"):
    with st.container(border=True, gap="xsmall"):
        station_rule()
    with st.container(border=True, gap="xsmall"):
        network_limits()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Clear all", on_click=lambda: state.set_limits(Limits()), disabled=limits == Limits()
        )
        widgets.page_link("optimise", "Optimise within these limits")
    if held:
        held_table()
