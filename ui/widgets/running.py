"""Start a job in a worker process, and follow it live. A page's usual shape is:

    if st.button("Run"):
        running.start("sweep", "Γ from 0 to 4", {"gammas": [0, 1, 2, 4]})
    if run := running.latest("sweep"):
        running.watch(run, lambda run: draw(run.read_json("sweep.json")))

`run.params`, `run.request.uncertainty` (the bands it ran under), `run.status`, `run.folder` and
`run.read_json(name)` tell the rest. The job's side is in `dvbcore.jobs.context`.
"""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from dvbcore.errors import InputError
from dvbcore.jobs.queue import cancel_run, resume_run, start_run
from dvbcore.workspace.catalogue import best_of_run
from dvbcore.workspace.run import Run, Status
from ui import state
from ui.widgets.messages import errors, show_error
from ui.widgets.words import plain

_POLL_SECONDS = {"running": 0.8, "queued": 2.5}
_SECOND_PART_SECONDS = 2.0
_KINDS_WITHOUT_NETWORK = ("build",)
_LONGEST_SECONDS = 86_400.0
_REOPENED, _AWAITED, _PLACE = "reopened run", "awaited run", "page and section"


def start(
    kind: str,
    title: str,
    params: Mapping[str, Any],
    *,
    files: Mapping[str, bytes] | None = None,
) -> Run:
    """Queue a job on the current network and bands. `params` must be JSON.

    The job finds `files` in `context.inputs`.
    """
    network = None if kind in _KINDS_WITHOUT_NETWORK else state.network()
    bring_forward(None)
    return start_run(state.workspace(), kind, title, params, network, files)


def runs(kind: str) -> list[Run]:
    """The current network's runs of one kind, newest first, after any that the user reopened."""
    network = None if kind in _KINDS_WITHOUT_NETWORK else state.network()
    reopened = st.session_state.get(_REOPENED)
    return sorted(state.workspace().runs(kind, network), key=lambda run: run.id != reopened)


def bring_forward(run: Run | None) -> None:
    """Make this run the one that its page shows, until another is started."""
    st.session_state[_REOPENED] = run and run.id


def latest(kind: str) -> Run | None:
    return next(iter(runs(kind)), None)


def await_here(run: Run) -> None:
    """The user has asked for this run's outcome to be opened, if they stay to see it end."""
    st.session_state[_AWAITED] = run.id


def ended_here(run: Run) -> bool:
    """True once: when an awaited run has ended, and the user has not left its section."""
    if st.session_state.get(_AWAITED) != run.id or run.active:
        return False
    del st.session_state[_AWAITED]
    return True


def arrive_at(page: str, section: str) -> None:
    if st.session_state.get(_PLACE) != (page, section):
        st.session_state[_PLACE] = page, section
        st.session_state.pop(_AWAITED, None)


def best_plan(run: Run) -> str | None:
    """The name of the best plan that a search of the current network found, if it found any."""
    return best_of_run(run, state.catalogue().plans(), state.rule())


def longest_seconds() -> float:
    """The most that a whole run may take. A hosted server stops any job that goes beyond it."""
    return min(_LONGEST_SECONDS, state.workspace().config.most_run_seconds)


def watch(run: Run, draw: Callable[[Run], None] | None = None) -> None:
    """Show progress and Cancel, or how the run was cut short and Resume; then call `draw`.

    While the run goes, this part alone is redrawn about once a second; when it ends, the whole
    page is. Give each chart in `draw` a key.
    """
    was = run.status.state

    @st.fragment(run_every=_POLL_SECONDS.get(was))
    def follow() -> None:
        status = run.status
        if status.state != was:
            st.rerun()
        with st.container():
            if status.active:
                _progress(run, status)
            elif status.state != "finished":
                _cut_short(run, status)
        if was != "queued":
            show()

    def show() -> None:
        if draw is not None:
            with errors():
                draw(run)

    follow()
    if was == "queued":  # Nothing but its place changes while it waits.
        show()


def redraw(run: Run, draw: Callable[[Run], None]) -> None:
    """Keep a second part of the page live, elsewhere than under the bar that `watch` shows."""

    @st.fragment(run_every=_SECOND_PART_SECONDS if run.status.state == "running" else None)
    def follow() -> None:
        with errors():
            draw(run)

    follow()


def status_words(status: Status) -> str:
    if status.state == "queued":
        return f"waiting for the cores, place {status.place} in the queue"
    return status.state


def _progress(run: Run, status: Status) -> None:
    if status.state == "queued":
        text = status_words(status).capitalize()
    else:
        text = "Stopping" if run.cancel_asked else plain(status.message or "Starting")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(status.fraction or 0.0, text)
        st.button(
            "Cancel",
            key=f"cancel-{run.id}",
            on_click=cancel_run,
            args=(run,),
            disabled=run.cancel_asked,
        )


def _cut_short(run: Run, status: Status) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if status.state in ("failed", "damaged"):
            show_error(status.message)
        else:
            message = plain(status.message or "What it had found is kept.")
            st.warning(f"This run was {status.state}. {message}", icon=":material/pause_circle:")
        if run.resumable and st.button("Resume", key=f"resume-{run.id}"):
            try:
                resume_run(state.workspace(), run)
            except InputError as error:
                show_error(error)
            else:
                st.rerun()
