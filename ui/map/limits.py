"""An operator's limits, which every search then honours."""

from functools import partial
from typing import Any

import streamlit as st

from dvbcore.figures.maps.operator_shadings import duty_shading
from dvbcore.figures.maps.scene import Scene
from dvbcore.geography.naming import place_names, regions_of
from dvbcore.model.options import Limits
from dvbcore.studies.plans import limits as holds
from dvbcore.wording import place_names as station_names
from dvbcore.wording import power_words
from ui import state, widgets
from ui.map import selection
from ui.map.layers import layer_scene
from ui.map.lists import Row, button_list
from ui.map.selection import View, reporting
from ui.widgets.words import percent, plain

_EVERY_REGION, _MOST_LISTED = "*", 50


def scene(view: View) -> Scene | None:
    if not (limits := state.limits()).must_cover:
        return None
    return layer_scene(view, duty_shading(limits, view.coverage))


def show(view: View) -> None:
    limits = state.limits()
    with st.container(), widgets.errors():
        st.markdown(_headline(view, limits))
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        _limit_box("max_total_erp_kw", "Most total ERP (kW)", step=10.0)
        _limit_box("most_changes", "Most changes", step=1)
    with st.container(horizontal=True, gap="xsmall", wrap=False, vertical_alignment="bottom"):
        _limit_box("most_people_lost", "Most people who lose", step=1_000.0)
        st.session_state["keep_served"] = limits.keep_served
        st.checkbox(
            "Nobody loses", key="keep_served", on_change=_store, args=("keep_served",), width=150
        )
    _region_boxes(view, limits)
    st.caption(
        "Changes and losses count from the plan that a search starts from. "
        "Click a station or a place for its own limit."
    )
    _lists(view, limits)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        clear = reporting(lambda: state.set_limits(Limits()))
        st.button("Clear all", on_click=clear, disabled=limits == Limits())
        widgets.page_link("optimise", "Optimise within them")


def _headline(view: View, limits: Limits) -> str:
    if limits == Limits():
        return "No limit is set."
    base, baseline = view.base, state.plans()[state.baseline_name()]
    reach = holds.percent_in_reach(base.instance, limits, rule=base.rule_name, baseline=baseline)
    judged = base if view.has_new_stations else view.coverage
    broken = holds.broken_limits(judged, limits, baseline)
    kept = f"breaks {broken:,} of the limits" if broken else "keeps every limit"
    return f"**This plan {kept}.** No plan within them can pass {percent(reach)}."


@reporting
def _store(field: str) -> None:
    state.set_limits(state.limits().replace(**{field: st.session_state[field]}))


def _limit_box(field: str, label: str, step: Any) -> None:
    st.session_state[field] = getattr(state.limits(), field)
    st.number_input(
        label,
        0 * step,
        value=None,
        step=step,
        format="%d" if isinstance(step, int) else "%.10g",
        placeholder="Any",
        key=field,
        on_change=_store,
        args=(field,),
    )


def _region_boxes(view: View, limits: Limits) -> None:
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        regions = [
            _EVERY_REGION,
            *sorted({*regions_of(view.instance), *limits.region_percent} - {"*"}),
        ]
        region = st.selectbox("Region", regions, format_func=_region_name)
        key = f"least coverage {region}"

        @reporting
        def store() -> None:
            floors = {**state.limits().region_percent, region: st.session_state[key]}
            kept = {name: least for name, least in floors.items() if least is not None}
            state.set_limits(state.limits().replace(region_percent=kept))

        st.session_state[key] = limits.region_percent.get(region)
        st.number_input(
            "Least coverage (%)",
            0.0,
            100.0,
            value=None,
            step=1.0,
            format="%g",
            placeholder="Any",
            key=key,
            on_change=store,
        )


def _region_name(region: str) -> str:
    return "Every region" if region == _EVERY_REGION else region


def _lists(view: View, limits: Limits) -> None:
    instance = view.instance
    if floors := limits.region_percent.items():
        each = (f"{_region_name(region)} {least:g} %" for region, least in floors)
        st.markdown(f"**Least coverage:** {plain(', '.join(each))}")

    def go(lat: float, lon: float, **chosen: Any) -> None:
        selection.select(instance, **chosen)
        selection.go_near(instance, lat, lon)

    names, rows = station_names(instance.stations), []
    held = instance.stations["id"].isin(holds.held_stations(limits))
    for s, site in instance.stations.reset_index(drop=True)[held.to_numpy()].iterrows():
        locked_kw = limits.locked_kw.get(site["id"])
        limit = holds.limit_of(limits, site["id"]).lower()
        words = limit if locked_kw is None else f"locked, {power_words(locked_kw)}"
        rows.append(Row(names[s], words, partial(go, site["lat"], site["lon"], station=s)))
    needed = instance.testpoints["id"].isin(limits.must_cover)
    for t, place in instance.testpoints.reset_index(drop=True)[needed.to_numpy()].iterrows():
        go_there = partial(go, place["lat"], place["lon"], place=t)
        rows.append(Row(place_names(instance)[t], "must cover", go_there))
    if rows:
        shown = f"{_MOST_LISTED} of {len(rows):,}" if len(rows) > _MOST_LISTED else ""
        button_list("limits", "Stations and places", shown or "limit", rows[:_MOST_LISTED])
