"""The selected station: try another power or delay, or hold it in every search."""

from typing import Any

import streamlit as st

from dvbcore.studies.plans import limits as holds
from dvbcore.studies.plans.regions import people_served_by
from dvbcore.studies.plans.what_ifs import Change
from dvbcore.wording import place_names, power_words
from ui import state
from ui.map.selection import View, reporting
from ui.state import address, what_ifs
from ui.widgets.words import people, plain


def show(view: View, station: int) -> None:
    instance, coverage = view.instance, view.coverage
    serves = f"serves {people(people_served_by(coverage, station))} people"
    st.markdown(
        f"**{plain(place_names(instance.stations)[station])}** "
        f"{serves if coverage.plan.erp_kw[station] else 'is off'}. Its maximum ERP is "
        f"{plain(power_words(instance.max_erp_kw[station]).replace('off', '0 kW'))}."
    )
    is_ours = not coverage.rule.foreign[station]
    if is_ours:
        _what_if(view, station)
    else:
        st.caption("It is another operator's, so no plan may change it.")
    with st.container(horizontal=True, gap="xsmall"):
        st.button("Show its footprint", on_click=state.set_choice, args=("layer", "footprint"))
        is_on = is_ours and coverage.plan.erp_kw[station] > 0
        st.button("If it fails", on_click=address.set_section, args=("outage",), disabled=not is_on)
    if is_ours and station < len(view.base.instance.stations):
        _limit(instance.station_ids[station], float(coverage.plan.erp_kw[station]))


def _what_if(view: View, station: int) -> None:
    instance, plan, base = view.instance, view.coverage.plan, view.base.plan
    erp_kw, most_kw = float(plan.erp_kw[station]), float(instance.max_erp_kw[station])
    planned_kw = float(base.erp_kw[station]) if station < len(base.erp_kw) else 0.0

    @reporting
    def change(**values: Any) -> None:
        what_ifs.add(Change(station=instance.station_ids[station], **values))

    # A plan's own power may lie between the levels, and must stay within reach.
    levels = [*most_kw * instance.scenario.power.fractions(), planned_kw, erp_kw]
    powers = dict(sorted({power_words(kw): float(kw) for kw in levels}.items(), key=lambda p: p[1]))
    if len(powers) > 1:
        power_key = f"what-if power {station}"
        st.session_state[power_key] = power_words(erp_kw)
        st.select_slider(
            "ERP",
            powers,
            key=power_key,
            on_change=lambda: change(erp_kw=powers.get(st.session_state[power_key])),
        )
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom", wrap=False):
        delay_key = f"what-if delay {station}"
        st.session_state[delay_key] = float(plan.delay_us[station])
        st.number_input(
            "Delay (µs)",
            -1e5,
            1e5,
            step=5.0,
            format="%g",
            key=delay_key,
            on_change=lambda: change(delay_us=st.session_state[delay_key]),
        )
        st.button(
            "Switch off" if erp_kw else "Switch on",
            icon=":material/power_settings_new:",
            on_click=change,
            kwargs={"erp_kw": 0.0 if erp_kw else planned_kw or most_kw},
            disabled=len(powers) == 1,
        )


def _limit(station_id: str, erp_kw: float) -> None:
    limits = state.limits()
    is_locked = station_id in limits.locked_kw
    limit_key, lock_key = f"station limit {station_id}", f"locked kW {station_id}"

    @reporting
    def store() -> None:
        locked_kw = st.session_state[lock_key] if is_locked else erp_kw
        limit = st.session_state[limit_key]
        state.set_limits(holds.with_limit(state.limits(), station_id, limit, locked_kw))

    st.session_state[limit_key] = holds.limit_of(limits, station_id)
    st.segmented_control(
        "In every search",
        holds.STATION_LIMITS,
        key=limit_key,
        required=True,
        on_change=store,
        width="stretch",
    )
    if is_locked:
        st.session_state[lock_key] = float(limits.locked_kw[station_id])
        st.number_input("Locked at (kW)", 0.0, step=1.0, format="%g", key=lock_key, on_change=store)
