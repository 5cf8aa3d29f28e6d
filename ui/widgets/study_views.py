"""What the pages that run studies share: their layout, and opening and choosing runs."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dvbcore.jobs.studies import study_folder
from dvbcore.studies.store import has_study
from dvbcore.studies.stress.result import Stress, StressRequest
from dvbcore.studies.stress.run import open_stress
from dvbcore.studies.sweep.result import Sweep, SweepRequest
from dvbcore.studies.sweep.run import open_sweep
from dvbcore.workspace.run import Run
from dvbcore.workspace.store import unused_name
from ui import state, widgets
from ui.widgets import running
from ui.widgets.words import limits_in_words, when

_STYLE = Path(__file__).with_name("study_views.css")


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


def runs_under_rule(kind: str) -> list[Run]:
    """The runs of one kind that were made under the current rule, in the order of `runs`."""
    return [run for run in running.runs(kind) if _rule_of(run) == state.rule()]


def _rule_of(run: Run) -> str:
    params = run.params
    asked = next(iter(params.get("entries", ())), params)
    return asked.get("options", asked).get("rule", "paper")


def shown_run(runs: list[Run], label: str) -> Run | None:
    """The first of the runs, with a box to bring back another if there are any."""
    if len(runs) > 1:
        names = run_names(sorted(runs, key=lambda run: run.id, reverse=True))
        key = f"shown {label} {runs[0].id}"
        st.session_state[key] = next(name for name, run in names.items() if run == runs[0])
        st.selectbox(
            label,
            names,
            key=key,
            on_change=lambda: running.bring_forward(names.get(st.session_state[key])),
        )
    return next(iter(runs), None)


def note_other_rule(kind: str) -> None:
    if others := len(running.runs(kind)) - len(runs_under_rule(kind)):
        st.caption(f"Switch the coverage rule to see {others} made under the other rule.")


def start_button(label: str, *, disabled: bool = False, on_cluster: bool = False) -> bool:
    """`on_cluster` says that the run would use the server's cluster, if it has one."""
    return st.button(
        label,
        type="primary",
        icon=":material/play_arrow:",
        width="stretch",
        disabled=disabled,
        help="On the cluster." if on_cluster and state.workspace().config.scheduler else None,
    )


def limits_link() -> None:
    widgets.page_link("map", limits_in_words(state.limits()), ":material/lock:", "limits")


def study_layout() -> tuple[DeltaGenerator, DeltaGenerator, DeltaGenerator]:
    """Places for the answer, for the controls under it, and for the picture beside those."""
    st.html(_STYLE)
    answer = st.container(key="study_answer")
    with st.container(horizontal=True, wrap=False, gap="medium"):
        controls = st.container(key="study_controls", gap="xsmall")
        return answer, controls, st.container(key="study_picture", gap="xsmall")
