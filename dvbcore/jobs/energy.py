"""The energy studies as jobs for a worker, and what they leave in the run's folder."""

import contextlib
import time
from typing import Any

from dvbcore.io.formats.plans import plan_document, result_from_document
from dvbcore.jobs.context import JobContext
from dvbcore.jobs.curves import CurveWriter, saved_curve
from dvbcore.model.options import SolveOptions
from dvbcore.model.result import Progress, Result
from dvbcore.model.settings import Settings
from dvbcore.studies.energy import search as energy
from dvbcore.studies.energy.search import LeastPower
from dvbcore.workspace.comparisons import Start
from dvbcore.workspace.records import Record, StorageError, read_as
from dvbcore.workspace.run import Run

_ANSWER, _CURVE = "least-power.json", "energy-curve.json"


class EnergyRequest(Settings):
    """Both jobs' parameters. The time limit is for all of `least_power`, or each curve point."""

    options: SolveOptions
    start: Start
    target_percent: float = 100.0
    points: int = 8


class _SavedAnswer(Record):
    target_percent: float
    reached: bool
    proved: bool
    plan: dict[str, Any]


def answer_of(run: Run) -> LeastPower | None:
    """The best answer that a `least_power` run has so far."""
    return read_as(_answer, run.folder / _ANSWER) if (run.folder / _ANSWER).exists() else None


def curve_of(run: Run) -> list[Result]:
    """The points that an `energy_curve` run has so far, by rising total ERP."""
    return energy.efficient(saved_curve(run, _CURVE))


def least_power(context: JobContext) -> None:
    """Saves each better answer as it comes. A resumed run goes on from the best one."""
    request, best, began = (
        EnergyRequest(**context.params),
        answer_of(context.run),
        time.monotonic(),
    )
    target, options = request.target_percent, request.options.replace(threads=context.threads)

    def keep(answer: LeastPower) -> None:
        nonlocal best
        if best is None or _rank(answer) >= _rank(best):
            best = answer
            facts = {"target_percent": target, "reached": answer.reached, "proved": answer.proved}
            _SavedAnswer(**facts, plan=plan_document(answer.result)).write(context.folder / _ANSWER)

    def on_progress(progress: Progress) -> None:
        if (result := progress.best) is None:
            context.report(progress.message, 0)
            return
        context.report("Looking for less power", (time.monotonic() - began) / options.seconds)
        reached = result.coverage_percent >= target and result.keeps_limits
        with contextlib.suppress(StorageError):
            keep(LeastPower(target, result, reached, proved=False))

    start = best.result if best else request.start
    keep(
        energy.least_power(
            context.instance,
            target,
            options,
            start=start.plan,
            baseline=request.start.plan,
            on_progress=on_progress,
            cancelled=context.cancelled,
        )
    )


def energy_curve(context: JobContext) -> None:
    """Saves each point as it is solved. A resumed run solves only the rest."""
    request = EnergyRequest(**context.params)
    writer = CurveWriter(context, _CURVE, request.points, request.options.seconds)
    energy.energy_curve(
        context.instance,
        request.options.replace(threads=context.threads),
        points=request.points,
        start=request.start.plan,
        solved=writer.earlier,
        on_solved=writer.on_solved,
        on_progress=writer.on_progress,
        cancelled=context.cancelled,
    )


def _rank(answer: LeastPower) -> tuple[bool, bool, float]:
    result = answer.result
    nearness = -result.plan.total_erp_kw if answer.reached else result.coverage_percent
    return answer.reached, result.keeps_limits, nearness


def _answer(document: Any) -> LeastPower:
    saved = _SavedAnswer.from_document(document)
    result = result_from_document(saved.plan)
    return LeastPower(saved.target_percent, result, saved.reached, saved.proved)
