"""The address in the browser. It is read when a tab opens, and from then on only written.

The section is the exception: links and the Back button choose it.
"""

from typing import Literal, get_args

import streamlit as st

Choice = Literal["layer", "station", "place"]
CHOICES: tuple[Choice, ...] = get_args(Choice)
_HELD, _SECTION = "address", "section"
_ORDER = ("network", "plan", "rule", *CHOICES, "view")


def choice(name: Choice) -> str | None:
    """It may have come from a link, so check it before use."""
    return _held().get(name)


def set_choice(name: Choice, value: str | None) -> None:
    hold(**{name: value})


def section() -> str:
    return st.query_params.get(_SECTION, "")


def set_section(name: str) -> None:
    if section() != name:
        st.query_params[_SECTION] = name


def link(section: str | None = None) -> dict[str, str]:
    """What a link must carry to show this view. It never holds a visitor's secret."""
    held = _held()
    return ({_SECTION: section} if section else {}) | {n: held[n] for n in _ORDER if n in held}


def hold(**values: str | None) -> None:
    """Put values in the address, or with None take them out."""
    held = {name: value for name, value in (_held() | values).items() if value is not None}
    if held != _held():
        st.session_state[_HELD] = held
        write()


def write(**extra: str) -> None:
    if (wanted := link(section()) | extra) != st.query_params.to_dict():
        st.query_params.from_dict(wanted)


def _held() -> dict[str, str]:
    return st.session_state.get(_HELD, {})
