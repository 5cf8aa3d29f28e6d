"""The plain way to a plan: one search, then what it gains and the check by both rules."""

import streamlit as st

from dvbcore.coverage import RULES, rules_of
from dvbcore.figures.maps.coverage_shadings import difference_shading, reason_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.jobs.first_look import Gain
from dvbcore.model.plan import Plan
from dvbcore.studies.plans.both_rules import BroadcastCheck
from dvbcore.studies.plans.changes import ChangeList
from dvbcore.studies.plans.scoreboard import scoreboard
from dvbcore.workspace.comparisons import comparison_of, results_of
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.optimise import plan_tools, run_views
from ui.optimise.search_form import plan_form
from ui.widgets import Figure, running
from ui.widgets.map_view import show_map
from ui.widgets.study_views import shown_run, study_layout
from ui.widgets.words import kilowatts, people, percent, plain, under

_WORDS = {state.FULL_POWER: "full power", state.TODAY: "today's plan"}


def show() -> None:
    answer, controls, picture = study_layout()
    with controls.container(border=True, gap="xsmall"):
        plan_form()
    with controls:
        run = shown_run(run_views.searches(), "Search shown")
        plan_tools.plan_files()
    if run and running.ended_here(run) and (name := running.best_plan(run)):
        with widgets.errors():
            state.set_current_plan(name)
            st.rerun()
    with picture:
        progress, below = st.container(), st.container(gap="xsmall")
    with progress:
        if run:
            running.watch(run, _progress if run.active else None)
    if not (run and run.active):
        with below:
            _map(run)
    with answer:
        if run:
            running.redraw(run, _headline)
        else:
            _headline(None)
    if run and not run.active:
        run_views.details(run)


def _found(run: Run | None) -> tuple[str, Plan] | None:
    """A search's best plan so far. One that has ended is listed, perhaps under a new name."""
    if run is None:
        return None
    if name := running.best_plan(run):
        return name, state.plans()[name]
    return next(((name, result.plan) for name, result in results_of(run).items()), None)


def _ends(run: Run | None) -> tuple[tuple[str, Plan], tuple[str, Plan]]:
    """The names and plans, before and after. With no search, they are the current ones."""
    if run and (found := _found(run)):
        start = comparison_of(run).start
        full = state.FULL_POWER, Plan.full_power(state.instance())
        return (start.name, start.plan) if start else full, found
    plans, before, after = state.plans(), state.baseline_name(), state.current_plan_name()
    return (before, plans[before]), (after, plans[after])


def _progress(run: Run) -> None:
    run_views.convergence_chart(run, results_of(run), height=400)
    _status(run)


def _status(run: Run) -> None:
    results, name = results_of(run), running.best_plan(run)
    shown = {name: results[name]} if name in results else results
    for row in scoreboard(state.instance(), shown, going=run.active).itertuples():
        st.caption(f"{plain(row.plan)}: {row.status}, after {row.seconds:.1f} s.")


def _map(run: Run | None) -> None:
    (_, start), (name, plan) = _ends(run)
    before, after = state.coverage(start), state.coverage(plan)
    changed = after.plan.changed_from(before.plan).any()
    shading = difference_shading(before, after) if changed else reason_shading(after)
    show_map(network_scene(after.instance, shading, after.plan), key="found", height=440, width=800)
    with st.container(horizontal=True, vertical_alignment="center"):
        if run:
            _status(run)
        if name != state.current_plan_name() and name in state.plans():
            st.button("Use this plan", type="primary", on_click=state.set_current_plan, args=[name])
        else:
            widgets.page_link("map", "Show on the map")
            widgets.page_link("compare", "List the changes", section="changes")


def _headline(run: Run | None) -> None:
    (start_name, start), (name, plan) = _ends(run)
    changes = ChangeList(state.coverage(start), state.coverage(plan))
    after, gain = changes.after, Gain(changes.before, changes.after)
    start_words = _WORDS.get(start_name, f"“{plain(start_name)}”")
    if changes.stations.empty:
        subject = start_words[0].upper() + start_words[1:]
        st.markdown(f"{subject} serves **{percent(after.percent)}** of people, {under(after)}.")
    else:
        more = f"{people(abs(gain.people))} {'more' if gain.people >= 0 else 'fewer'} people"
        st.markdown(f"“{plain(name)}” serves **{more}** than {start_words}, {under(after)}.")
    rules = sorted(rules_of(after.instance), key=lambda rule: rule != state.rule())
    judged = {rule: [state.coverage(each, rule=rule) for each in (start, plan)] for rule in rules}
    widgets.figures(
        *(
            Figure(
                f"Under {RULES[rule].title}",
                percent(new.percent),
                f"{people(new.people)} people"
                if changes.stations.empty
                else f"from {percent(old.percent)}",
            )
            for rule, (old, new) in judged.items()
        ),
        *_effort(changes),
    )
    if run and run.active:
        return
    if "broadcast" in judged:
        _broadcast_check(BroadcastCheck(*judged["broadcast"]))
    if run:
        run_views.caveats(run)


def _broadcast_check(check: BroadcastCheck) -> None:
    if check.warning:
        mend = "Choose the broadcast rule to optimise for it." if state.rule() == "paper" else None
        words = " ".join(filter(None, (check.warning, check.aerial_advice, mend)))
        st.warning(plain(words), icon=":material/warning:")
    elif check.aerial_advice:
        st.caption(f"Under the broadcast rule, {plain(check.aerial_advice)}")


def _effort(changes: ChangeList) -> list[Figure]:
    old, new = changes.before.plan, changes.after.plan
    stations = f"{len(new.erp_kw):,}"
    if changes.stations.empty:
        return [Figure("Total ERP", kilowatts(new.total_erp_kw), f"{stations} stations")]
    return [
        Figure("Total ERP", kilowatts(new.total_erp_kw), f"from {kilowatts(old.total_erp_kw)}"),
        Figure(
            "Stations that change",
            f"{len(changes.stations):,} of {stations}",
            f"{people(changes.people_lost)} lose service",
        ),
    ]
