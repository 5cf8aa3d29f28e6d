"""Choose a plan, and download it."""

from functools import partial
from typing import TYPE_CHECKING, Any

import streamlit as st

from dvbcore.coverage import Coverage
from dvbcore.io.formats.plans import plan_json
from dvbcore.model.plan import Plan
from ui import state

if TYPE_CHECKING:  # The writers take long to import, and most pages need none.
    from dvbcore.exports.formats import Export


def plan_picker(label: str = "Plan") -> str:
    """Choose the current plan, for every page. Returns its name in `state.plans()`."""
    names, current = list(state.plans()), state.current_plan_name()
    box = state.key("current plan")
    st.session_state[box] = current
    st.selectbox(
        label, names, key=box, on_change=lambda: state.set_current_plan(st.session_state[box])
    )
    return current


def other_plan_picker(label: str = "Compared with") -> str:
    """Choose a second plan: at first today's, or else full power. Returns its name."""
    names = list(state.plans())
    first = names.index(state.TODAY) if state.TODAY in names else 0
    return st.selectbox(label, names, first, **state.kept("other plan"))


def export_menu(coverage: Coverage, before: Plan | None = None) -> None:
    """Every export of a plan. A file is made only when its button is pressed."""
    from dvbcore.exports import EXPORTS

    with st.popover("Download", icon=":material/download:"), st.container(gap=None):
        if before is not None:
            st.caption("These include the list of changes.")
        for export in EXPORTS.values():
            export_button(export, coverage, before)
        plan_file = partial(plan_json, coverage.plan)
        st.download_button(
            "Plan (JSON)", plan_file, "plan.json", on_click="ignore", type="tertiary"
        )


def export_button(export: "Export", coverage: Coverage, before: Plan | None, **look: Any) -> None:
    refusal = export.refusal(coverage.instance)
    st.download_button(
        export.label,
        partial(export.write, coverage, before),
        export.file_name,
        export.mime,
        help=refusal,
        disabled=refusal is not None,
        **{"on_click": "ignore", "type": "tertiary", **look},
    )
