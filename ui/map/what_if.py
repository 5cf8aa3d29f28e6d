"""Try changes to a plan, one station at a time. They last until undone or kept."""

from typing import Any

import numpy as np
import streamlit as st

from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.wording import place_names, power_words
from dvbcore.workspace.store import LONGEST_NAME
from ui import state, widgets
from ui.map.station_picker import station_picker
from ui.widgets import rerun_with_news

_TRIAL, _POWER, _DELAY = "what if", "what-if power", "what-if delay"


def tried_plan(base: Plan) -> Plan | None:
    """The base plan with the user's changes, or None where there are none."""
    made_from, tried = st.session_state.get(state.key(_TRIAL), (None, None))
    return tried if made_from and _same(made_from, base) and not _same(tried, base) else None


def what_if_controls(instance: Instance, base: Plan, station: int) -> None:
    tried = tried_plan(base)
    plan, station_id = tried or base, instance.station_ids[station]
    erp_kw, most_kw = float(plan.erp_kw[station]), float(instance.max_erp_kw[station])

    def change(**values: Any) -> None:
        changed = (tried_plan(base) or base).with_station(station_id, **values)
        st.session_state[state.key(_TRIAL)] = (base, changed)

    # When a run ends and brings a new plan, the old controls must not be read as changes to it.
    edition = hash(base.erp_kw.tobytes() + base.delay_us.tobytes())
    delay_key = f"{_DELAY} {edition}"
    left, right = st.columns([5, 3])
    with left:
        station_picker(instance, station, label="What if we change")
    st.session_state[delay_key] = float(plan.delay_us[station])
    right.number_input(
        "Delay (µs)",
        -1e5,
        1e5,
        step=5.0,
        format="%g",
        key=delay_key,
        on_change=lambda: change(delay_us=st.session_state[delay_key]),
    )
    # A plan's own power may lie between the levels, and must stay within reach.
    levels = [*most_kw * instance.scenario.power.fractions(), base.erp_kw[station], erp_kw]
    powers = dict(sorted({power_words(kw): float(kw) for kw in levels}.items(), key=lambda p: p[1]))
    if len(powers) > 1:
        key = f"{_POWER} {edition} {station}"
        st.session_state[key] = power_words(erp_kw)
        st.select_slider(
            "Power (ERP)",
            powers,
            key=key,
            on_change=lambda: change(erp_kw=powers.get(st.session_state[key])),
        )
    else:
        st.caption("Its maximum ERP is 0, so it is always off. Raise that on the Network page.")
    with st.container(horizontal=True, gap="xsmall"):
        st.button(
            "Switch off" if erp_kw else "Switch on",
            icon=":material/power_settings_new:",
            on_click=change,
            kwargs={"erp_kw": 0.0 if erp_kw else float(base.erp_kw[station]) or most_kw},
            disabled=len(powers) == 1,
        )
        st.button("Undo all", on_click=_forget, disabled=tried is None)
        keep = st.button("Keep as a plan", type="primary", disabled=tried is None)
    if keep and tried is not None:
        with widgets.errors():
            name = state.add_plan(_name_for(instance, base, tried), tried)
            _forget()
            rerun_with_news(f"{name} is now the current plan.")


def _name_for(instance: Instance, base: Plan, tried: Plan) -> str:
    changed = np.flatnonzero((tried.erp_kw != base.erp_kw) | (tried.delay_us != base.delay_us))
    if len(changed) > 1:
        return f"What if: {len(changed)} stations changed"
    s = changed[0]
    retimed = tried.erp_kw[s] == base.erp_kw[s]
    setting = f"{tried.delay_us[s]:g} µs" if retimed else power_words(tried.erp_kw[s])
    return f"What if: {place_names(instance.stations)[s]} {setting}"[:LONGEST_NAME]


def _forget() -> None:
    st.session_state.pop(state.key(_TRIAL), None)


def _same(first: Plan, second: Plan) -> bool:
    same_powers = np.array_equal(first.erp_kw, second.erp_kw)
    return same_powers and np.array_equal(first.delay_us, second.delay_us)
