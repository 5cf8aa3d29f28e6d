"""What every page is made of: a heading, figures, charts, links, file boxes and messages."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dvbcore.errors import InputError
from dvbcore.workspace.config import server_config
from ui import state
from ui.navigation import page_for
from ui.words import plain

if TYPE_CHECKING:
    import plotly.graph_objects as go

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


def is_dark() -> bool:
    return st.context.theme.type == "dark"


def heading(title: str) -> DeltaGenerator:
    """The page's title. Returns the row beside it, for the controls that govern the whole page."""
    row = st.container(
        horizontal=True, vertical_alignment="center", horizontal_alignment="right", key="heading"
    )
    row.title(title, anchor=False, width="stretch")
    return row


def show_chart(figure: "go.Figure", key: str) -> None:
    st.plotly_chart(figure, key=key, config={"displayModeBar": False})


class Figure(NamedTuple):
    """A headline number, with a short line under it."""

    label: str
    value: str
    note: str | None = None
    help: str | None = None


def figures(*row: Figure) -> None:
    """A row of headline numbers. Pass users' text through `plain`."""
    for column, figure in zip(st.columns(len(row)), row, strict=True):
        column.metric(
            figure.label,
            figure.value,
            figure.note,
            delta_color="off",
            delta_arrow="off",
            help=figure.help,
            border=True,
            height="stretch",
        )


def page_link(page: str, label: str, icon: str = ":material/arrow_forward:") -> None:
    """A link to a page, by its file's name without `.py`."""
    st.page_link(page_for(page), label=label, icon=icon, query_params=state.link_parameters())


def go_to(page: str) -> None:
    """Switch to a page, by its file's name without `.py`."""
    st.switch_page(page_for(page), query_params=state.link_parameters())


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
