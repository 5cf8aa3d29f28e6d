"""What a worker can do. A job is a function `def job(context: JobContext) -> None`.

It saves what it finds as it goes, and returns soon after `context.cancelled()` turns true; one
that has not returned five seconds later is ended. An `InputError` fails the run with its message.
A resumed run is the same job called again in the same folder, so it should skip what is done.
"""

import contextlib
import time
from functools import cached_property
from pathlib import Path
from typing import Any

from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.records import StorageError, entries, write_bytes, write_json
from dvbcore.workspace.run import INPUTS, STATUS, Run, Status

_REPORT_EVERY_SECONDS = 0.2


class JobContext:
    """A job's view of its run.

    `params` is the JSON that the page gave, and `folder` is the run's own. `threads` is how many
    cores the job may use. `scheduler` is the Dask address to use, or None: take it from here and
    never from `params`.
    """

    def __init__(self, run: Run) -> None:
        self.run = run
        self._request = request = run.request
        self._reported_at = 0.0
        self._message = ""
        self.params = request.params
        self.folder = run.folder
        self.threads = run.config.threads
        self.scheduler = run.config.scheduler
        self.stop_reason: str | None = None

    @cached_property
    def instance(self) -> Instance:
        """The network, with the bands that were in force when the run was asked for."""
        if self._request.network is None:
            raise InputError("This run has no network.")
        network = StoredNetwork(self.folder.parents[1] / "networks" / self._request.network)
        return network.instance(self._request.uncertainty)

    @property
    def inputs(self) -> dict[str, Path]:
        """The path of each input file, by the name that the page gave it."""
        return {path.name: path for path in entries(self.folder / INPUTS)}

    def report(self, message: str, fraction: float | None = None) -> None:
        """Say what is being done, and what share (0 to 1) is done. Cheap to call often."""
        now = time.monotonic()
        if message == self._message and now - self._reported_at < _REPORT_EVERY_SECONDS:
            return
        self._message, self._reported_at = message, now
        fraction = None if fraction is None else min(1.0, max(0.0, float(fraction)))
        with contextlib.suppress(StorageError):
            Status(state="running", message=message, fraction=fraction).write(self.folder / STATUS)

    def cancelled(self) -> bool:
        """Whether to stop: the user asked, or one of a hosted server's caps was reached."""
        return self.stop_reason is not None or self.run.cancel_asked

    def read_json(self, name: str) -> Any:
        """A file written earlier, or None."""
        return self.run.read_json(name)

    def write_json(self, name: str, document: Any) -> None:
        """Replace a file in the run's folder atomically. Give the document a `format`."""
        write_json(self.folder / name, document)

    def write_bytes(self, name: str, data: bytes) -> None:
        write_bytes(self.folder / name, data)
