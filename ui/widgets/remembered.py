"""Controls whose values are kept for this network, across pages and reloads.

A value that was kept may no longer be allowed, so each control falls back on its usual one.
"""

from collections.abc import Collection, Sequence
from typing import Any

import streamlit as st

from ui import state


def one_of(name: str, options: Collection[Any], usual: Any = None) -> dict[str, Any]:
    """Arguments for a box, a radio or the like. The usual option is by default the first."""
    usual = next(iter(options)) if usual is None else usual
    value = state.recall(name, usual)
    return holding(name, value if value in options else usual)


def some_of(name: str, options: Collection[Any], usual: Sequence[Any]) -> dict[str, Any]:
    return holding(name, [each for each in state.recall(name, usual) if each in options])


def holding(name: str, value: Any) -> dict[str, Any]:
    """Arguments for a widget that shows this value, and remembers the next."""
    st.session_state[state.key(name)] = value
    return _storing(name, state.key(name))


def toggle(label: str, name: str, **look: Any) -> bool:
    """False while it is disabled."""
    value = bool(state.recall(name)) and not look.get("disabled")
    return st.toggle(label, **holding(name, value), **look)


def number(label: str, name: str, least: Any, most: Any, usual: Any, **look: Any) -> Any:
    """Whole or not, as `least` is."""
    value = type(least)(min(max(state.recall(name, usual), least), most))
    look.setdefault("format", "%g" if isinstance(least, float) else "%d")
    # Given as the default and not set, so that a redraw leaves half-typed text alone.
    return st.number_input(
        label, least, most, value, **_storing(name, state.key(f"{name} {usual}")), **look
    )


def text(label: str, name: str, usual: str, **look: Any) -> str:
    value: str = state.recall(name, usual)
    return st.text_input(label, value, max_chars=400, **_storing(name, state.key(name)), **look)


def _storing(name: str, key: str) -> dict[str, Any]:
    return {"key": key, "on_change": lambda: state.remember(name, st.session_state[key])}
