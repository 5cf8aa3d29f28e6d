"""The server's settings. They come from its environment, and never from a browser."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from dvbcore.errors import InputError

_YES, _NO = ("1", "true", "yes", "on"), ("0", "false", "no", "off")


@dataclass(frozen=True)
class ServerConfig:
    """The caps are infinite unless the server is hosted."""

    root: Path
    hosted: bool = False
    runs_at_once: int = 1
    scheduler: str | None = None
    most_run_seconds: float = math.inf
    most_active_runs: float = math.inf
    most_bytes: float = math.inf
    most_workspaces: float = math.inf
    keep_days: float = math.inf

    @property
    def queue_folder(self) -> Path:
        return self.root / "queue"

    @property
    def threads(self) -> int:
        """The cores that each run may use."""
        return max(1, _cores() // self.runs_at_once)


def server_config() -> ServerConfig:
    """Read the DVBPLAN_ settings, which docs/hosting.md lists."""
    folder = os.environ.get("DVBPLAN_WORKSPACE") or platformdirs.user_data_dir("dvbplan", False)
    root = Path(folder).expanduser().resolve()
    scheduler = os.environ.get("DVBPLAN_SCHEDULER") or None
    if not _switch("DVBPLAN_HOSTED"):
        return ServerConfig(root, False, math.ceil(_number("DVBPLAN_RUNS_AT_ONCE", 1)), scheduler)
    return ServerConfig(
        root,
        hosted=True,
        runs_at_once=math.ceil(_number("DVBPLAN_RUNS_AT_ONCE", max(1, _cores() // 2))),
        scheduler=scheduler,
        most_run_seconds=_number("DVBPLAN_MAX_RUN_SECONDS", 600),
        most_active_runs=_number("DVBPLAN_MAX_ACTIVE_RUNS", 3),
        most_bytes=1e6 * _number("DVBPLAN_MAX_WORKSPACE_MB", 1_000),
        most_workspaces=_number("DVBPLAN_MAX_WORKSPACES", 200),
        keep_days=_number("DVBPLAN_KEEP_DAYS", 30),
    )


def precompiles() -> bool:
    """Whether the dashboard compiles the kernels in the background when it starts."""
    return _switch("DVBPLAN_PRECOMPILE", "1")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _switch(name: str, default: str = "0") -> bool:
    text = os.environ.get(name, "").strip().lower() or default
    if text not in _YES + _NO:
        raise InputError(f"{name} is {text!r}. Set it to 1 or 0.")
    return text in _YES


def _number(name: str, default: float) -> float:
    text = os.environ.get(name, "").strip()
    try:
        number = float(text or default)
    except ValueError:
        number = math.nan
    if not 0 < number < math.inf:
        raise InputError(f"{name} is {text!r}. Set it to a number above 0.")
    return number
