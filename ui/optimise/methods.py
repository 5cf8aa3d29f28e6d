"""Exact against matheuristic: the paper's comparison, on one time budget."""

import pandas as pd
import streamlit as st

from dvbcore.coverage import rules_of
from dvbcore.figures.charts.convergence import convergence
from dvbcore.model.result import Result
from dvbcore.studies import method_findings as findings
from dvbcore.studies.methods import DESCRIPTIONS
from dvbcore.studies.plans.both_rules import BroadcastCheck
from dvbcore.wording import covered_axis
from dvbcore.workspace.comparisons import comparison_of, results_of
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.optimise import plan_tools, run_views
from ui.optimise.search_form import methods_form
from ui.widgets import Figure, running
from ui.widgets.study_views import shown_run, study_layout
from ui.widgets.words import percent, plain

_HEIGHT = 330


def show() -> None:
    answer, controls, picture = study_layout()
    with controls.container(border=True, gap="xsmall"):
        methods_form()
    with controls:
        if state.rule() != "paper":
            st.info("The MILPs take only the paper's rule, so this section uses it.")
        run = shown_run(run_views.comparisons_of_methods(), "Comparison shown")
    table = st.container(gap="xsmall")
    if run is None:
        with answer:
            _opening()
        with picture:
            full_power = state.coverage(state.FULL_POWER, rule="paper")
            chart = convergence({}, full_power.percent, 10, _HEIGHT)
            widgets.show_chart(chart.update_yaxes(title_text=covered_axis("paper")), "convergence")
        rows = pd.DataFrame(DESCRIPTIONS.items(), columns=["Method", "What runs"])
        table.table(rows, border="horizontal", hide_index=True)
    else:
        with answer:
            running.redraw(run, _headline)
        with picture:
            running.watch(run, _curves)
        with table:
            running.redraw(run, _table)
            if not run.active:
                _best_plan(run)
        run_views.details(run, with_chart=False)
    plan_tools.model_download()


def _groups(run: Run) -> dict[str, list[Result]]:
    return findings.by_method(results_of(run).values())


def _opening() -> None:
    st.markdown(
        "Give each method the same time, and see which covers the most people and what it proves."
    )
    names = {state.FULL_POWER: "Full power"}
    names.setdefault(state.current_plan_name(), "This plan")
    widgets.figures(
        *(
            widgets.coverage_figure(label, state.coverage(name, rule="paper"))
            for name, label in names.items()
        )
    )


def _headline(run: Run) -> None:
    if not (groups := _groups(run)):
        _opening()
        return
    st.markdown(("So far: " if run.active else "") + plain(findings.methods_finding(groups)))
    widgets.figures(*(_figure(label, runs) for label, runs in groups.items()))


def _figure(label: str, runs: list[Result]) -> Figure:
    row, meaning = findings.summary_of(runs), DESCRIPTIONS.get(label)
    if not row.plans:
        return Figure(label, findings.NO_PLAN, f"in {row.seconds:.1f} s", meaning)
    note = f"in {row.seconds:.1f} s" if row.plans == 1 else f"mean of {row.plans} seeds"
    return Figure(label, percent(row.search), note, meaning)


def _curves(run: Run) -> None:
    run_views.convergence_chart(run, findings.by_method_and_seed(_groups(run)), _HEIGHT)


def _table(run: Run) -> None:
    if groups := _groups(run):
        rows = findings.method_rows(state.instance(), groups, going=run.active)
        st.table(rows.map(plain), border="horizontal", hide_index=True)
        st.caption(
            "The final trim lowers needless power after the time limit, and plays no part in the "
            "ranking. It and the gap are in points."
            + "".join(
                f"  \n**{label}:** {plain(note)}"
                for label, note in findings.why_no_plan(groups).items()
            )
        )
    run_views.caveats(run)


def _best_plan(run: Run) -> None:
    if (name := running.best_plan(run)) is None:
        return
    if "broadcast" in rules_of(state.instance()):
        start = comparison_of(run).start
        plans = start.plan if start else state.FULL_POWER, name
        check = BroadcastCheck(*(state.coverage(plan, rule="broadcast") for plan in plans))
        if check.warning:
            st.warning(plain(f"“{name}”: {check.warning}"), icon=":material/warning:")
    st.button(
        "Use the best plan",
        on_click=state.set_current_plan,
        args=[name],
        disabled=name == state.current_plan_name(),
        help=plain(name),
    )
