"""Boxes whose values are kept for this tab, across pages, reloads and networks."""

from collections.abc import Collection
from typing import Any, TypeVar

import streamlit as st

from ui.state import tab

Value = TypeVar("Value")
_KEPT: dict[str, Any] = {"persist_state": "session"}


def recall(key: str, usual: Any) -> Any:
    return tab.view().forms.get(key, usual)


def keep(key: str, value: Value, usual: Any) -> Value:
    """Store a small JSON value, and return it."""
    if value != recall(key, usual):
        tab.set_view(tab.view().replace(forms={**tab.view().forms, key: value}))
    return value


def text(label: str, key: str, **look: Any) -> str:
    return keep(key, st.text_input(label, recall(key, ""), key=key, **_KEPT, **look), "") or ""


def number(label: str, key: str, usual: float | None, *limits: float, **look: Any) -> Any:
    """`limits` are the least and the most. With no `usual` value, the box may be left empty."""
    first = recall(key, usual)
    if usual is None:  # Streamlit lets a box be emptied only if it has no default.
        st.session_state.setdefault(key, first)
        first = None
    least, most = limits or (None, None)
    look = {"step": 1.0, "format": "%g", "key": key, **_KEPT, **look}
    return keep(key, st.number_input(label, least, most, first, **look), usual)


def choice(
    label: str, key: str, options: Collection[Any], usual: Any, box: Any = st.selectbox, **look: Any
) -> Any:
    """`box` may also be a radio or a segmented control."""
    first = recall(key, usual) if recall(key, usual) in options else usual
    if box == st.segmented_control:
        look |= {"default": first, "required": True}
    else:
        look["index"] = list(options).index(first)
    return keep(key, box(label, options, key=key, **_KEPT, **look), usual)
