"""What every page is made of: a heading, its sections, figures and charts."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dvbcore.coverage import Coverage
from ui.state import address
from ui.widgets.words import kilowatts, people, percent, under

if TYPE_CHECKING:
    import plotly.graph_objects as go


def is_dark() -> bool:
    return st.context.theme.type == "dark"


def heading(title: str) -> DeltaGenerator:
    """The page's title. Returns the row beside it, for the controls that govern the whole page."""
    row = st.container(
        horizontal=True, vertical_alignment="center", horizontal_alignment="right", key="heading"
    )
    row.title(title, anchor=False, width="stretch")
    return row


def section(place: DeltaGenerator, sections: Mapping[str, str]) -> str:
    """Choose among a page's sections, given as {name in the address: label}. Returns the name."""
    key, first = f"section {' '.join(sections)}", next(iter(sections))
    asked = address.section()
    chosen = asked if asked in sections else first
    address.set_section(chosen)
    st.session_state[key] = chosen
    place.segmented_control(
        "Section",
        sections,
        format_func=sections.__getitem__,
        key=key,
        required=True,
        on_change=lambda: address.set_section(st.session_state[key]),
        label_visibility="collapsed",
    )
    return chosen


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


def coverage_figure(label: str, coverage: Coverage) -> Figure:
    """A plan's figure, with its rule."""
    note = f"{people(coverage.people)} people, {kilowatts(coverage.plan.total_erp_kw)}"
    return Figure(f"{label} :gray[{under(coverage)}]", percent(coverage.percent), note)
