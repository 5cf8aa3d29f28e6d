"""What one browser tab has open. A view is stored under a digest of itself and never changes,
so two tabs cannot overwrite each other, and a link keeps showing what it showed."""

import contextlib
import hashlib
import os
import re
from typing import Any

from pydantic import Field

from dvbcore.errors import InputError
from dvbcore.model.options import RuleName
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace.records import Record, entries, write_bytes
from dvbcore.workspace.workspace import Workspace

_FOLDER = "views"
_MOST_KEPT = 2_000
_KEY = re.compile("[0-9a-f]{12}")


class NetworkView(Record):
    """`what_ifs` has a history for some plans, by name: each entry is a whole list of changes,
    and the last is in force. `remembered` is for the pages' own small choices."""

    uncertainty: Uncertainty
    plan: str
    rule: RuleName
    what_ifs: dict[str, list[list[dict[str, Any]]]] = Field(default_factory=dict)
    remembered: dict[str, Any] = Field(default_factory=dict)


class KeptUpload(Record):
    """A file in the workspace's uploads, with what the user has said about how to read it."""

    name: str
    digest: str = Field(pattern="^[0-9a-f]+$")
    reading: dict[str, Any] = Field(default_factory=dict)


class View(Record):
    """`networks` has each one that the tab has opened, by id; `uploads` the files of each role;
    and `forms` what has been entered in forms, by the key of each box."""

    network: str | None = None
    networks: dict[str, NetworkView] = Field(default_factory=dict)
    uploads: dict[str, tuple[KeptUpload, ...]] = Field(default_factory=dict)
    forms: dict[str, Any] = Field(default_factory=dict)


def save_view(workspace: Workspace, view: View) -> str:
    """Store a view, and return its key. The same view has another key in another workspace."""
    data = view.model_dump_json().encode()
    key = hashlib.sha256(workspace.folder.name.encode() + data).hexdigest()[:12]
    write_bytes(workspace.folder / _FOLDER / f"{key}.json", data)
    return key


def open_view(workspace: Workspace, key: str | None) -> View | None:
    """None if this workspace has no such view, or cannot read it."""
    if key and _KEY.fullmatch(key):
        path = workspace.folder / _FOLDER / f"{key}.json"
        with contextlib.suppress(OSError):
            os.utime(path)
        with contextlib.suppress(InputError):
            return View.read(path)
    return None


def holds_what_ifs(workspace: Workspace) -> bool:
    views = (open_view(workspace, path.stem) for path in entries(workspace.folder / _FOLDER))
    return any(each.what_ifs for view in views if view for each in view.networks.values())


def clear_old_views(workspace: Workspace) -> None:
    """Keep only those that were used last."""
    with contextlib.suppress(OSError):
        paths = sorted(entries(workspace.folder / _FOLDER), key=lambda path: path.stat().st_mtime)
        for path in paths[:-_MOST_KEPT]:
            path.unlink()
