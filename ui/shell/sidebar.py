"""The sidebar: the product's name, the pages, the rule, what is current, and the runs."""

import streamlit as st

from dvbcore.coverage import rules_of
from dvbcore.model.options import RuleName
from ui import state, widgets
from ui.state import what_ifs
from ui.widgets import running
from ui.widgets.navigation import PAGES
from ui.widgets.words import bands_in_brief, plain

_POLL_SECONDS = 1.5
_RULES: dict[RuleName, str] = {"paper": "Paper's", "broadcast": "Broadcast"}
_RULES_HELP = (
    "**The paper's rule** has all-round aerials, a hard guard interval and uncertainty bands. "
    "**The broadcast rule** has rooftop aerials, gradual echoes, interferers at 1 % of time and a "
    "location probability."
)
_FOLLOWED, _NEEDS_RECEPTION = "runs followed", "needs reception"


def links() -> None:
    st.html('<div class="brand">dvbplan<small>DVB-T/T2 network planning</small></div>')
    with st.container(gap=None, key="navigation"):
        for name, icon in PAGES.items():
            widgets.page_link(name, name.title(), f":material/{icon}:")


def rule_switch() -> None:
    def switch() -> None:
        if st.session_state["rule switch"] in rules_of(state.instance()):
            state.set_rule(st.session_state["rule switch"])
        else:
            st.session_state[_NEEDS_RECEPTION] = True

    st.session_state["rule switch"] = state.rule()
    st.segmented_control(
        "Coverage rule",
        _RULES,
        format_func=_RULES.__getitem__,
        key="rule switch",
        required=True,
        on_change=switch,
        help=_RULES_HELP,
        width="stretch",
    )
    if st.session_state.pop(_NEEDS_RECEPTION, False):
        widgets.go_to("network", "reception")


def current() -> None:
    instance = state.instance()
    lines = {"Network": instance.scenario.name, "Plan": state.current_plan_name()}
    if count := len(what_ifs.changes()):
        lines["What-ifs"] = f"{count} on the map"
    if state.rule() == "paper":
        lines["Uncertainty bands"] = bands_in_brief(instance.uncertainty)
    st.markdown("\n\n".join(f":gray[{what}]  \n{plain(name)}" for what, name in lines.items()))


def activity() -> None:
    """Show the runs that are going, and refresh whichever page is open when one ends."""
    going = state.workspace().active_runs()
    st.session_state.setdefault(_FOLLOWED, set()).update(run.id for run in going)

    @st.fragment(run_every=_POLL_SECONDS)
    def poll() -> None:
        statuses = [run.status for run in going]
        if not all(status.active for status in statuses):
            st.rerun()
        for run, status in zip(going, statuses, strict=True):
            words = running.status_words(status)
            st.caption(f":material/progress_activity: {plain(run.title)}: {words}")

    if going:
        poll()


def new_plan() -> None:
    """A search that ends changes nothing. Its plan is offered here, to take or decline."""
    followed: set[str] = st.session_state.get(_FOLLOWED, set())
    runs = running.runs("solve") if followed else []
    ended = [run for run in runs if run.id in followed and not run.active]
    name = running.best_plan(ended[0]) if ended else None
    if name is None:
        return

    def decline() -> None:
        followed.difference_update(run.id for run in ended)

    if name == state.current_plan_name():
        decline()
        return
    with st.container(border=True, gap="xsmall", key="new_plan"):
        st.markdown(f":gray[A search has ended]  \n{plain(name)}")
        with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
            st.button("Use its plan", type="primary", on_click=state.set_current_plan, args=(name,))
            st.button("Not now", type="tertiary", on_click=decline)
