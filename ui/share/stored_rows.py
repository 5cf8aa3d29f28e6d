"""A list of stored things in the workspace, each with Open, Rename and Delete."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import streamlit as st

from dvbcore.workspace.store import LONGEST_NAME, checked_name
from ui import widgets
from ui.widgets.words import plain

_ROWS_PER_PAGE = 12


@dataclass(frozen=True)
class StoredRow:
    """`key` tells rows apart. `details` is our own Markdown, and `name` is the user's text."""

    key: str
    name: str
    details: str
    open: Callable[[], object] | None
    rename: Callable[[str], object] | None
    delete: Callable[[], object] | None
    current: bool = False
    warning: str = "This cannot be undone."


def show_rows(what: str, rows: Sequence[StoredRow]) -> None:
    firsts = range(0, len(rows), _ROWS_PER_PAGE)
    first = 0
    if len(firsts) > 1:
        first = st.selectbox(
            f"{what} shown",
            firsts,
            format_func=lambda first: f"{first + 1} to {min(first + _ROWS_PER_PAGE, len(rows))}",
            width=200,
        )
    for row in rows[first : first + _ROWS_PER_PAGE]:
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            badge = " :blue-badge[current]" if row.current else ""
            st.markdown(f"**{plain(row.name)}**{badge}  \n:gray[{row.details}]", width="stretch")
            _buttons(f"{what} {row.key}", row)


def _buttons(key: str, row: StoredRow) -> None:
    if row.open and st.button("Open", key=f"open {key}", disabled=row.current):
        _do(row.open)
    if row.rename and st.button("Rename", key=f"rename {key}"):
        _ask_name(row.name, row.rename)
    if row.delete and st.button("Delete", key=f"delete {key}"):
        _confirm(row, row.delete)


@st.dialog("Rename")
def _ask_name(name: str, rename: Callable[[str], object]) -> None:
    with st.form("rename", border=False):
        new_name = st.text_input("New name", name, max_chars=LONGEST_NAME)
        if st.form_submit_button("Save the name", type="primary"):
            _do(lambda: rename(checked_name(new_name)))


@st.dialog("Delete")
def _confirm(row: StoredRow, delete: Callable[[], object]) -> None:
    st.markdown(f"Delete **{plain(row.name)}**? {row.warning}")
    if st.button("Delete for good", type="primary"):
        _do(delete)


def _do(action: Callable[[], object]) -> None:
    with widgets.errors():
        action()
        st.rerun()
