"""A hosted server's private workspaces, each reached only by the secret in its link."""

import contextlib
import hashlib
import os
import secrets
import shutil
import time
from pathlib import Path

from dvbcore.errors import InputError
from dvbcore.runs.config import ServerConfig
from dvbcore.runs.records import entries, saving
from dvbcore.runs.workspace import Workspace

_SECONDS_PER_DAY = 86_400


def visit(config: ServerConfig, secret: str | None) -> Workspace | None:
    """The workspace that this server gave the secret for, if it is still there."""
    if not secret or not (folder := _folder(config, secret)).is_dir():
        return None
    with contextlib.suppress(OSError):
        os.utime(folder)
    return Workspace(folder, config)


def admit(config: ServerConfig) -> str:
    """Make a workspace and return its secret. A visitor cannot choose one, so none is weak."""
    clear_old(config)
    if len(entries(config.root / "visitors")) >= config.most_workspaces:
        raise InputError(
            "This server has as many workspaces as it can hold. Open yours by its link, "
            "or ask whoever runs the server to raise DVBPLAN_MAX_WORKSPACES."
        )
    secret = secrets.token_urlsafe(24)
    with saving():
        _folder(config, secret).mkdir(parents=True, mode=0o700)
    return secret


def clear_old(config: ServerConfig) -> None:
    """Delete the workspaces that nobody has opened for `keep_days`."""
    oldest = time.time() - config.keep_days * _SECONDS_PER_DAY
    for folder in entries(config.root / "visitors"):
        with contextlib.suppress(OSError):
            if folder.stat().st_mtime < oldest and not Workspace(folder, config).active_runs():
                shutil.rmtree(folder)


def _folder(config: ServerConfig, secret: str) -> Path:
    # Hashed, so that a link names no path and a list of processes gives no link away.
    digest = hashlib.sha256(secret.encode(errors="replace")).hexdigest()
    return config.root / "visitors" / digest[:32]
