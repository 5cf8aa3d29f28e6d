"""The sidebar: what is current, the pages, and any run that is going."""

import streamlit as st

from ui import running, state
from ui.navigation import GROUPS
from ui.widgets import page_link
from ui.words import bands_in_brief, plain

_POLL_SECONDS = 1.5


def links() -> None:
    with st.container(gap=None, key="navigation"):
        for group, pages in GROUPS.items():
            if group:
                st.caption(group)
            for name, (title, icon) in pages.items():
                page_link(name, title, f":material/{icon}:")


def current() -> None:
    instance = state.instance()
    lines = {
        "Network": instance.scenario.name,
        "Bands": bands_in_brief(instance.uncertainty),
        "Plan": state.current_plan_name(),
    }
    text = "  \n".join(f":gray[{what}] {plain(name)}" for what, name in lines.items())
    st.markdown(text)


def activity() -> None:
    """Show the runs that are going, and refresh whichever page is open when one ends."""
    going = state.workspace().active_runs()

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
