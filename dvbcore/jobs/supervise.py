"""Carry out a job in the worker, hold it to the caps, and leave a true status."""

import contextlib
import os
import threading
import time
import traceback
from pathlib import Path

from dvbcore.errors import InputError
from dvbcore.jobs.context import JobContext
from dvbcore.jobs.kinds import job_for
from dvbcore.workspace import tickets
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.records import StorageError, bytes_in
from dvbcore.workspace.run import STATUS, Run, Status
from dvbcore.workspace.tickets import LOG, UNSAVED_MARK

_GRACE_SECONDS = 5.0
_WATCH_EVERY_SECONDS = 0.5
# Starting up and lowering power come on top of the time limits that were asked for.
_CAP_ALLOWANCE = 1.15


def run_job(folder: Path, config: ServerConfig) -> None:
    run = Run(folder, config)
    try:
        context = JobContext(run)
        context.report("Starting")
        threading.Thread(target=_watch, args=(run, context), daemon=True).start()
        job_for(run.request.kind)(context)
        ending = _stopped(context) if context.cancelled() else Status(state="finished", fraction=1)
    except InputError as error:
        ending = Status(state="failed", message=str(error))
    except MemoryError:
        ending = Status(state="failed", message="It ran out of memory. Try a smaller network.")
    except Exception as error:
        with contextlib.suppress(OSError):
            traceback.print_exc()
        message = f"A fault in dvbplan ({type(error).__name__}). See {LOG} in the run's folder."
        ending = Status(state="failed", message=message)
    _record(run, ending)
    # A clean exit lets pools tidy up, but a thread that the job left must not hold the cores.
    timer = threading.Timer(_GRACE_SECONDS, tickets.kill_with_children, [os.getpid()])
    timer.daemon = True
    timer.start()


def _watch(run: Run, context: JobContext) -> None:
    config, began = run.config, time.monotonic()
    while not context.cancelled():
        time.sleep(_WATCH_EVERY_SECONDS)
        if time.monotonic() - began > config.most_run_seconds * _CAP_ALLOWANCE:
            context.stop_reason = f"This server stops a run after {config.most_run_seconds:g} s."
        elif config.hosted and bytes_in(run.folder.parents[1]) > config.most_bytes:
            context.stop_reason = "The workspace is full. Delete something under Share, Workspace."
    time.sleep(_GRACE_SECONDS)
    try:
        if run.active:
            _record(run, _stopped(context))
    finally:
        tickets.kill_with_children(os.getpid())


def _stopped(context: JobContext) -> Status:
    return Status(state="cancelled", message=context.stop_reason or "")


def _record(run: Run, status: Status) -> None:
    try:
        if run.folder.exists():
            status.write(run.folder / STATUS)
    except StorageError:
        (run.folder / UNSAVED_MARK).touch()
