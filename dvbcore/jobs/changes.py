"""The curve of coverage against changes, the order of work, and a repair, as runs."""

from dvbcore.compiled import announce_compiling
from dvbcore.jobs.context import JobContext
from dvbcore.jobs.curves import CurveWriter, saved_curve
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName, SolveOptions
from dvbcore.model.result import Result
from dvbcore.model.settings import Settings
from dvbcore.studies.changes import curve
from dvbcore.studies.changes.order import WorkOrder, in_order, order_of_work
from dvbcore.studies.changes.repair import after_failure
from dvbcore.studies.plans.changes import change_list
from dvbcore.workspace.comparisons import Comparison, Entry, Start
from dvbcore.workspace.records import Record
from dvbcore.workspace.run import Run

_CURVE, _ORDER = "changes-curve.json", "work-order.json"


class ChangesRequest(Settings):
    """Changes count from `start`. The time limit is for each of the `counts`."""

    options: SolveOptions
    start: Start
    counts: tuple[int, ...] = curve.DEFAULT_COUNTS


class WorkOrderRequest(Settings):
    plan: Start
    before: Start
    rule: RuleName = "paper"
    most_steps: int | None = None


class _SavedOrder(Record):
    station_ids: tuple[str, ...]


def changes_curve(context: JobContext) -> None:
    """Saves each point as it is solved. A resumed run solves only the rest."""
    request = ChangesRequest(**context.params)
    counts = curve.counts_for(context.instance, request.counts)
    writer = CurveWriter(context, _CURVE, len(counts), request.options.seconds)
    curve.changes_curve(
        context.instance,
        request.options.replace(threads=context.threads),
        counts,
        baseline=request.start.plan,
        solved=writer.earlier,
        on_solved=writer.on_solved,
        on_progress=writer.on_progress,
        cancelled=context.cancelled,
    )


def changes_curve_of(run: Run) -> list[Result]:
    """The points that a `changes_curve` run has so far."""
    return saved_curve(run, _CURVE)


def work_order(context: JobContext) -> None:
    request = WorkOrderRequest(**context.params)
    context.report("Putting the changes in order")
    with announce_compiling(context.report):
        order = order_of_work(
            context.instance,
            request.plan.plan,
            request.before.plan,
            rule=request.rule,
            most_steps=request.most_steps,
            cancelled=context.cancelled,
        )
    ids = [step.station_ids[0] for step in order.steps if len(step.station_ids) == 1]
    _SavedOrder(station_ids=ids).write(context.folder / _ORDER)


def work_order_of(run: Run, instance: Instance) -> WorkOrder | None:
    """The order that a `work_order` run found, with its figures worked out afresh."""
    if not (run.folder / _ORDER).exists():
        return None
    request = WorkOrderRequest(**run.params)
    changes = change_list(instance, request.before.plan, request.plan.plan, rule=request.rule)
    return in_order(changes, _SavedOrder.read(run.folder / _ORDER).station_ids)


def repair_comparison(
    instance: Instance,
    name: str,
    start: Start,
    station_id: str,
    most_changes: int,
    options: SolveOptions | None = None,
) -> Comparison:
    """`replan_without` as a `solve` run, whose plan is listed under `name` like any other."""
    failed, options = after_failure(instance, start.plan, station_id, most_changes, options)
    failed_name = f"{start.name}, without {instance.station_labels([station_id])[0]}"
    entry = Entry(name=name, options=options)
    return Comparison(entries=(entry,), start=Start.of(failed_name, failed))
