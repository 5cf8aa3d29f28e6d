"""What the study pages share: opening a run's study, and choosing among earlier ones."""

import streamlit as st

from dvbcore.jobs.studies import study_folder
from dvbcore.studies.store import has_study
from dvbcore.studies.stress.result import Stress, StressRequest
from dvbcore.studies.stress.run import open_stress
from dvbcore.studies.sweep.result import Sweep, SweepRequest
from dvbcore.studies.sweep.run import open_sweep
from dvbcore.workspace.run import Run
from dvbcore.workspace.store import unused_name
from ui import state
from ui.widgets import running
from ui.widgets.words import when


def sweep_of(run: Run) -> Sweep:
    if has_study(folder := study_folder(run)):
        return open_sweep(state.instance(), folder)
    return Sweep(state.instance(), SweepRequest(**run.params), {})


def stress_of(run: Run) -> Stress:
    if has_study(folder := study_folder(run)):
        return open_stress(state.instance(), folder)
    return Stress(state.instance(), StressRequest(**run.params), {})


def run_names(runs: list[Run]) -> dict[str, Run]:
    names: dict[str, Run] = {}
    for run in runs:
        names[unused_name(f"{run.title} ({when(run.request.created)})", names)] = run
    return names


def shown_run(kind: str) -> Run | None:
    """The newest run, with a box to bring back an earlier one if there are any."""
    runs = running.runs(kind)
    if len(runs) > 1:
        names = run_names(sorted(runs, key=lambda run: run.id, reverse=True))
        key = f"shown {kind} {runs[0].id}"
        st.session_state[key] = next(name for name, run in names.items() if run == runs[0])
        st.selectbox(
            "Study shown",
            names,
            key=key,
            on_change=lambda: running.bring_forward(names.get(st.session_state[key])),
        )
    return next(iter(runs), None)


def where_it_runs() -> str:
    return "On the cluster." if state.workspace().config.scheduler else ""
