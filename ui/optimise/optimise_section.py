"""Optimise and compare: any methods, nominal or robust, on one time budget."""

import streamlit as st

from dvbcore.coverage import evaluate
from dvbcore.figures.charts.convergence import convergence
from dvbcore.jobs.queue import start_comparison
from dvbcore.studies.plans.scoreboard import baselines, scoreboard, with_baselines
from dvbcore.workspace.comparisons import comparison_of, results_of
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.optimise import plan_tools
from ui.optimise.scoreboard_view import show_remarks, show_scoreboard
from ui.optimise.search_form import search_form
from ui.widgets import heading, running
from ui.widgets.plan_views import plan_picker
from ui.widgets.words import (
    bands_in_brief,
    kilowatts,
    limits_in_words,
    people,
    percent,
    plain,
    when,
)


def follow_newest() -> None:
    running.bring_forward(None)
    st.rerun()


def headline(run: Run | None) -> None:
    full = evaluate(instance)
    results = results_of(run) if run else {}
    judged = {name: evaluate(instance, result.plan) for name, result in results.items()}
    if not judged:
        st.markdown(
            f"Full power covers **{percent(full.percent)}** of people with "
            f"{kilowatts(full.plan.total_erp_kw)}. Search for the powers that cover the most."
        )
        return
    name = max(judged, key=lambda name: judged[name].people)
    best = judged[name]
    st.markdown(
        f"**{plain(name)}** covers **{percent(best.percent)}** ({people(best.people)} people) with "
        f"{kilowatts(best.plan.total_erp_kw)}. Full power covers {percent(full.percent)} with "
        f"{kilowatts(full.plan.total_erp_kw)}."
    )


def curves(run: Run | None) -> None:
    headline(run)
    options = comparison_of(run).entries[0].options if run else choices.options
    seconds = 0 if options.iterations else options.seconds
    full_power = evaluate(instance, uncertainty=run.request.uncertainty if run else None)
    figure = convergence(results_of(run) if run else {}, full_power.percent, seconds)
    widgets.show_chart(figure, "convergence")


def table(run: Run) -> None:
    if run.request.uncertainty != instance.uncertainty:
        st.info(
            f"This run was made under other bands ({bands_in_brief(run.request.uncertainty)}). "
            "Only “Under the bands” uses the current ones. Optimise again to plan for them."
        )
    if comparison_of(run).entries[0].options.limits != state.limits():
        st.info("This run was made under other limits, so its plans may break the current ones.")
    show_scoreboard(with_baselines(instance, results_of(run), going=run.active))
    show_remarks(run)


instance, catalogue = state.instance(), state.catalogue()
readable = [run for run, _ in catalogue.comparisons()]
runs = [run for run in running.runs("solve") if run in readable]
shown, others = next(iter(runs), None), runs[1:]

heading("Optimise and compare")
controls, picture = st.columns([3, 7], gap="medium")
with controls.container(border=True, gap="xsmall"):
    choices = search_form()
    widgets.page_link("limits", limits_in_words(state.limits()), ":material/lock:")
    if st.button("Optimise", type="primary", icon=":material/play_arrow:", width="stretch"):
        with widgets.errors():
            start_comparison(catalogue, choices.title, choices.comparison())
            follow_newest()

if shown is None:
    with picture:
        curves(None)
    show_scoreboard(baselines(instance, {}))
else:
    with picture:
        running.watch(shown, curves)
    running.redraw(shown, table)

st.subheader("The current plan", anchor=False)
with st.container(horizontal=True, vertical_alignment="bottom"):
    plan_name = plan_picker()
    if st.button("Show on the map", icon=":material/map:"):
        widgets.go_to("coverage")
    prove = st.button(
        "Try to prove it",
        icon=":material/verified:",
        help="Runs the exact method from this plan, for the seconds set above, under the current "
        "bands and limits. It proves the plan the best, finds a better one, or narrows the gap.",
    )
    plan_tools.plan_download(plan_name)
if prove:
    with widgets.errors():
        plan_tools.start_proof(plan_name, choices.options.seconds)
        follow_newest()
with st.expander("Upload a plan", icon=":material/upload:"):
    plan_tools.plan_upload()
with st.expander("Download the model for another solver", icon=":material/function:"):
    plan_tools.model_download()

if others:
    st.subheader("Earlier runs", anchor=False)
    for run in others[: st.session_state.get("runs listed", 5)]:
        with st.container(horizontal=True, vertical_alignment="center"):
            bands = bands_in_brief(run.request.uncertainty)
            st.markdown(
                f"**{plain(run.title)}** :gray[{when(run.request.created)} · bands: {bands}"
                f" · {running.status_words(run.status)}]",
                width="stretch",
            )
            if st.button("Show its curves", key=f"show {run.id}", type="tertiary"):
                running.bring_forward(run)
                st.rerun()
        if results := results_of(run):
            with widgets.errors():
                show_scoreboard(scoreboard(instance, results, going=run.active))
    if len(others) > st.session_state.get("runs listed", 5) and st.button("List them all"):
        st.session_state["runs listed"] = len(others) + 5
        st.rerun()
