"""Files that were uploaded for a build, kept under their digests so that a reload finds them."""

import contextlib
import os
import time

from dvbcore.workspace.records import entries, saving, write_bytes
from dvbcore.workspace.workspace import Workspace

FOLDER = "uploads"
_KEEP_SECONDS = 7 * 86_400


def keep_upload(workspace: Workspace, digest: str, data: bytes) -> None:
    path = workspace.folder / FOLDER / digest
    if path.exists():
        with saving():
            os.utime(path)
    else:
        workspace.check_room(len(data))
        write_bytes(path, data)


def read_upload(workspace: Workspace, digest: str) -> bytes | None:
    with contextlib.suppress(OSError):
        return (workspace.folder / FOLDER / digest).read_bytes()
    return None


def delete_upload(workspace: Workspace, digest: str) -> None:
    with saving():
        (workspace.folder / FOLDER / digest).unlink(missing_ok=True)


def clear_old_uploads(workspace: Workspace) -> None:
    """Delete those that no tab has shown for a week."""
    for path in entries(workspace.folder / FOLDER):
        with contextlib.suppress(OSError):
            if path.stat().st_mtime < time.time() - _KEEP_SECONDS:
                path.unlink()
