"""Pieces shared by the pages that show one plan: a heading, charts and downloads."""

from functools import partial
from typing import TYPE_CHECKING

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dvbcore.coverage import Coverage
from dvbcore.files.plans import plan_json
from dvbcore.model.plan import Plan
from ui.widgets import plain

if TYPE_CHECKING:
    import plotly.graph_objects as go


def heading(title: str) -> DeltaGenerator:
    """The page's title. Returns the row beside it, for the controls that govern the whole page."""
    row = st.container(horizontal=True, vertical_alignment="bottom", horizontal_alignment="right")
    row.title(title, anchor=False, width="stretch")
    return row


def rerun_with_news(message: str) -> None:
    st.toast(plain(message), icon=":material/check_circle:", duration="long")
    st.rerun()


def show_chart(figure: "go.Figure", key: str) -> None:
    st.plotly_chart(figure, key=key, config={"displayModeBar": False})


def export_menu(coverage: Coverage, before: Plan | None = None) -> None:
    """Every export of a plan. A file is made only when its button is pressed."""
    from dvbcore.exports import EXPORTS

    with st.popover("Download", icon=":material/download:"), st.container(gap=None):
        if before is not None:
            st.caption("These include the list of changes.")
        for export in EXPORTS.values():
            refusal = export.refusal(coverage.instance)
            st.download_button(
                export.label,
                partial(export.write, coverage, before),
                export.file_name,
                export.mime,
                help=refusal,
                disabled=refusal is not None,
                on_click="ignore",
                type="tertiary",
            )
        plan_file = partial(plan_json, coverage.plan)
        st.download_button(
            "Plan (JSON)", plan_file, "plan.json", on_click="ignore", type="tertiary"
        )
