"""Where the current plan was not made for the rule and bands in force, offer one that was."""

from functools import partial

import streamlit as st

from dvbcore.jobs import first_look
from ui import state
from ui.widgets import running
from ui.widgets.words import percent, plain


def offer(name: str) -> None:
    catalogue, rule = state.catalogue(), state.rule()
    if run := first_look.find(catalogue, rule):
        if running.ended_here(run) and (found := running.best_plan(run)):
            state.set_current_plan(found)
            st.rerun()
        if run.active or run.status.state == "failed":
            running.watch(run)
        if run.active:
            return
    suited = first_look.made_for(state.results(), rule, state.instance().uncertainty)
    if name in suited:
        return
    aim = "this rule" if rule == "broadcast" else "these uncertainty bands"
    with st.container(horizontal=True, vertical_alignment="center"):
        if not suited:
            if st.button("Find a better plan", type="primary", icon=":material/play_arrow:"):
                running.await_here(first_look.start(catalogue, rule))
                st.rerun()
            st.caption("A short search over the stations' powers.")
        elif (best := state.coverage(suited[0])).people > state.coverage(name).people:
            st.markdown(
                f"“{plain(suited[0])}” suits {aim}, and serves **{percent(best.percent)}**."
            )
            choose = partial(state.set_current_plan, suited[0])
            st.button("Use that plan", type="primary", on_click=choose)
