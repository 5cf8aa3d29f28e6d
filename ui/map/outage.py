"""One station fails: which towns lose service, and the best repair found in a few changes."""

from functools import lru_cache, partial

import pandas as pd
import streamlit as st

from dvbcore.coverage import Coverage, Reason
from dvbcore.figures.maps.coverage_shadings import outage_shading, repair_shading
from dvbcore.figures.maps.operator_shadings import change_shading, outage_cost_shading
from dvbcore.figures.maps.scene import Scene, network_scene
from dvbcore.jobs.changes import repair_comparison
from dvbcore.jobs.queue import start_comparison
from dvbcore.model.options import DelayRange, SolveOptions
from dvbcore.studies.changes.repair import DEFAULT_CHANGES, Repair
from dvbcore.studies.plans.changes import ChangeList
from dvbcore.studies.plans.outages import outages
from dvbcore.studies.plans.what_ifs import changes_between
from dvbcore.wording import place_names, power_words
from dvbcore.workspace.comparisons import Comparison, Start, comparison_of, results_of
from dvbcore.workspace.run import Run
from dvbcore.workspace.store import LONGEST_NAME
from ui import state, widgets
from ui.map import selection
from ui.map.lists import Row, button_list, town_list
from ui.map.selection import View, reporting
from ui.state import address, what_ifs
from ui.widgets import running
from ui.widgets.words import people, percent

_TOWNS, _SEARCH_SECONDS = 5, 5.0
_STATION, _CHANGES, _DELAYS = "failing station", "repair changes", "repair delays"


def scene(view: View) -> Scene | None:
    if (station := _failing(view)) is None:
        return None
    if repair := _repair(view, station):
        shading = repair_shading(repair.outage.before, repair.outage.after, repair.repair.after)
        stations, plan = change_shading(repair.repair), repair.result.plan
    else:
        shading = outage_shading(view.coverage, _outage(view, station).lost)
        stations = outage_cost_shading(view.instance, _ranking(view.coverage))
        plan = view.coverage.plan
    return network_scene(
        view.instance, shading, plan, station_shading=stations, marked_station=station
    )


def show(view: View) -> None:
    if (station := _failing(view)) is None:
        st.markdown("No station is on, so none can fail.")
        return
    _station_box(view, station)
    outage = _outage(view, station)
    gain = f" {people(outage.people_gained)} gain, where it interfered."
    st.markdown(
        f"**{people(outage.people_lost)} people lose** service, and coverage goes to "
        f"{percent(outage.after.percent)}.{gain if outage.people_gained else ''}"
    )
    town_list("losers", "Towns that lose", view.instance, outage.towns("loses").head(_TOWNS))
    if view.has_new_stations:
        st.caption("Save your new stations as a plan, or undo them, to search for a repair.")
        return
    run = _run(view, station)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom", wrap=False):
        st.session_state.update({_CHANGES: _most_changes(), _DELAYS: _moves_delays()})
        st.number_input("Most changes", 1, 1_000, key=_CHANGES, on_change=_keep, args=(_CHANGES,))
        st.checkbox("Delays too", key=_DELAYS, on_change=_keep, args=(_DELAYS,), width=105)
        wanted = st.button("Find a repair", type="primary", disabled=bool(run and run.active))
    if wanted:
        with widgets.errors():
            start_comparison(state.catalogue(), "Repair", _request(view, station))
            st.rerun()
    if run:
        running.watch(run)
    if repair := _repair(view, station):
        _show_repair(view, repair)


def _station_box(view: View, station: int) -> None:
    ids, names = view.instance.station_ids, place_names(view.instance.stations)
    ranking = _ranking(view.coverage)
    lost = dict(zip(map(ids.index, ranking["id"]), ranking["people_lost"], strict=True))
    st.session_state[_STATION] = station
    st.selectbox(
        "If this station fails :gray[(costliest first)]",
        lost,
        format_func=lambda row: f"{names[row]}: {people(lost[row])} people",
        key=_STATION,
        on_change=lambda: selection.select(view.instance, station=st.session_state[_STATION]),
    )


def _show_repair(view: View, repair: Repair) -> None:
    changes, instance = repair.repair, view.instance
    if changes.stations.empty:
        st.markdown("No change was found that helps.")
        return
    st.markdown(
        f"The best repair found brings coverage to **{percent(changes.after.percent)}**. "
        f"{people(changes.people_gained)} people gain by it; {people(repair.people_still_lost)} "
        "of those who lost service stay without."
    )
    if turning := changes.after.people_by_reason.get(Reason.AERIAL_AIM):
        st.caption(f"{people(turning)} more would be served if they turned their aerials.")
    names, rows = place_names(instance.stations), []
    for change in changes.stations.itertuples():
        row = instance.station_ids.index(change.id)
        settings = [f"{change.change_us:+g} µs"] if "retime" in change.change else []
        if change.change != "retime":
            old, new = power_words(change.erp_before_kw), power_words(change.erp_after_kw)
            settings.insert(0, f"{old} to {new}")
        position = instance.stations.iloc[row][["lat", "lon"]]
        go_there = partial(selection.go_near, instance, *position)
        rows.append(Row(names[row], ", ".join(settings), go_there))
    button_list("repair", "Changes", "ERP and delay", rows)

    @reporting
    def try_it() -> None:
        what_ifs.add(*changes_between(view.coverage.plan, changes.after.plan))
        address.set_section("coverage")

    st.button("Add to my changes", on_click=try_it)


@lru_cache(maxsize=8)
def _ranking(coverage: Coverage) -> pd.DataFrame:
    """Those of the operator's stations that are on."""
    instance = coverage.instance
    ranking = outages(instance, coverage.plan, rule=coverage.rule_name)
    foreign = instance.stations["id"][coverage.rule.foreign]
    return ranking[(ranking["erp_kw"] > 0) & ~ranking["id"].isin(foreign)]


def _failing(view: View) -> int | None:
    """The selected station if it can fail, or else the one whose failure costs most."""
    ids, ranked = view.instance.station_ids, _ranking(view.coverage)["id"].tolist()
    if view.station is not None and ids[view.station] in ranked:
        return view.station
    return ids.index(ranked[0]) if ranked else None


def _outage(view: View, station: int) -> ChangeList:
    failed = view.coverage.plan.with_station(view.instance.station_ids[station], erp_kw=0.0)
    return ChangeList(view.coverage, state.coverage(failed, instance=view.instance))


def _most_changes() -> int:
    return int(state.recall(_CHANGES, DEFAULT_CHANGES))


def _moves_delays() -> bool:
    return bool(state.recall(_DELAYS, True))


@reporting
def _keep(key: str) -> None:
    state.remember(key, st.session_state[key])


def _request(view: View, station: int) -> Comparison:
    instance, most = view.instance, _most_changes()
    seconds = min(_SEARCH_SECONDS, running.longest_seconds())
    options = SolveOptions(
        rule=state.rule(),
        limits=state.limits(),
        time_limit=seconds,
        delays=DelayRange() if _moves_delays() else None,
    )
    start = Start.of(state.current_plan_name(), view.coverage.plan)
    name = f"Without {place_names(instance.stations)[station]}, {most} change{'s' * (most > 1)}"
    station_id = instance.station_ids[station]
    return repair_comparison(instance, name[:LONGEST_NAME], start, station_id, most, options)


def _run(view: View, station: int) -> Run | None:
    """The newest search that was asked this very question."""
    wanted = _request(view, station)
    for run in running.runs("solve"):
        asked = comparison_of(run)
        same_start = (asked.start, run.request.uncertainty) == (
            wanted.start,
            view.instance.uncertainty,
        )
        if same_start and asked.entries[0].options == wanted.entries[0].options:
            return run
    return None


def _repair(view: View, station: int) -> Repair | None:
    run = _run(view, station)
    if run is None or run.active or not (results := list(results_of(run).values())):
        return None
    outage, station_id = _outage(view, station), view.instance.station_ids[station]
    repaired = state.coverage(results[0].plan)
    return Repair(station_id, results[0], outage, ChangeList(outage.after, repaired))
