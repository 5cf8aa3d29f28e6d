"""The `solve` job: several methods, one after another, so that none competes for the cores."""

import contextlib
import dataclasses
import threading
import time

from dvbcore.errors import InputError
from dvbcore.io.formats.plans import plan_document
from dvbcore.jobs.context import JobContext
from dvbcore.model.plan import Plan
from dvbcore.model.result import Progress, TracePoint
from dvbcore.optimise.solve import solve
from dvbcore.workspace.comparisons import Comparison, entry_results, result_file
from dvbcore.workspace.records import StorageError

_TICK_SECONDS = 0.7


def compare(context: JobContext) -> None:
    """Solve each entry that has not ended. One that was cut short goes on from its best plan."""
    comparison, refusals = Comparison(**context.params), []
    for number, found in enumerate(entry_results(context.run), 1):
        earlier = found.result
        if context.cancelled() or (earlier and earlier.status not in ("running", "cancelled")):
            continue
        given = earlier or comparison.start
        try:
            _solve_entry(context, comparison, number, given.plan if given else None)
        except StorageError:
            raise
        except InputError as error:
            refusals.append(error)
            context.write_json(result_file(number), {"format": 1, "problem": str(error)})
    if len(refusals) == len(comparison.entries):
        raise refusals[0]


def _solve_entry(
    context: JobContext, comparison: Comparison, number: int, start: Plan | None
) -> None:
    options = comparison.entries[number - 1].options.replace(threads=context.threads)
    writer = _ProgressWriter(context, comparison, number)
    result = solve(
        context.instance,
        options,
        start=start,
        baseline=comparison.start.plan if comparison.start else Plan.full_power(context.instance),
        on_progress=writer.on_progress,
        cancelled=writer.cancelled,
    )
    context.write_json(result_file(number), plan_document(result))


class _ProgressWriter:
    """Saves a search's best plan, and keeps its clock moving while it finds nothing better."""

    def __init__(self, context: JobContext, comparison: Comparison, number: int) -> None:
        self._context, self._entries, self._number = context, comparison.entries, number
        self._lock = threading.Lock()
        self._last = Progress("Starting")
        self._progress_at = self._saved_at = time.monotonic()

    def on_progress(self, progress: Progress) -> None:
        with self._lock:
            self._last, self._progress_at = progress, time.monotonic()
            self._save()

    def cancelled(self) -> bool:
        with self._lock:
            if time.monotonic() - self._saved_at > _TICK_SECONDS:
                self._save()
        return self._context.cancelled()

    def _save(self) -> None:
        self._saved_at = time.monotonic()
        entry, share = self._entries[self._number - 1], 0.0
        if (best := self._last.best) is not None:
            seconds = best.seconds + self._saved_at - self._progress_at
            now = TracePoint(seconds, best.coverage_percent, best.bound_percent)
            best = dataclasses.replace(best, seconds=seconds, trace=(*best.trace, now))
            share = min(1.0, seconds / entry.options.seconds)
            # The disk may have room again by the end, so the search goes on.
            with contextlib.suppress(StorageError):
                self._context.write_json(result_file(self._number), plan_document(best))
        done = (self._number - 1 + share) / len(self._entries)
        self._context.report(f"{entry.name}: {self._last.message}", done)
