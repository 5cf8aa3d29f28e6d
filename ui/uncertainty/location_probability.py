"""Under the broadcast rule: try another location probability or spread, and see who is served."""

import streamlit as st
from cachetools import LRUCache

from dvbcore.coverage import Coverage
from dvbcore.figures.maps.coverage_shadings import probability_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.jobs.first_look import Gain
from dvbcore.model.instance import Instance
from dvbcore.model.reception import Reception
from ui import state, widgets
from ui.widgets import Figure, remembered
from ui.widgets.map_view import show_map
from ui.widgets.study_views import study_layout
from ui.widgets.words import people, percent, under

WIDEST_SPREAD_DB = 15.0
_PERCENTS = (50.0, 70.0, 80.0, 90.0, 95.0, 98.0, 99.0)
_PERCENT, _SPREAD = "tried location probability", "tried spread"


def show() -> None:
    answer, controls, picture = study_layout()
    with controls.container(border=True, gap="xsmall"):
        network = _form(own_reception())
    with controls:
        st.caption("Uncertainty bands and Γ belong to the paper's rule alone.")
        widgets.page_link("compare", "See what reliability costs", section="sweep")
    tried = state.coverage(instance=network)
    with picture:
        scene = network_scene(network, probability_shading(tried), tried.plan)
        show_map(scene, key="uncertainty map", height=510, width=800)
    with answer:
        _headline(state.coverage(), tried)


def own_reception() -> Reception:
    reception = state.instance().scenario.reception
    assert reception is not None
    return reception


def network_with(reception: Reception) -> Instance:
    """The same object each time, because figures are cached by it."""
    instance = state.instance()
    if reception == instance.scenario.reception:
        return instance
    made = st.session_state.setdefault("tried receptions", LRUCache(8))
    if (instance, reception) not in made:
        scenario = instance.scenario.replace(reception=reception)
        made[instance, reception] = instance.replace(scenario=scenario)
    return made[instance, reception]


def try_settings(location_percent: float | None = None, spread_db: float | None = None) -> None:
    """None is the network's own."""
    state.remember(_PERCENT, location_percent)
    state.remember(_SPREAD, spread_db)


def _form(own: Reception) -> Instance:
    percents = sorted({*_PERCENTS, own.location_percent})
    location_percent = st.select_slider(
        "Location probability",
        percents,
        format_func="{:g} %".format,
        help="The share of a cell's locations that must be served. 70 % is called acceptable, "
        "and 95 % good.",
        **remembered.one_of(_PERCENT, percents, own.location_percent),
    )
    spread_db = state.recall(_SPREAD)
    spread_db = st.slider(
        "Spread between locations (dB)",
        0.0,
        WIDEST_SPREAD_DB,
        step=0.5,
        format="%g",
        help="The standard deviation of the field within a cell. 5.5 dB is usual outdoors.",
        **remembered.holding(_SPREAD, float(own.spread_db if spread_db is None else spread_db)),
    )
    tried = own.replace(location_percent=location_percent, spread_db=spread_db)
    network = network_with(tried)
    with st.container(horizontal=True, gap="xsmall"):
        apply = st.button(
            "Use on every page",
            type="primary",
            disabled=tried == own,
            help="Makes a new version of the network, with its plans and limits.",
        )
        st.button("Reset", disabled=tried == own, on_click=try_settings)
    if apply:
        with widgets.errors(), st.spinner("Applying"):
            state.set_instance(network, edited=True)
            try_settings()
            widgets.rerun_with_news(" ".join(["The settings are in use.", *state.edit_notes()]))
    return network


def _headline(own: Coverage, tried: Coverage) -> None:
    reception, gain = tried.instance.scenario.reception, Gain(own, tried)
    assert reception is not None
    is_trial = tried.instance is not own.instance
    st.markdown(
        f"At {reception.location_percent:g} % of locations and a spread of "
        f"{reception.spread_db:g} dB, this plan {'would serve' if is_trial else 'serves'} "
        f"**{percent(tried.percent)}** of people, {under(tried)}."
    )
    if is_trial:
        widgets.figures(
            widgets.coverage_figure("As the network is set", own),
            widgets.coverage_figure("As tried here", tried),
            Figure(
                "People gained" if gain.people >= 0 else "People lost",
                people(abs(gain.people)),
                f"{abs(gain.points):.1f} points",
            ),
        )
        return
    widgets.figures(
        widgets.coverage_figure("As the network is set", own),
        Figure(
            f"On average :gray[{under(own)}]",
            percent(own.expected_percent or 0),
            "counts each place by the share that is served",
            "Coverage counts a place in full if enough of its locations are served, and otherwise "
            "not at all.",
        ),
    )
