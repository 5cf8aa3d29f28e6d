"""Errors, notes and news."""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence

import streamlit as st

from dvbcore.errors import InputError
from dvbcore.workspace.config import server_config
from ui.widgets.words import plain

_NEWS = "news"


def show_error(error: InputError | str) -> None:
    text = str(error)
    with contextlib.suppress(InputError):  # The error may be a bad setting of the server's.
        if (config := server_config()).hosted:
            text = text.replace(str(config.root), "…")
    st.error("  \n".join(map(plain, text.splitlines())), icon=":material/error:")


@contextlib.contextmanager
def errors() -> Iterator[None]:
    """Show an `InputError` here as a message, and go on with the page after the block."""
    try:
        yield
    except InputError as error:
        show_error(error)


@contextlib.contextmanager
def labelled_errors(labels: Mapping[str, str]) -> Iterator[None]:
    """The core names a setting by its key in the files. Name it by its label on the page."""
    try:
        yield
    except InputError as error:
        keys = re.compile(rf"(?<![\w'])(?:\w+\.)*({'|'.join(labels)})(?![\w'])")
        problems = [keys.sub(lambda found: labels[found[1]], each) for each in error.problems]
        raise InputError(*problems) from None


def show_notes(notes: Sequence[str]) -> None:
    if notes:
        st.info("  \n".join(map(plain, notes)), icon=":material/info:")


def upload_key(name: str) -> str:
    """The key of a file box whose file is acted on once. `done_with_upload` empties the box."""
    return f"{name} {st.session_state.get(name, 0)}"


def done_with_upload(name: str, message: str) -> None:
    st.session_state[name] = st.session_state.get(name, 0) + 1
    rerun_with_news(message)


def rerun_with_news(message: str) -> None:
    st.session_state[_NEWS] = message
    st.rerun()


def show_news() -> None:
    """Say, once, what was done just before the page was redrawn."""
    if message := st.session_state.pop(_NEWS, None):
        st.toast(plain(message), icon=":material/check_circle:", duration="long")
