"""Small pieces that pages share."""

import contextlib
import re
from collections.abc import Iterator
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dvbcore.errors import InputError
from dvbcore.model.uncertainty import UNIT_SIGNS, Uncertainty
from dvbcore.runs.config import server_config
from ui import state
from ui.navigation import page_for

_NEWS = "news"
_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit finds links, emoji codes and arrows after escapes are read. A word joiner parts them.
_FOUND_AFTER_ESCAPES = re.compile(
    r"(?<=:)(?=[^\s\d])|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[->=])", re.I
)


def plain(text: object) -> str:
    """A user's text, escaped for wherever Markdown is read: text, labels, help and alerts."""
    parted = _FOUND_AFTER_ESCAPES.sub("\u2060", " ".join(str(text).split()))
    return _PUNCTUATION.sub(r"\\\1", parted)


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


def people(count: float) -> str:
    """A number of people, as one would say it: 8,420, 312,000 or 4.31 million."""
    if abs(count) >= 999_500:
        return f"{count / 1e6:,.2f} million"
    return f"{round(count, -3) if abs(count) >= 100_000 else count:,.0f}"


def percent(value: float) -> str:
    """One decimal, except where that would round a shortfall up to 100 %."""
    return f"{min(value, 99.99):.2f} %" if 99.95 <= value < 100 - 1e-9 else f"{value:.1f} %"


def kilowatts(erp_kw: float) -> str:
    return f"{erp_kw:,.0f} kW" if abs(erp_kw) >= 100 else f"{erp_kw:.3g} kW"


def bands_in_brief(uncertainty: Uncertainty) -> str:
    if uncertainty.is_nominal:
        return "none"
    if uncertainty == Uncertainty.paper():
        return "the paper's five"
    worst = f"{uncertainty.largest_deviation:g} {UNIT_SIGNS[uncertainty.unit]}"
    if len(uncertainty.bands) > 1:
        return f"{len(uncertainty.bands)} bands, up to {worst}"
    count = uncertainty.bands[0].max
    return f"every signal by {worst}" if count is None else f"Γ = {count}, by {worst}"


def when(timestamp: float) -> str:
    """A date and a time, on the visitor's own clock."""
    zone = timezone(-timedelta(minutes=st.context.timezone_offset or 0))
    return f"{datetime.fromtimestamp(timestamp, zone):%d %b, %H:%M}"


def plan_picker(label: str = "Plan", *, key: str = "current plan") -> str:
    """Choose the current plan, for every page. Returns its name in `state.plans()`."""
    names, current = list(state.plans()), state.current_plan_name()
    # One box for each current plan, so that an old box can be told from the live one.
    box = state.key(f"{key} {current}")

    def choose() -> None:
        # The box goes back first, so that it stays true if the choice cannot be saved.
        chosen, st.session_state[box] = st.session_state[box], current
        # A poll sent as a run ends brings back the box from before, as if it had been changed.
        if chosen != current == state.current_plan_name():
            state.set_current_plan(chosen)

    st.session_state[box] = current
    st.selectbox(label, names, key=box, on_change=choose)
    return current


def other_plan_picker(label: str = "Compared with", *, key: str = "other plan") -> str:
    """Choose a second plan: at first today's, or else full power. Returns its name."""
    names = list(state.plans())
    first = names.index(state.TODAY) if state.TODAY in names else 0
    return st.selectbox(label, names, first, key=state.key(key), persist_state="session")


def page_link(page: str, label: str, icon: str = ":material/arrow_forward:") -> None:
    """A link to a page, by its file's name without `.py`."""
    st.page_link(page_for(page), label=label, icon=icon, query_params=state.link_parameters())


def go_to(page: str) -> None:
    """Switch to a page, by its file's name without `.py`."""
    st.switch_page(page_for(page), query_params=state.link_parameters())


def fresh_upload(label: str, extension: str, *, key: str) -> UploadedFile | None:
    """A file box for a file that is acted on once. `done_with_upload` empties it."""
    return st.file_uploader(label, extension, key=f"{key} {st.session_state.get(key, 0)}")


def done_with_upload(key: str, message: str) -> None:
    st.session_state[key] = st.session_state.get(key, 0) + 1
    st.session_state[_NEWS] = message
    st.rerun()


def show_news() -> None:
    """Say, once, what was done just before the page was redrawn."""
    if message := st.session_state.pop(_NEWS, None):
        st.toast(plain(message), icon=":material/check_circle:", duration="long")
