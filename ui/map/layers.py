"""The layer that colours the map, and the scene of what is selected."""

import dataclasses

import streamlit as st

from dvbcore.figures.charts.signals import worst_interferer
from dvbcore.figures.maps import coverage_shadings, field_shadings
from dvbcore.figures.maps.operator_shadings import limit_shading
from dvbcore.figures.maps.scene import Scene, network_scene
from dvbcore.figures.maps.shading import Shading
from ui import state
from ui.map.selection import View

_LAYERS = {
    "coverage": "Covered, or why not",
    "margin": "Margin",
    "probability": "Location probability",
    "field": "Field strength",
    "footprint": "One station's footprint",
    "server": "Serving station",
    "population": "Population",
    "change": "Gains and losses",
}
_PICKER = "map layer"


def layer_picker(view: View, *, disabled: bool) -> None:
    st.session_state[_PICKER] = _chosen(view)
    st.selectbox(
        "Layer",
        _offered(view),
        format_func=_LAYERS.__getitem__,
        key=_PICKER,
        on_change=lambda: state.set_choice("layer", st.session_state[_PICKER]),
        disabled=disabled,
    )


def layer_scene(view: View, shading: Shading | None = None) -> Scene:
    """The chosen layer, unless a shading is given, with the selection marked on it."""
    coverage, place = view.coverage, view.place
    scene = network_scene(
        view.instance,
        shading or _shading(view),
        coverage.plan,
        station_shading=limit_shading(view.instance, state.limits()),
        marked_station=view.station,
        marked_testpoint=place,
    )
    if place is None:
        return dataclasses.replace(scene, pin=view.pin)
    interferer = worst_interferer(coverage, place)
    return dataclasses.replace(scene, server=server_of(view, place), interferer=interferer)


def server_of(view: View, place: int) -> int | None:
    server = int(view.coverage.server[place])
    return server if server >= 0 else None


def _offered(view: View) -> list[str]:
    return [name for name in _LAYERS if name != "probability" or view.coverage.rule_name != "paper"]


def _chosen(view: View) -> str:
    asked = state.choice("layer")
    return asked if asked and asked in _offered(view) else "coverage"


def _shading(view: View) -> Shading:
    coverage = view.coverage
    match _chosen(view):
        case "margin":
            return coverage_shadings.margin_shading(coverage)
        case "probability":
            return coverage_shadings.probability_shading(coverage)
        case "field":
            return field_shadings.field_shading(coverage)
        case "footprint":
            return field_shadings.footprint_shading(view.instance, coverage.plan, _radiator(view))
        case "server":
            return coverage_shadings.server_shading(coverage)
        case "population":
            return coverage_shadings.population_shading(view.instance)
        case "change":
            name = state.baseline_name() if coverage is view.base else state.current_plan_name()
            shading = coverage_shadings.difference_shading(state.coverage(name), coverage)
            return dataclasses.replace(shading, title=f"{shading.title}, against “{name}”")
    return coverage_shadings.reason_shading(coverage)


def _radiator(view: View) -> int:
    """The selected station, or the selected place's server, or else the most powerful."""
    station = view.station if view.place is None else server_of(view, view.place)
    return int(view.coverage.plan.erp_kw.argmax()) if station is None else station
