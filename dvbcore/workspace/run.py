"""One run: a folder with what was asked, how far it has come, and what it has made."""

import contextlib
import json
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from dvbcore.errors import InputError
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace import tickets
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.records import Record, reading, saving
from dvbcore.workspace.tickets import CANCEL_MARK, UNSAVED_MARK

REQUEST, STATUS, INPUTS = "request.json", "status.json", "inputs"

State = Literal["queued", "running", "finished", "cancelled", "failed", "interrupted", "damaged"]

_INTERRUPTED = "Its process ended before it was done. What it had found is kept."
_UNSAVED = "The disk was full or could not be written to. What it had saved before is kept."


class Request(Record):
    """`network` is a network's id, and `uncertainty` the bands in force when the run was asked."""

    kind: str
    title: str
    created: float = Field(ge=0, le=1e11)
    params: dict[str, Any]
    network: str | None = Field(default=None, pattern="^[0-9a-f]+$")
    uncertainty: Uncertainty = Uncertainty()
    imported: bool = False


class Status(Record):
    """`fraction` is the share that is done, where the job knows. `place` 1 is next in the queue."""

    state: State
    message: str = ""
    fraction: float | None = Field(default=None, ge=0, le=1)
    place: int | None = None

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


@dataclass(frozen=True)
class Run:
    """A handle: every property reads the disk afresh."""

    folder: Path
    config: ServerConfig

    @property
    def id(self) -> str:
        return self.folder.name

    @property
    def request(self) -> Request:
        return Request.read(self.folder / REQUEST)

    @property
    def title(self) -> str:
        return self.request.title

    @property
    def params(self) -> dict[str, Any]:
        return self.request.params

    @property
    def status(self) -> Status:
        """The true status: a run counts as going only while its process lives."""
        # Asked first, because a worker writes its last status and only then ends.
        ahead = tickets.position(self.config.queue_folder, self.folder)
        try:
            written = Status.read(self.folder / STATUS)
        except InputError as error:
            if ahead is None:
                return Status(state="damaged", message=str(error))
            written = Status(state="running")
        if not written.active:
            return written
        if ahead is not None:
            place = ahead - self.config.runs_at_once + 1
            if place > 0:
                return Status(state="queued", place=place)
            return written.replace(state="running")
        if (self.folder / UNSAVED_MARK).exists():
            return Status(state="failed", message=_UNSAVED)
        if self.cancel_asked:
            return Status(state="cancelled")
        return Status(state="interrupted", message=_INTERRUPTED)

    @property
    def active(self) -> bool:
        return self.status.active

    @property
    def cancel_asked(self) -> bool:
        return (self.folder / CANCEL_MARK).exists()

    @property
    def resumable(self) -> bool:
        """A run from another workspace's zip can be read, but is never carried on."""
        return not self.request.imported and self.status.state not in (
            "queued",
            "running",
            "finished",
        )

    def read_json(self, name: str) -> Any:
        """A file that the job wrote; None if there is none yet. Damage raises `InputError`."""
        path = self.folder / name
        with reading(path):
            return json.loads(path.read_bytes()) if path.exists() else None

    def rename(self, title: str) -> None:
        self.request.replace(title=title).write(self.folder / REQUEST)

    def delete(self) -> None:
        tickets.revoke(self.config.queue_folder, self.folder)
        with saving(), contextlib.suppress(FileNotFoundError):
            shutil.rmtree(self.folder)
