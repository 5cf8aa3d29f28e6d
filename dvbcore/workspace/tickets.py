"""The record of which runs have a live worker, in the order that they were asked for.

Each run has its own process from the start, and an empty file, its ticket, named after the time,
the process and the run. A ticket counts only while that process lives. So the queue needs no
server, and a killed worker blocks nobody.
"""

import contextlib
import os
import time
from pathlib import Path
from typing import NamedTuple

import psutil

# Set for a worker, and so for every process that it starts.
RUN_VARIABLE = "DVBPLAN_RUN"
# In a run's folder. The marks are empty files, which even a full disk usually takes.
CANCEL_MARK, UNSAVED_MARK, LOG = "cancel", "unsaved", "worker.log"


class Ticket(NamedTuple):
    pid: int
    run_folder: Path


def issue(queue_folder: Path, pid: int, run_folder: Path) -> None:
    queue_folder.mkdir(parents=True, exist_ok=True)
    (queue_folder / f"{time.time_ns():020d}-{pid}-{run_folder.name}").touch()


def live(queue_folder: Path) -> list[Ticket]:
    """The runs that are going or waiting, first come first. Dead tickets are cleared away."""
    found = []
    for path in sorted(queue_folder.glob("[0-9]*-[0-9]*-*")):
        _, pid, run_id = path.name.split("-", 2)
        folder = run_folder_of(int(pid))
        if folder is not None and folder.name == run_id:
            found.append(Ticket(int(pid), folder))
        else:
            with contextlib.suppress(OSError):
                path.unlink()
                _kill_orphans(int(pid), run_id)
    return found


def position(queue_folder: Path, run_folder: Path) -> int | None:
    """How many runs are ahead of this one; None if it has no worker."""
    folders = [ticket.run_folder for ticket in live(queue_folder)]
    return folders.index(run_folder) if run_folder in folders else None


def revoke(queue_folder: Path, run_folder: Path) -> None:
    """End the run's worker, if it has one, so that nothing writes to its folder any more."""
    for ticket in live(queue_folder):
        if ticket.run_folder == run_folder:
            kill_with_children(ticket.pid)


def run_folder_of(pid: int) -> Path | None:
    """The last argument of a live process. A zombie has none, and a reused pid has another."""
    try:
        arguments = psutil.Process(pid).cmdline()
    except psutil.Error:
        return None
    return Path(arguments[-1]) if arguments else None


def kill_with_children(pid: int) -> None:
    with contextlib.suppress(psutil.Error):
        worker = psutil.Process(pid)
        for process in [*worker.children(recursive=True), worker]:
            with contextlib.suppress(psutil.Error):
                process.kill()


def _kill_orphans(worker_pid: int, run_id: str) -> None:
    """A worker that was killed may have left solvers that would hold the cores for ever."""
    if not hasattr(os, "getsid"):
        return
    for pid in psutil.pids():
        with contextlib.suppress(OSError, psutil.Error):
            if os.getsid(pid) == worker_pid:
                process = psutil.Process(pid)
                if process.environ().get(RUN_VARIABLE) == run_id:
                    process.kill()
