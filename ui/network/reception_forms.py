"""The mode and the reception settings of the current network, on the Network page."""

import streamlit as st

from dvbcore.model.instance import Instance
from dvbcore.model.mode import choices
from dvbcore.radio import editing
from dvbcore.radio.add_reception import (
    assumed_mode,
    assumed_reception,
    interfering_source,
    with_reception,
)
from ui import state, widgets
from ui.network.mode_picker import (
    mode_boxes,
    pick_reception,
    reception_boxes,
    reception_from,
    show_mode,
)
from ui.network.network_forms import adopt, form_key
from ui.widgets.words import plain


def reception_form(instance: Instance) -> None:
    reception = instance.scenario.reception
    if reception is None:
        _offer_reception(instance)
        return
    has_fields = instance.interfering_dbuvm is not None
    st.caption(
        "For the broadcast rule. Interferers "
        + ("count at 1 % of time." if has_fields else "count at their median: no other is given.")
    )
    with st.form(form_key("reception"), border=False):
        values = reception_boxes(form_key("reception"), reception)
        applied = st.form_submit_button("Apply the reception settings", type="primary")
    if applied:
        with widgets.errors(), st.spinner("Applying"):
            scenario = instance.scenario.replace(reception=reception_from(values))
            adopt(instance.replace(scenario=scenario), ())
    shown = {state.FULL_POWER: "Full power"}
    shown.setdefault(state.current_plan_name(), "This plan")
    widgets.figures(
        *(
            widgets.coverage_figure(label, state.coverage(name, rule="broadcast"))
            for name, label in shown.items()
        )
    )


def _offer_reception(instance: Instance) -> None:
    st.markdown(
        "The broadcast rule needs reception settings, and this network has none. Adding them "
        "changes nothing under the paper's rule."
    )
    usual, known = assumed_mode(instance.scenario), {}
    with st.container(horizontal=True):
        for name, label in (("standard", "It broadcasts in"), ("reception", "Received by")):
            valid = choices(name, {})
            at = valid.index(getattr(usual, name))
            known[name] = st.selectbox(label, valid, at, width=220, key=form_key(f"known {name}"))
    assumed, assumptions = assumed_reception(instance.scenario, **known)
    lines = [*assumptions, interfering_source(instance)]
    st.markdown("**What is assumed**\n" + "".join(f"\n- {plain(line)}" for line in lines))
    reception = pick_reception(form_key("assumed"), assumed)
    if st.button("Add the reception settings", type="primary"):
        with widgets.errors(), st.spinner("Adding them"):
            ready, notes = with_reception(instance, reception)
            state.workspace().add_reception(state.network(), ready)
            state.set_rule("broadcast")
            widgets.rerun_with_news(" ".join(["The broadcast rule is now in use.", *notes]))


def mode_form(instance: Instance) -> None:
    scenario = instance.scenario
    if scenario.mode is None:
        st.caption("This network records no mode. This is the usual one for its guard time.")
    first = scenario.mode or assumed_mode(scenario)
    mode = mode_boxes(
        form_key("mode"),
        first.replace(frequency_mhz=scenario.system.frequency_mhz),
        fixed_frequency=editing.why_fields_are_fixed(instance) is not None,
    )
    show_mode(mode, instance.uncertainty)
    meaning = "Its figures replace the system settings and the reception settings."
    if st.button("Apply the mode", type="primary", help=meaning):
        with widgets.errors(), st.spinner("Applying"):
            edited, warnings = editing.with_scenario(instance, scenario.with_mode(mode))
            if scenario.reception is None:
                edited, notes = with_reception(edited)
                warnings += tuple(notes)
            adopt(edited, warnings)
