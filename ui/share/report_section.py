"""Report: one HTML file to send, with a preview."""

import re

import streamlit as st

from dvbcore.report.contents import Contents
from dvbcore.report.render import render_report
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.state import kept
from ui.widgets import heading, running
from ui.widgets.plan_views import plan_picker
from ui.widgets.study_views import run_names, stress_of, sweep_of


def studies(kind: str, label: str, page: str) -> list[Run]:
    """Those chosen for the report: at first, the newest."""
    names = run_names([run for run in running.runs(kind) if not run.active])
    if not names:
        widgets.page_link(page, f"Add a {label.lower()[:-1]}", ":material/add:")
        return []
    chosen = st.multiselect(label, names, list(names)[:1], **kept(f"report {list(names)}"))
    return [names[name] for name in chosen]


instance, plans, results = state.instance(), state.plans(), state.results()
heading("Report")
controls, preview = st.columns([3, 7], gap="medium")
with controls.container(border=True, gap="xsmall"):
    download = st.container()
    st.caption("One file that opens offline. Print it from your browser for a PDF.")
    title = st.text_input("Title", instance.scenario.name, max_chars=200, **kept("title"))
    proposed = plan_picker("Plan proposed")
    others = [name for name in plans if name not in (proposed, state.FULL_POWER, state.TODAY)]
    compared = st.multiselect("Compared with", others, others[:3], **kept(f"compared {others}"))
    sweeps, stresses = [], []
    for run in studies("sweep", "Sweeps", "robustness"):
        with widgets.errors():
            sweeps.append(sweep_of(run))
    for run in studies("stress", "Stress tests", "stress"):
        with widgets.errors():
            stresses.append(stress_of(run))

names = [proposed, *compared]
contents = Contents(
    instance,
    {name: plans[name] for name in names},
    {name: results[name] for name in names if name in results},
    state.today_plan(),
    sweeps,
    stresses,
    title,
)
with preview, st.spinner("Writing the report"):
    report = render_report(contents)
    file_name = re.sub(r"\W+", "-", f"{title[:60]} report".lower()).strip("-") + ".html"
    download.download_button(
        "Download the report",
        report,
        file_name,
        "text/html",
        on_click="ignore",
        type="primary",
        icon=":material/download:",
        width="stretch",
    )
    st.container(border=True).iframe(report, height=620)
