"""Energy: the least total ERP for a coverage target, and coverage against total ERP."""

import math
from typing import Any

import pandas as pd
import streamlit as st

from dvbcore.coverage import evaluate
from dvbcore.figures.charts.energy import energy_chart
from dvbcore.jobs.energy import EnergyRequest, answer_of, curve_of
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.model.result import Result
from dvbcore.studies.energy.dimming import dimmed
from dvbcore.workspace.comparisons import Start
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.state import kept
from ui.widgets import Figure, heading, running, show_chart
from ui.widgets.plan_views import plan_picker
from ui.widgets.words import kilowatts, limits_in_words, percent, plain

CURVE_POINTS = 8


def newest(kind: str) -> Run | None:
    """The newest run under the bands and limits that hold now. Others would mislead."""
    for run in running.runs(kind):
        asked = run.request.uncertainty, EnergyRequest(**run.params).options.limits
        if asked == (instance.uncertainty, state.limits()):
            return run
    return None


def ask(kind: str, title: str, options: dict[str, Any], **question: float) -> None:
    with widgets.errors():
        solve_options = SolveOptions(**options, limits=state.limits())
        start = Start.of(plan_name, current.plan)
        params = EnergyRequest(options=solve_options, start=start, **question).model_dump(
            mode="json"
        )
        running.start(kind, title, params)
        st.rerun()


def seconds_box(label: str, usual: float, longest: float) -> float:
    return st.number_input(
        label, 0.1, longest, min(usual, longest), 1.0, "%g", **kept(f"energy {label}")
    )


def target_form() -> None:
    st.markdown("**The least power for a target**")
    left, right = st.columns(2)
    usual = float(max(1, math.floor(current.percent) - 2))
    target = left.number_input("Target (%)", 0.1, 100.0, usual, 1.0, "%g", **kept("energy target"))
    with right:
        seconds = seconds_box("Seconds", 15.0, running.longest_seconds())
    prove = st.toggle(
        "Try to prove it",
        help="Uses the exact method, which can prove the answer on small networks. On large ones "
        "it finds worse plans than the fast method.",
        **kept("energy proof"),
    )
    if st.button("Find the least power", type="primary", width="stretch", disabled=bool(going)):
        options = {"method": "exact" if prove else "fast", "time_limit": seconds}
        ask("least_power", f"Least power for {target:g} %", options, target_percent=target)


def curve_form() -> None:
    st.markdown("**Coverage against power**")
    seconds = seconds_box("Seconds for each point", 2.0, running.longest_seconds() / CURVE_POINTS)
    if st.button("Draw the curve", width="stretch", disabled=bool(going)):
        ask("energy_curve", "Coverage against power", {"time_limit": seconds}, points=CURVE_POINTS)


def picture(_run: Run | None = None) -> None:
    answer = answer_of(target_run) if target_run else None
    curve = curve_of(curve_run) if curve_run else []
    landmarks = {state.FULL_POWER: full_power, plan_name: current}
    show_chart(energy_chart(curve, landmarks, answer, 370 if going else 420, blunt_cuts), "energy")


def headline() -> None:
    answer = answer_of(target_run) if target_run and not target_run.active else None
    if answer is None:
        st.markdown(
            f"This plan covers **{percent(current.percent)}** of people with "
            f"**{kilowatts(current.plan.total_erp_kw)}**. The last few points of coverage often "
            "cost the most power: ask what less would do."
        )
        found = Figure("Least power for a target", "–", "Ask below")
    else:
        st.markdown(plain(answer.describe()))
        label = "Least power for" if answer.reached else "Nearest to"
        proof = "proved" if answer.proved else "not proved"
        found = Figure(
            f"{label} {answer.target_percent:g} %",
            kilowatts(answer.result.plan.total_erp_kw),
            f"covers {percent(answer.result.coverage_percent)}, {proof}"
            + (" the least" if answer.reached else " out of reach"),
        )
    known = (
        Figure(label, kilowatts(each.plan.total_erp_kw), f"covers {percent(each.percent)}")
        for label, each in (("Full power", full_power), ("This plan", current))
        if each is full_power or plan_name != state.FULL_POWER
    )
    widgets.figures(*known, found)


def plans_found() -> dict[str, Result]:
    found = {}
    if target_run and (answer := answer_of(target_run)):
        start = "Least power for" if answer.reached else "Nearest to"
        found[f"{start} {answer.target_percent:g} %"] = answer.result
    for result in reversed(curve_of(curve_run)) if curve_run else ():
        found[f"{result.coverage_percent:.2f} % with {kilowatts(result.plan.total_erp_kw)}"] = (
            result
        )
    return found


def keep_one(found: dict[str, Result]) -> None:
    if missing := [plain(name) for name, result in found.items() if result.unmet]:
        st.warning(f"These plans miss a place that must be covered: {'; '.join(missing)}.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Plans found", found, width=320)
        if st.button("Keep it and show the map", icon=":material/map:"):
            # The plan alone: the result's bound and proof hold only under its cap.
            state.add_plan(name, found[name].plan)
            widgets.go_to("coverage")
    rows = [
        (name, each.plan.total_erp_kw, each.coverage_percent, each.bound_percent)
        for name, each in found.items()
    ]
    columns = ["Plan", "Total ERP (kW)", "Covered (%)", "Most possible under its cap (%)"]
    formats = {name: st.column_config.NumberColumn(format="%.2f") for name in columns[2:]}
    formats[columns[1]] = st.column_config.NumberColumn(format="%.3f")
    st.dataframe(pd.DataFrame(rows, columns=columns), column_config=formats, hide_index=True)


instance = state.instance()
with heading("Energy").container(width=290):
    plan_name = plan_picker()
current, full_power = evaluate(instance, state.plans()[plan_name]), evaluate(instance)
blunt_cuts = dimmed(current)
target_run, curve_run = newest("least_power"), newest("energy_curve")
asked = sorted(filter(None, (target_run, curve_run)), key=lambda run: run.id)
going = [run for run in asked if run.active]

with widgets.errors():
    headline()
chart, forms = st.columns([2, 1], gap="medium")
with chart:
    if asked:
        running.watch((going or asked)[-1], picture)
    else:
        picture()
with forms, st.container(gap="xsmall"):
    for form in (target_form, curve_form):
        with st.container(border=True, gap="xsmall"):
            form()
    if state.limits() != Limits():
        widgets.page_link("limits", limits_in_words(state.limits()), ":material/lock:")
if not asked and (running.runs("least_power") or running.runs("energy_curve")):
    st.caption("Earlier answers were for other bands or limits, so they are not shown.")
if not going and (found := plans_found()):
    keep_one(found)
st.caption("Each search starts from this plan and keeps its delays. ERP is not mains power.")
