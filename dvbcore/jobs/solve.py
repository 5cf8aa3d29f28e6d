"""The `solve` job: several methods, one after another, so that none competes for the cores."""

import contextlib
import dataclasses
import threading
import time
from typing import Any

from dvbcore.errors import InputError
from dvbcore.io.formats.plans import plan_document, result_from_document
from dvbcore.jobs.context import JobContext
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Progress, Result, TracePoint
from dvbcore.model.settings import Settings
from dvbcore.workspace.records import StorageError, read_as
from dvbcore.workspace.run import Run

_TICK_SECONDS = 0.7


class Entry(Settings):
    """One solve. Its plan goes by `name` in the workspace."""

    name: str
    options: SolveOptions


class Start(Settings):
    name: str
    station_ids: tuple[str, ...]
    erp_kw: tuple[float, ...]
    delay_us: tuple[float, ...]

    @classmethod
    def of(cls, name: str, plan: Plan) -> "Start":
        erp_kw, delay_us = plan.erp_kw.tolist(), plan.delay_us.tolist()
        return cls(name=name, station_ids=plan.station_ids, erp_kw=erp_kw, delay_us=delay_us)

    @property
    def plan(self) -> Plan:
        return Plan(self.station_ids, self.erp_kw, self.delay_us)  # type: ignore[arg-type]


class Comparison(Settings):
    """The job's parameters. `first_look` marks the short run that the overview starts itself."""

    entries: tuple[Entry, ...]
    start: Start | None = None
    first_look: bool = False


@dataclasses.dataclass(frozen=True)
class EntryResult:
    """An entry's best plan so far, if it has one, and what went wrong, if anything did."""

    entry: Entry
    result: Result | None = None
    problem: str = ""


def comparison_of(run: Run) -> Comparison:
    return Comparison(**run.params)


def outcomes(run: Run) -> list[EntryResult]:
    """One for each entry. A damaged file spoils its own entry alone."""
    found = []
    for number, entry in enumerate(comparison_of(run).entries, 1):
        path = run.folder / result_file(number)
        try:
            result, problem = read_as(_outcome, path) if path.exists() else (None, "")
        except InputError as error:
            result, problem = None, str(error)
        found.append(EntryResult(entry, result, problem))
    return found


def result_file(number: int) -> str:
    return f"result-{number}.json"


def _outcome(document: dict[str, Any]) -> tuple[Result | None, str]:
    if "problem" in document:
        return None, str(document["problem"])
    return result_from_document(document), ""


def compare(context: JobContext) -> None:
    """Solve each entry that has not ended. One that was cut short goes on from its best plan."""
    comparison, refusals = Comparison(**context.params), []
    for number, outcome in enumerate(outcomes(context.run), 1):
        earlier = outcome.result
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
    from dvbcore.optimise.solve import solve

    options = comparison.entries[number - 1].options.replace(threads=context.threads)
    live = _Live(context, comparison, number)
    result = solve(
        context.instance, options, start=start, on_progress=live.hear, cancelled=live.poll
    )
    context.write_json(result_file(number), plan_document(result))


class _Live:
    """Saves a search's best plan, and keeps its clock moving while it finds nothing better."""

    def __init__(self, context: JobContext, comparison: Comparison, number: int) -> None:
        self._context, self._entries, self._number = context, comparison.entries, number
        self._lock = threading.Lock()
        self._last = Progress("Starting")
        self._heard_at = self._saved_at = time.monotonic()

    def hear(self, progress: Progress) -> None:
        with self._lock:
            self._last, self._heard_at = progress, time.monotonic()
            self._save()

    def poll(self) -> bool:
        with self._lock:
            if time.monotonic() - self._saved_at > _TICK_SECONDS:
                self._save()
        return self._context.cancelled()

    def _save(self) -> None:
        self._saved_at = time.monotonic()
        entry, share = self._entries[self._number - 1], 0.0
        if (best := self._last.best) is not None:
            seconds = best.seconds + self._saved_at - self._heard_at
            now = TracePoint(seconds, best.coverage_percent, best.bound_percent)
            best = dataclasses.replace(best, seconds=seconds, trace=(*best.trace, now))
            share = min(1.0, seconds / entry.options.seconds)
            # The disk may have room again by the end, so the search goes on.
            with contextlib.suppress(StorageError):
                self._context.write_json(result_file(self._number), plan_document(best))
        done = (self._number - 1 + share) / len(self._entries)
        self._context.report(f"{entry.name}: {self._last.message}", done)
