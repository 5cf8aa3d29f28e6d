"""What the figures rest on, and what protection against fading costs."""

import streamlit as st

from dvbcore.compiled import NotCompiledError
from dvbcore.coverage import Coverage
from dvbcore.jobs import first_look
from dvbcore.jobs.precompile import PRECOMPILER
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.plans.both_rules import broadcast_check
from ui import state
from ui.widgets.words import people, percent, plain


def assumptions(name: str) -> None:
    coverage = state.coverage(name)
    details = st.expander("What these figures rest on", key="overview details", on_change="rerun")
    if details.open:
        with details:
            st.markdown(plain(coverage.rule.assumptions()))
            if state.rule() == "paper":
                st.markdown("Aerials have no directivity, and the guard interval is a hard edge.")
                _protection(coverage)


def under_broadcast_rule(baseline: str, name: str) -> None:
    """A plan that shines under the paper's rule may be worse than none under the other."""
    if not PRECOMPILER.has_coverage:  # Even looking for a kernel would hold up the maps.
        raise NotCompiledError
    plans = state.plans()
    check = name != baseline and broadcast_check(state.instance(), plans[name], plans[baseline])
    if not check:
        return
    if state.rule() == "broadcast":
        if check.aerial_advice:
            st.caption(f"With the plan shown, {plain(check.aerial_advice)}")
        return
    figures = f"{percent(check.after.percent)}, against {percent(check.before.percent)}"
    if check.is_worse:
        sign = ":orange[:material/warning:]"
        st.markdown(
            f"{sign} Under the broadcast rule the plan shown serves **fewer** people: {figures}."
        )
    else:
        st.markdown(f"Under the broadcast rule the plan shown serves {figures}.")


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
