"""The process of one run. It imports next to nothing until its turn comes."""

import os
import sys
import time
from pathlib import Path

from dvbcore.workspace import tickets
from dvbcore.workspace.config import ServerConfig, server_config
from dvbcore.workspace.tickets import CANCEL_MARK

_POLL_SECONDS = 0.1
_TICKET_WAIT_SECONDS = 30
_HOSTED_NICENESS = 5


def _wait_for_turn(run_folder: Path, config: ServerConfig) -> bool:
    began = time.monotonic()
    while not (run_folder / CANCEL_MARK).exists() and run_folder.exists():
        ahead = tickets.position(config.queue_folder, run_folder)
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
        from dvbcore.jobs.supervise import run_job

        run_job(run_folder, config)


if __name__ == "__main__":
    _main()
