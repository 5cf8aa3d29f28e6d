"""What the figures rest on, and what protection against fading costs."""

import streamlit as st

from dvbcore.coverage import Coverage
from dvbcore.jobs import first_look
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.plans.both_rules import broadcast_check
from ui import state, widgets
from ui.widgets.words import people, percent, plain


def show(baseline: str, name: str) -> None:
    coverage = state.coverage(name)
    with st.container(horizontal=True):
        widgets.page_link("map", "Explore the map")
        widgets.page_link("uncertainty", "Change the protection")
        widgets.page_link("optimise", "Optimise")
        widgets.page_link("compare", "Compare plans")
    details = st.expander("What these figures rest on", key="overview details", on_change="rerun")
    if details.open:
        with details:
            st.markdown(plain(coverage.rule.assumptions()))
            if state.rule() == "paper":
                st.markdown("Aerials have no directivity, and the guard interval is a hard edge.")
                _protection(coverage)
    if name == baseline:
        return
    # Last, because on a new install it has to wait for its kernels.
    if check := broadcast_check(state.instance(), coverage.plan, state.plans()[baseline]):
        if check.warning and state.rule() == "paper":
            st.warning(plain(check.warning), icon=":material/warning:")
        elif state.rule() == "paper":
            st.caption(
                f"Under the broadcast rule this plan serves {percent(check.after.percent)}, "
                f"against {percent(check.before.percent)}."
            )
        elif check.aerial_advice:
            st.caption(plain(check.aerial_advice))


def _protection(coverage: Coverage) -> None:
    nominal = first_look.made_for(state.results(), "paper", Uncertainty())
    if coverage.uncertainty.is_nominal or not nominal:
        return
    found = first_look.protection(coverage, [state.plans()[name] for name in nominal])
    st.markdown(
        f"Protection costs **{found.cost.points:.1f} points** ({people(found.cost.people)} "
        f"people). A plan that trusts every prediction promises "
        f"{percent(found.unprotected.percent)}, and keeps "
        f"{percent(found.unprotected_in_fading.percent)} in the worst case. This plan keeps "
        f"{percent(coverage.percent)}."
    )
