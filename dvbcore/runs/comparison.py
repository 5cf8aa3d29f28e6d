"""The `solve` job: several methods, one after another, so that none competes for the cores."""

import contextlib
from dataclasses import dataclass
from typing import Any

from dvbcore.errors import InputError
from dvbcore.files.plans import plan_document, result_from_document
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Progress, Result
from dvbcore.model.settings import Settings
from dvbcore.runs.jobs import JobContext
from dvbcore.runs.records import StorageError, read_as
from dvbcore.runs.run import Run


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


@dataclass(frozen=True)
class Outcome:
    """An entry's best plan so far, if it has one, and what went wrong, if anything did."""

    entry: Entry
    result: Result | None = None
    problem: str = ""


def comparison_of(run: Run) -> Comparison:
    return Comparison(**run.params)


def outcomes(run: Run) -> list[Outcome]:
    """One for each entry. A damaged file spoils its own entry alone."""
    found = []
    for number, entry in enumerate(comparison_of(run).entries, 1):
        path = run.folder / result_file(number)
        try:
            result, problem = read_as(_outcome, path) if path.exists() else (None, "")
        except InputError as error:
            result, problem = None, str(error)
        found.append(Outcome(entry, result, problem))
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
    from dvbcore.solving import solve

    entry, count = comparison.entries[number - 1], len(comparison.entries)
    options = entry.options.replace(threads=context.threads)

    def on_progress(progress: Progress) -> None:
        if progress.best is None:
            context.report(progress.message, (number - 1) / count)
            return
        share = min(1.0, progress.best.seconds / options.seconds)
        context.report(f"{entry.name}: {progress.message}", (number - 1 + share) / count)
        # The disk may have room again by the end, so the search goes on.
        with contextlib.suppress(StorageError):
            context.write_json(result_file(number), plan_document(progress.best))

    result = solve(
        context.instance, options, start=start, on_progress=on_progress, cancelled=context.cancelled
    )
    context.write_json(result_file(number), plan_document(result))
