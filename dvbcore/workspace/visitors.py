"""A hosted server's private workspaces, each reached only by the secret in its link."""

import contextlib
import hashlib
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from dvbcore.errors import InputError
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits
from dvbcore.samples import opening_sample_path
from dvbcore.workspace import uploads
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.networks import preferred_id
from dvbcore.workspace.records import entries, saving
from dvbcore.workspace.sample_networks import sample_record
from dvbcore.workspace.views import holds_what_ifs
from dvbcore.workspace.workspace import DRIVE_TEST, Workspace

_SECONDS_PER_DAY = 86_400
_UNUSED_SECONDS = 3_600


def open_workspace(config: ServerConfig, secret: str | None) -> Workspace | None:
    """The workspace that this server gave the secret for, if it is still there."""
    if not secret or not (folder := _folder(config, secret)).is_dir():
        return None
    with contextlib.suppress(OSError):
        os.utime(folder)
    return Workspace(folder, config)


def create_workspace(config: ServerConfig) -> str:
    """Make a workspace and return its secret. A visitor cannot choose one, so none is weak."""
    clear_old(config)
    if _is_full(config):
        _clear_unused(config)
    if _is_full(config):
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
    for workspace in _unopened(config, config.keep_days * _SECONDS_PER_DAY):
        shutil.rmtree(workspace.folder, ignore_errors=True)


def _clear_unused(config: ServerConfig) -> None:
    """Every visit without a link makes a workspace, and most are never worked in."""
    sample = load_instance(opening_sample_path())
    for workspace in _unopened(config, _UNUSED_SECONDS):
        if not _holds_work(workspace, sample):
            shutil.rmtree(workspace.folder, ignore_errors=True)


def _holds_work(workspace: Workspace, sample: Instance) -> bool:
    """Whether it has anything that a new workspace would not come to have by itself."""
    as_opened = (preferred_id(sample), sample.scenario, sample.uncertainty, Limits())
    shipped = sample_record(opening_sample_path().name).plans
    return bool(
        workspace.damage()
        or workspace.bands.items()
        or (workspace.folder / DRIVE_TEST).exists()
        or entries(workspace.folder / uploads.FOLDER)
        or holds_what_ifs(workspace)
        or any(not run.params.get("first_look") for run in workspace.runs())
        or any(
            (each.id, each.record.scenario, each.record.uncertainty, each.record.limits)
            != as_opened
            or workspace.saved_plans(each).items().keys() - shipped.keys()
            for each in workspace.networks()
        )
    )


def _unopened(config: ServerConfig, seconds: float) -> Iterator[Workspace]:
    """Those that nobody has opened for so long, and in which nothing is running."""
    for folder in entries(config.root / "visitors"):
        workspace = Workspace(folder, config)
        with contextlib.suppress(OSError):
            if folder.stat().st_mtime < time.time() - seconds and not workspace.active_runs():
                yield workspace


def _is_full(config: ServerConfig) -> bool:
    return len(entries(config.root / "visitors")) >= config.most_workspaces


def _folder(config: ServerConfig, secret: str) -> Path:
    # Hashed, so that a link names no path and a list of processes gives no link away.
    digest = hashlib.sha256(secret.encode(errors="replace")).hexdigest()
    return config.root / "visitors" / digest[:32]
