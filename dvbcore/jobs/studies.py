"""Sweeps and stress tests as jobs of the dashboard. A job's parameters are the study's request."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dvbcore.compiled import announce_compiling
from dvbcore.errors import InputError
from dvbcore.jobs.context import JobContext
from dvbcore.studies.executors.workers import Running
from dvbcore.studies.stress.result import Stress, StressRequest
from dvbcore.studies.stress.run import run_stress
from dvbcore.studies.sweep.result import Sweep, SweepRequest
from dvbcore.studies.sweep.run import run_sweep
from dvbcore.workspace.records import saving
from dvbcore.workspace.run import Run


def study_folder(run: Run) -> Path:
    return run.folder / "study"


def sweep(context: JobContext) -> None:
    def report(so_far: Sweep) -> None:
        done, levels = len(so_far.runs), len(so_far.levels)
        context.report(f"{done} of {levels} levels done", done / levels)

    with _reporting(context):
        run_sweep(context.instance, SweepRequest(**context.params), _running(context), report)


def stress(context: JobContext) -> None:
    def report(so_far: Stress) -> None:
        done, draws = so_far.draws, so_far.request.draws
        context.report(f"{done:,} of {draws:,} draws done", done / draws)

    with _reporting(context):
        run_stress(context.instance, StressRequest(**context.params), _running(context), report)


def _running(context: JobContext) -> Running:
    def notify(message: str) -> None:
        context.report(_without_address(message, context))

    folder = study_folder(context.run)
    return Running(folder, context.scheduler, context.threads, context.cancelled, notify)


def _without_address(message: str, context: JobContext) -> str:
    return message.replace(f"scheduler {context.scheduler}", "The cluster's scheduler")


@contextmanager
def _reporting(context: JobContext) -> Iterator[None]:
    """What reaches the browser names no path on the server, and no scheduler's address."""
    try:
        with saving(), announce_compiling(context.report):
            yield
    except InputError as error:
        hidden = (_without_address(problem, context) for problem in error.problems)
        raise type(error)(*hidden) from None
