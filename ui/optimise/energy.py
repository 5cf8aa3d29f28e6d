"""Energy: the least total ERP for a coverage target, and coverage against total ERP."""

import math
from typing import Any

import pandas as pd
import streamlit as st

from dvbcore.coverage import Coverage
from dvbcore.errors import InputError
from dvbcore.figures.charts.energy import energy_chart
from dvbcore.jobs.energy import EnergyRequest, answer_of, curve_of
from dvbcore.jobs.searches import milp_limits
from dvbcore.model.options import SolveOptions
from dvbcore.model.result import Result
from dvbcore.studies.energy.dimming import dimmed
from dvbcore.studies.energy.search import LeastPower
from dvbcore.studies.plans.scoreboard import NO_BOUND
from dvbcore.studies.tables import coverage_heading
from dvbcore.workspace.comparisons import Start
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.widgets import Figure, remembered, running, show_chart
from ui.widgets.study_views import limits_link, runs_under_rule, start_button, study_layout
from ui.widgets.words import kilowatts, percent, plain, under

_CURVE_POINTS = 8
_KINDS = ("least_power", "energy_curve")


def show() -> None:
    answer, controls, picture = study_layout()
    current, full_power = state.coverage(), state.coverage(state.FULL_POWER)
    target_run, curve_run = map(_newest, _KINDS)
    asked = sorted(filter(None, (target_run, curve_run)), key=lambda run: run.id)
    going = [run for run in asked if run.active]
    with controls.container(border=True, gap="xsmall"):
        _target_form(current, busy=bool(going))
    with controls.container(border=True, gap="xsmall"):
        _curve_form(busy=bool(going))
    with controls:
        limits_link()
        st.caption("Searches start from this plan and keep its delays. ERP is not mains power.")
        if not asked and any(map(running.runs, _KINDS)):
            st.caption("Earlier answers had another rule, other uncertainty bands or limits.")
    with answer, widgets.errors():
        _headline(current, full_power, answer_of(target_run) if target_run else None)
    landmarks = {state.FULL_POWER: full_power, state.current_plan_name(): current}
    turned_down = dimmed(current)

    def chart(_run: Run | None = None) -> None:
        found = answer_of(target_run) if target_run else None
        curve = curve_of(curve_run) if curve_run else []
        show_chart(energy_chart(curve, landmarks, found, 430, turned_down), "energy")

    with picture:
        if asked:
            running.watch((going or asked)[-1], chart)
        else:
            chart()
        if not going and (plans := _plans_found(target_run, curve_run)):
            _keep_one(plans)


def _newest(kind: str) -> Run | None:
    """The newest run under the rule, bands and limits that hold now. Others would mislead."""
    for run in runs_under_rule(kind):
        same_bands = run.request.uncertainty == state.instance().uncertainty
        same_limits = EnergyRequest(**run.params).options.limits == state.limits()
        if same_limits and (same_bands or state.rule() == "broadcast"):
            return run
    return None


def _ask(kind: str, title: str, settings: dict[str, Any], **question: float) -> None:
    with widgets.errors():
        options = SolveOptions(**settings, limits=state.limits(), rule=state.rule())
        if options.method != "fast" and (left_out := milp_limits(options.limits)[1]):
            raise InputError(f"A proof cannot allow for {' or '.join(left_out)}. Drop one of them.")
        start = Start.of(state.current_plan_name(), state.current_plan())
        request = EnergyRequest(options=options, start=start, **question)
        running.start(kind, title, request.model_dump(mode="json"))
        st.rerun()


def _target_form(current: Coverage, *, busy: bool) -> None:
    usual, longest = float(max(1, math.floor(current.percent) - 2)), running.longest_seconds()
    with st.container(horizontal=True, gap="xsmall", wrap=False):
        target = remembered.number(
            "Target (%)", f"energy target, {state.rule()}", 0.1, 100.0, usual, step=1.0
        )
        seconds = remembered.number("Seconds", "energy seconds", 0.1, longest, 15.0, step=1.0)
    prove = remembered.toggle(
        "Try to prove it",
        "energy proof",
        disabled=state.rule() != "paper",
        help="Uses the exact method, which suits small networks and takes only the paper's rule.",
    )
    if start_button("Find the least power", disabled=busy):
        settings = {"method": "exact" if prove else "fast", "time_limit": seconds}
        _ask("least_power", f"Least power for {target:g} %", settings, target_percent=target)


def _curve_form(*, busy: bool) -> None:
    longest = running.longest_seconds() / _CURVE_POINTS
    seconds = remembered.number(
        "Seconds for each point", "energy point seconds", 0.1, longest, 2.0, step=1.0
    )
    if st.button("Draw the curve", width="stretch", disabled=busy):
        title = "Coverage against power"
        _ask("energy_curve", title, {"time_limit": seconds}, points=_CURVE_POINTS)


def _answer_name(answer: LeastPower) -> str:
    if not answer.reached:
        return f"Nearest to {answer.target_percent:g} %"
    return f"Least power {'for' if answer.proved else 'found for'} {answer.target_percent:g} %"


def _headline(current: Coverage, full_power: Coverage, answer: LeastPower | None) -> None:
    known = {"Full power": full_power}
    if state.current_plan_name() != state.FULL_POWER:
        known["This plan"] = current
    figures = [
        Figure(label, kilowatts(each.plan.total_erp_kw), f"serves {percent(each.percent)}")
        for label, each in known.items()
    ]
    if answer is None:
        st.markdown(
            f"This plan takes **{kilowatts(current.plan.total_erp_kw)}** to serve "
            f"**{percent(current.percent)}** of people, {under(current)}. What would less do?"
        )
    else:
        found = state.coverage(answer.result.plan)
        power, target = kilowatts(found.plan.total_erp_kw), f"{answer.target_percent:g} %"
        if answer.reached:
            st.markdown(f"**{power}** is enough to serve {target} of people, {under(found)}.")
        else:
            none = "No plan serves" if answer.proved else "No plan was found that serves"
            st.markdown(f"{none} **{target}** of people, {under(found)}.")
        proof = "proved" if answer.proved else "not proved"
        proof += " the least" if answer.reached else " out of reach"
        note = f"serves {percent(found.percent)}; {proof}"
        figures.append(Figure(_answer_name(answer), power, note))
    widgets.figures(*figures)


def _plans_found(target_run: Run | None, curve_run: Run | None) -> dict[str, Result]:
    found = {}
    if target_run and (answer := answer_of(target_run)):
        found[_answer_name(answer)] = answer.result
    for result in reversed(curve_of(curve_run)) if curve_run else ():
        power = kilowatts(result.plan.total_erp_kw)
        found[f"{result.coverage_percent:.2f} % with {power}"] = result
    return found


def _keep_one(found: dict[str, Result]) -> None:
    if missing := [plain(name) for name, result in found.items() if not result.keeps_limits]:
        st.warning(f"These plans miss a limit: {'; '.join(missing)}.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Plans found", found, **remembered.one_of("energy plan", found))
        keep = st.button("Keep it and show the map", icon=":material/map:")
    if keep:
        with widgets.errors():
            # The plan alone: the result's bound and proof hold only under its cap.
            state.add_plan(name, found[name].plan)
            widgets.go_to("map")
    rows = [
        {
            "Total ERP": kilowatts(each.plan.total_erp_kw),
            coverage_heading(each.rule): f"{each.coverage_percent:.2f} %",
            "Upper bound under its cap": f"{each.bound_percent:.2f} %"
            if each.has_useful_bound
            else NO_BOUND,
        }
        for each in found.values()
    ]
    st.expander("Every plan found").table(pd.DataFrame(rows), border="horizontal", hide_index=True)
