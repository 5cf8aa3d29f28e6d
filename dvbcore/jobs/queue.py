"""Start, resume and cancel runs. Each has a worker process, which waits for its turn."""

import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dvbcore.errors import InputError
from dvbcore.jobs.processes import python_environment
from dvbcore.workspace import tickets
from dvbcore.workspace.catalogue import Catalogue
from dvbcore.workspace.comparisons import Comparison
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.records import saving
from dvbcore.workspace.run import STATUS, Run, Status
from dvbcore.workspace.tickets import CANCEL_MARK, LOG, UNSAVED_MARK
from dvbcore.workspace.workspace import Workspace


def start_run(
    workspace: Workspace,
    kind: str,
    title: str,
    params: Mapping[str, Any],
    network: StoredNetwork | None = None,
    files: Mapping[str, bytes] | None = None,
) -> Run:
    """Queue a job, in a process of its own. It sees the bands that are now in force."""
    _check_active_runs(workspace)
    run = workspace.add_run(kind, title, params, network, files)
    with saving():
        launch(run.folder, run.config)
    return run


def start_comparison(catalogue: Catalogue, title: str, comparison: Comparison) -> Run:
    """Queue a `solve` run. Its plans get names that no other plan of this network has."""
    seconds = sum(entry.options.seconds for entry in comparison.entries)
    if seconds > (most := catalogue.workspace.config.most_run_seconds):
        raise InputError(
            f"Those searches would take {seconds:g} s in all, and this server allows "
            f"{most:g} s for one run. Give each less time, or run fewer."
        )
    params = catalogue.run_params(comparison)
    return start_run(catalogue.workspace, "solve", title, params, catalogue.network)


def resume_run(workspace: Workspace, run: Run) -> None:
    """Queue a run again, in its own folder, if it was cut short."""
    if run.resumable:
        workspace.check_room(0)
        _check_active_runs(workspace)
        Status(state="queued").write(run.folder / STATUS)
        with saving():
            launch(run.folder, run.config)


def cancel_run(run: Run) -> None:
    """Ask the job to stop and keep what it has. If even that cannot be written, end it."""
    try:
        (run.folder / CANCEL_MARK).touch()
    except OSError:
        tickets.revoke(run.config.queue_folder, run.folder)


def _check_active_runs(workspace: Workspace) -> None:
    if len(workspace.active_runs()) >= (most := workspace.config.most_active_runs):
        raise InputError(
            f"This server takes {most:g} runs at a time from each visitor. Wait for one to end, "
            "or cancel one."
        )


def launch(run_folder: Path, config: ServerConfig) -> None:
    """Start a worker that outlives this process, and put it in the queue."""
    for mark in (CANCEL_MARK, UNSAVED_MARK):
        (run_folder / mark).unlink(missing_ok=True)
    environment = {
        **python_environment(),
        "DVBPLAN_WORKSPACE": str(config.root),
        tickets.RUN_VARIABLE: run_folder.name,
    }
    with (run_folder / LOG).open("ab") as log:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "dvbcore.jobs.worker", str(run_folder)],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            env=environment,
            start_new_session=True,
        )
    threading.Thread(target=process.wait, daemon=True).start()
    # A new process shows its arguments a moment late, and until then its ticket would look dead.
    while tickets.run_folder_of(process.pid) != run_folder and process.poll() is None:
        time.sleep(0.002)
    try:
        tickets.issue(config.queue_folder, process.pid, run_folder)
    except OSError:
        process.kill()
        raise
