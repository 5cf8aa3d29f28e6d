"""Say so when a page needs a kernel that is not compiled yet."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from dvbcore.compiled import announce_compiling


@contextmanager
def saying_if_compiling() -> Iterator[None]:
    this_thread, notice = threading.current_thread(), st.empty()

    def say(message: str) -> None:
        # The listener hears every thread, and only this session's own may draw on its page.
        if threading.current_thread() is this_thread:
            notice.info(message, icon=":material/hourglass_top:")

    with announce_compiling(say):
        yield
    notice.empty()
