"""A run that solves one point of a curve after another, and keeps each."""

from typing import Any

from dvbcore.io.formats.plans import plan_document, result_from_document
from dvbcore.jobs.context import JobContext
from dvbcore.model.result import Progress, Result
from dvbcore.workspace.records import Record, read_as
from dvbcore.workspace.run import Run


class _SavedCurve(Record):
    plans: list[dict[str, Any]]


def saved_curve(run: Run, file_name: str) -> list[Result]:
    path = run.folder / file_name
    return read_as(_results, path) if path.exists() else []


class CurveWriter:
    """`earlier` holds the points from before the run was resumed. Each point takes `seconds`."""

    def __init__(self, context: JobContext, file_name: str, points: int, seconds: float) -> None:
        self._context, self._path = context, context.folder / file_name
        self._points, self._seconds = points, seconds
        self.earlier = saved_curve(context.run, file_name)
        self._done = sum(result.status != "cancelled" for result in self.earlier)

    def on_solved(self, results: list[Result]) -> None:
        self._done = len(results)
        _SavedCurve(plans=[*map(plan_document, results)]).write(self._path)

    def on_progress(self, progress: Progress) -> None:
        message, share = progress.message, 0.0
        if progress.best:
            message = f"Point {self._done + 1} of {self._points}"
            share = min(1.0, progress.best.seconds / self._seconds)
        self._context.report(message, (self._done + share) / self._points)


def _results(document: Any) -> list[Result]:
    return [result_from_document(plan) for plan in _SavedCurve.from_document(document).plans]
