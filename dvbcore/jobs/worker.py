"""The process of one run. It imports next to nothing until its turn comes."""

import os
import subprocess
import sys
import threading
import time
from pathlib import Path

from dvbcore.workspace import queue
from dvbcore.workspace.config import ServerConfig, server_config

# Empty files, which even a full disk usually takes.
CANCEL_MARK, UNSAVED_MARK = "cancel", "unsaved"
LOG = "worker.log"

_POLL_SECONDS = 0.1
_TICKET_WAIT_SECONDS = 30
_HOSTED_NICENESS = 5


def launch(run_folder: Path, config: ServerConfig) -> None:
    """Start a worker that outlives this process, and put it in the queue."""
    for mark in (CANCEL_MARK, UNSAVED_MARK):
        (run_folder / mark).unlink(missing_ok=True)
    # In a plain clone the package is not installed, so the worker is told where it lies.
    search_path = [str(Path(__file__).resolve().parents[2]), os.environ.get("PYTHONPATH")]
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(filter(None, search_path)),
        "DVBPLAN_WORKSPACE": str(config.root),
        queue.RUN_VARIABLE: run_folder.name,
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
    while queue.run_folder_of(process.pid) != run_folder and process.poll() is None:
        time.sleep(0.002)
    try:
        queue.issue_ticket(config.queue_folder, process.pid, run_folder)
    except OSError:
        process.kill()
        raise


def _wait_for_turn(run_folder: Path, config: ServerConfig) -> bool:
    began = time.monotonic()
    while not (run_folder / CANCEL_MARK).exists() and run_folder.exists():
        ahead = queue.position(config.queue_folder, run_folder)
        if ahead is not None and ahead < config.runs_at_once:
            return True
        if ahead is None and time.monotonic() - began > _TICKET_WAIT_SECONDS:
            break
        time.sleep(_POLL_SECONDS)
    return False


def _main() -> None:
    run_folder, config = Path(sys.argv[1]), server_config()
    if config.hosted and hasattr(os, "nice"):
        os.nice(_HOSTED_NICENESS)  # Other visitors' pages come first.
    if _wait_for_turn(run_folder, config):
        from dvbcore.jobs.supervise import carry_out

        carry_out(run_folder, config)


if __name__ == "__main__":
    _main()
