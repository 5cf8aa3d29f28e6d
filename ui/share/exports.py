"""The current plan as files, and the current view as a link."""

from functools import partial
from typing import Any
from urllib.parse import urlencode, urljoin

import streamlit as st

from dvbcore.exports.formats import EXPORTS
from dvbcore.io.formats.instances import instance_zip
from dvbcore.io.formats.plans import plan_json
from ui import state
from ui.state import address, what_ifs
from ui.widgets.plan_views import export_button, other_plan_picker, plan_picker
from ui.widgets.words import kilowatts, percent, plain, under

_FILE: dict[str, Any] = {"on_click": "ignore", "type": "tertiary", "icon": ":material/download:"}


def show_exports() -> None:
    name, coverage = state.current_plan_name(), state.coverage()
    st.markdown(
        f"**{plain(name)}** serves **{percent(coverage.percent)}** {under(coverage)}, with "
        f"{kilowatts(coverage.plan.total_erp_kw)}."
        + " Its what-ifs are in the link, and not in the files."
        * bool(what_ifs.changes())
    )
    first, second, _ = st.columns(3)
    with first:
        plan_picker()
    with second:
        before = state.plans()[other_plan_picker("List the changes from")]
    tables, maps, own = (column.container(gap=None) for column in st.columns(3, border=True))
    tables.markdown("**For a spreadsheet**")
    maps.markdown("**For a GIS or Google Earth**")
    for export in EXPORTS.values():
        with tables if export.file_name.endswith((".xlsx", ".csv")) else maps:
            export_button(export, coverage, before, **_FILE)
    with own:
        st.markdown("**For another dvbplan**")
        plan = state.results().get(name) or coverage.plan
        st.download_button("Plan (JSON)", partial(plan_json, plan), "plan.json", **_FILE)
        network = partial(instance_zip, coverage.instance)
        st.download_button("Network (zip)", network, "network.zip", **_FILE)

    st.markdown("**A link to this view**")
    st.code(
        urljoin(st.context.url or "", f"map?{urlencode(address.link())}"), None, wrap_lines=True
    )
    st.caption(
        "It gives no way into your workspace. Its reader needs the same network and plan, unless "
        "they are a sample's."
        if state.workspace().config.hosted
        else "The address of any page does the same, for anyone who can reach this server."
    )
