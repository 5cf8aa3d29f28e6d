"""One HTML file to send, with a preview."""

import re
from collections.abc import Callable, Mapping
from typing import TypeVar

import streamlit as st

from dvbcore.io.formats.plans import plan_json
from dvbcore.jobs.changes import ChangesRequest, changes_curve_of
from dvbcore.model.result import Result
from dvbcore.report.contents import Contents
from dvbcore.report.render import render_report
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.state import kept, what_ifs
from ui.widgets import running
from ui.widgets.plan_views import plan_picker
from ui.widgets.study_views import run_names, stress_of, sweep_of

Study = TypeVar("Study")
_LAST = "last report"


def show_report() -> None:
    st.markdown("One file that opens offline. Print it from your browser for a PDF.")
    controls, preview = st.columns([3, 7], gap="medium")
    with controls.container(border=True, gap="xsmall"):
        download = st.container()
        contents = _contents()
    with preview, st.spinner("Writing the report"):
        report = _rendered(contents)
        download.download_button(
            "Download the report",
            report,
            re.sub(r"\W+", "-", f"{contents.title[:60]} report".lower()).strip("-") + ".html",
            "text/html",
            on_click="ignore",
            type="primary",
            icon=":material/download:",
            width="stretch",
        )
        st.container(border=True).iframe(report, height=720)


def _rendered(contents: Contents) -> str:
    """The last report is kept, because writing one takes seconds."""
    plans = [(name, plan_json(plan)) for name, plan in contents.plans.items()]
    today = contents.today and plan_json(contents.today)
    studies = (
        [(each.request, len(each.results)) for each in contents.sweeps],
        [(each.request, each.draws) for each in contents.stresses],
        [result.coverage_percent for result in contents.curve],
    )
    key = contents.instance, contents.rule, contents.title, plans, today, studies
    if st.session_state.get(_LAST, [None])[0] != key:
        st.session_state[_LAST] = key, render_report(contents)
    return st.session_state[_LAST][1]


def _contents() -> Contents:
    instance, plans, results, rule = state.instance(), state.plans(), state.results(), state.rule()
    title = st.text_input("Title", instance.scenario.name, max_chars=200, **kept("title"))
    proposed = plan_picker("Plan proposed")
    if what_ifs.changes():
        st.caption("What-ifs are left out. Keep them as a plan on the Map page.")
    others = [name for name in plans if name not in (proposed, state.FULL_POWER, state.TODAY)]
    usual = [name for name in others if name not in results or results[name].rule == rule][:3]
    compared = st.multiselect("Compared with", others, usual, **kept(f"compared {others} {rule}"))

    sweeps = _ended("sweep", sweep_of)
    sweeps = {name: each for name, each in sweeps.items() if each.request.options.rule == rule}
    stresses = {
        name: each
        for name, each in _ended("stress", stress_of).items()
        if each.request.rule == rule and each.of(plans[proposed])
    }
    names = [proposed, *compared]
    return Contents(
        instance,
        {name: plans[name] for name in names},
        {name: results[name] for name in names if name in results},
        state.today_plan(),
        _chosen(sweeps, "Sweeps", "Add a sweep", "sweep"),
        _chosen(stresses, "Stress tests", "Stress test this plan", "stress"),
        title,
        rule=rule,
        curve=_changes_curve(),
    )


def _changes_curve() -> list[Result]:
    """The newest that counts from the report's baseline, under the rule and bands in force."""
    baseline, bands = state.plans()[state.baseline_name()], state.instance().uncertainty
    for run in running.runs("changes_curve"):
        with widgets.errors():
            asked = ChangesRequest(**run.params)
            same_bands = state.rule() == "broadcast" or run.request.uncertainty == bands
            same_start = not asked.start.plan.changed_from(baseline).any()
            if asked.options.rule == state.rule() and same_bands and same_start and not run.active:
                return changes_curve_of(run)
    return []


def _ended(kind: str, open_study: Callable[[Run], Study]) -> dict[str, Study]:
    studies = {}
    for name, run in run_names([run for run in running.runs(kind) if not run.active]).items():
        with widgets.errors():
            studies[name] = open_study(run)
    return studies


def _chosen(studies: Mapping[str, Study], label: str, to_add: str, section: str) -> list[Study]:
    """At first, the newest."""
    if not studies:
        widgets.page_link("compare", to_add, ":material/add:", section)
        return []
    names = list(studies)
    return [
        studies[name] for name in st.multiselect(label, names, names[:1], **kept(f"of {names}"))
    ]
