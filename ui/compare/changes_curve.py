"""How much do a few changes gain? Coverage against the number of stations that may change."""

import streamlit as st

from dvbcore.coverage import Coverage
from dvbcore.figures.charts.changes import changes_curve_chart
from dvbcore.jobs.changes import ChangesRequest, changes_curve_of
from dvbcore.model.options import DelayRange, Limits, SolveOptions
from dvbcore.model.plan_names import plan_name
from dvbcore.studies.changes.curve import DEFAULT_COUNTS, allowed_changes, counts_for
from dvbcore.studies.sweep.levels import counts_in
from dvbcore.studies.tables import changes_curve_rows
from dvbcore.workspace.comparisons import Start
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.widgets import remembered, running, show_chart
from ui.widgets.study_views import limits_link, runs_under_rule, start_button, study_layout
from ui.widgets.words import plain


def show(start: str, before: Coverage) -> None:
    _, controls, picture = study_layout()
    run = _newest(before)
    with controls.container(border=True, gap="xsmall"):
        _form(Start.of(start, before.plan), busy=bool(run and run.active))

    def chart(run: Run | None) -> None:
        curve = changes_curve_of(run) if run else []
        show_chart(changes_curve_chart(before, curve, 300), "changes curve")

    with picture:
        if run is None:
            st.caption(f"Draw the curve to see what a few changes to “{plain(start)}” would gain.")
            chart(None)
            return
        running.watch(run, chart)
    if not run.active and (curve := changes_curve_of(run)):
        picture.dataframe(changes_curve_rows(before, curve), hide_index=True)
        by_count = {allowed_changes(result): result for result in curve}
        with controls.container(horizontal=True, vertical_alignment="bottom", wrap=False):
            count = st.selectbox(
                "Changes", by_count, **remembered.one_of("kept count", by_count, max(by_count))
            )
            keep = st.button("Keep its plan")
        if keep:
            with controls, widgets.errors():
                result = by_count[count]
                name = state.add_plan(plan_name(result.options, result.uncertainty), result)
                widgets.rerun_with_news(f"{name} is now the current plan.")


def _limits() -> Limits:
    """The curve sets the number of changes itself."""
    return state.limits().replace(most_changes=None)


def _newest(before: Coverage) -> Run | None:
    """The newest curve from this plan, under the rule, bands and limits that hold now."""
    for run in runs_under_rule("changes_curve"):
        request = ChangesRequest(**run.params)
        same_bands = state.rule() != "paper" or run.request.uncertainty == before.uncertainty
        same_start = not request.start.plan.changed_from(before.plan).any()
        if same_bands and same_start and request.options.limits == _limits():
            return run
    return None


def _form(start: Start, *, busy: bool) -> None:
    usual = ", ".join(map(str, DEFAULT_COUNTS))
    typed = remembered.text("Numbers of changes", "change counts", usual)
    longest = running.longest_seconds()
    seconds = remembered.number("Seconds for each", "curve seconds", 0.1, longest, 3.0, step=1.0)
    delays = remembered.toggle("Choose delays too", "curve delays")
    if start_button("Draw the curve", disabled=busy):
        with widgets.errors():
            counts = counts_for(state.instance(), counts_in("The list", typed, "stations"))
            options = SolveOptions(
                time_limit=seconds,
                rule=state.rule(),
                limits=_limits(),
                delays=DelayRange() if delays else None,
            )
            request = ChangesRequest(options=options, start=start, counts=counts)
            params = request.model_dump(mode="json")
            running.start("changes_curve", "Coverage against changes", params)
            st.rerun()
    limits_link()
