"""Say so when a page needs a kernel that is not compiled yet."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from dvbcore.compiled import NotCompiledError, announce_compiling, refusing_to_compile
from dvbcore.jobs.precompile import PRECOMPILER, Step

_ICON = ":material/hourglass_top:"
_POLL_SECONDS = 1.0


@contextmanager
def saying_if_compiling() -> Iterator[None]:
    """While the background compiler works, the page stops at a missing kernel, and is drawn again
    after each step. Otherwise the page compiles what it needs."""
    this_thread, notice, step = threading.current_thread(), st.empty(), PRECOMPILER.step

    def say(message: str) -> None:
        # The listener hears every thread, and only this session's own may draw on its page.
        if threading.current_thread() is this_thread:
            notice.info(message, icon=_ICON)

    try:
        with refusing_to_compile() if step else announce_compiling(say):
            yield
    except NotCompiledError:
        _wait_for_next(step)
    notice.empty()


def _wait_for_next(step: Step | None) -> None:
    @st.fragment(run_every=_POLL_SECONDS)
    def poll() -> None:
        if step is None or PRECOMPILER.step != step:
            st.rerun()
        now = f" Step {step.done + 1} of {step.total}: {step.what}." if step.total > 1 else ""
        st.info(
            "The rest of this page appears once its calculations are compiled, which is slow only "
            f"after installing.{now}",
            icon=_ICON,
        )

    poll()
