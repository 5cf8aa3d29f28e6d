"""The order in which to make a plan's changes, and where coverage dips on the way."""

from collections.abc import Callable

import streamlit as st

from dvbcore.figures.charts.changes import work_order_chart
from dvbcore.jobs.changes import WorkOrderRequest, work_order_of
from dvbcore.studies.changes.order import WorkOrder, order_of_work
from dvbcore.studies.plans.changes import ChangeList
from dvbcore.studies.tables import work_order_rows
from dvbcore.workspace.comparisons import Start
from dvbcore.workspace.run import Run
from ui import state, widgets
from ui.widgets import running, show_chart
from ui.widgets.words import plain

_STEPS_AT_ONCE = 20
# On a larger network the page would wait for too long, so a worker does it.
_MOST_LINKS_AT_ONCE = 2_000_000
_KEPT = "order of work"


def show(start: str, changes: ChangeList) -> None:
    request = WorkOrderRequest(
        plan=Start.of(state.current_plan_name(), changes.after.plan),
        before=Start.of(start, changes.before.plan),
        rule=state.rule(),
    )
    run, instance = _run_for(request), state.instance()
    offer, order = st.container(), None
    if run and run.status.state == "finished":
        order = _kept(changes, run.id, lambda: work_order_of(run, instance))
    elif instance.field_dbuvm.size <= _MOST_LINKS_AT_ONCE:
        plans, rule = (changes.after.plan, changes.before.plan), request.rule
        order = _kept(
            changes,
            None,
            lambda: order_of_work(instance, *plans, rule=rule, most_steps=_STEPS_AT_ONCE),
        )
    with offer:
        if run:
            running.watch(run)
    if order:
        _show_order(order)
    is_whole = order is not None and len(order.steps) == len(changes.stations)
    if not run and not is_whole and st.button(f"Put all {len(changes.stations):,} in order"):
        with widgets.errors():
            running.start("work_order", "Order of work", request.model_dump(mode="json"))
            st.rerun()


def _run_for(request: WorkOrderRequest) -> Run | None:
    params, bands = request.model_dump(mode="json"), state.instance().uncertainty
    for run in running.runs("work_order"):
        if run.params == params and (request.rule != "paper" or run.request.uncertainty == bands):
            return run
    return None


def _kept(
    changes: ChangeList, source: str | None, find: Callable[[], WorkOrder | None]
) -> WorkOrder | None:
    """The last order is kept, because finding it takes a second or more."""
    key = changes.before, changes.after, source
    if st.session_state.get(_KEPT, (None,))[0] != key:
        with st.spinner("Putting the changes in order"):
            st.session_state[_KEPT] = key, find()
    return st.session_state[_KEPT][1]


def _show_order(order: WorkOrder) -> None:
    st.markdown(plain(order.describe()))
    show_chart(work_order_chart(order, 270), "order of work")
    st.table(work_order_rows(order).map(plain), border="horizontal", hide_index=True)
