"""The plan's figure, and the user's what-ifs: undo them, list them, or save them as a plan."""

import streamlit as st

from dvbcore.model.instance import Instance
from dvbcore.studies.plans.changes import ChangeList
from dvbcore.studies.plans.what_ifs import Change
from dvbcore.wording import place_names, power_words
from dvbcore.workspace.store import LONGEST_NAME
from ui import state, widgets
from ui.map.selection import View, reporting
from ui.state import what_ifs
from ui.widgets.words import kilowatts, people, percent, plain, under


def show_headline(view: View) -> None:
    coverage, base = view.coverage, view.base
    if coverage is base:
        total = people(view.instance.total_population)
        erp = kilowatts(coverage.plan.total_erp_kw)
        detail = f"{people(coverage.people)} of {total} people, with {erp}."
    else:
        changes = ChangeList(base, coverage)
        detail = (
            f"From {percent(base.percent)}: **{people(changes.people_gained)} gain** service, "
            f"**{people(changes.people_lost)} lose** it."
        )
    with st.container(gap=None, key="map_headline"):
        st.metric(f"Covered :gray[{under(coverage)}]", percent(coverage.percent))
        st.markdown(detail)


def show_changes(view: View) -> None:
    changes = what_ifs.changes()
    with st.container(horizontal=True, gap="xsmall", wrap=False, key="map_changes"):
        st.button("Undo", on_click=reporting(what_ifs.undo), disabled=not what_ifs.can_undo())
        label = f"My changes ({len(changes)})"
        with st.popover(label, disabled=not changes, width="stretch", key="map change list"):
            for number, change in enumerate(changes):
                with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                    st.markdown(plain(_in_words(view.instance, change)), width="stretch")
                    st.button(
                        "Remove",
                        key=f"remove change {number}",
                        on_click=reporting(what_ifs.remove),
                        args=(number,),
                        type="tertiary",
                    )
            st.button("Remove all", on_click=reporting(what_ifs.clear))
        save = st.button("Save as plan", type="primary", disabled=not changes)
    if save:
        with widgets.errors():
            name = what_ifs.keep(_plan_name(view.instance, changes))
            widgets.rerun_with_news(f"Saved as “{name}”, which is now the current plan.")


def _in_words(instance: Instance, change: Change) -> str:
    name = place_names(instance.stations)[instance.station_ids.index(change.station)]
    settings = ["added"] if change.site else []
    if change.erp_kw is not None:
        settings.append(power_words(change.erp_kw))
    if change.delay_us is not None:
        settings.append(f"delay {change.delay_us:g} µs")
    if change.attenuation_db is not None:
        settings.append("new antenna pattern")
    return f"{name}: {', '.join(settings)}"


def _plan_name(instance: Instance, changes: tuple[Change, ...]) -> str:
    stations = len({change.station for change in changes})
    what = _in_words(instance, changes[0]) if len(changes) == 1 else ""
    what = what or f"{stations} station{'s' * (stations > 1)} changed"
    base = state.current_plan_name()
    return f"{'Full power' if base == state.FULL_POWER else base}; {what}"[:LONGEST_NAME].strip()
