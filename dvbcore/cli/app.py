"""`dvbplan app`: start the dashboard."""

import os
import runpy
import socket
import sys
from pathlib import Path
from typing import Annotated

import typer

from dvbcore.errors import InputError
from dvbcore.workspace.config import precompiles, server_config

_LOOPBACK = "127.0.0.1"
_USUAL_PORTS = range(8501, 8601)


def command(
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65_535, help="By default, the first free one from 8501."),
    ] = None,
) -> None:
    """Open the dashboard in a browser. It listens on this machine only."""
    # A bad setting is named here, and not first in the browser.
    server_config()
    precompiles()
    port = _usable_port(port)
    # Given as flags, so that no Streamlit settings in the user's own folders can undo them.
    flags = [
        f"--server.address={_LOOPBACK}",
        f"--server.port={port}",
        "--browser.gatherUsageStats=false",
    ]
    # As `python -m streamlit` would, and in this process, so that signals reach the server.
    sys.argv = ["streamlit", "run", str(app_script()), *flags]
    runpy.run_module("streamlit", run_name="__main__")


def app_script() -> Path:
    """The checkout's app.py, or else the copy inside an installed package."""
    package = Path(__file__).resolve().parents[1]
    in_checkout = (package.parent / "ui" / "main.py").exists() and not (package / "_app").exists()
    return (package.parent if in_checkout else package / "_app") / "app.py"


def _usable_port(asked: int | None) -> int:
    reason = ""
    for port in [asked] if asked else _USUAL_PORTS:
        try:
            socket.create_server((_LOOPBACK, port)).close()
        except OSError as error:
            reason = os.strerror(error.errno or 0).lower()
        else:
            return port
    raise InputError(
        f"Port {asked or _USUAL_PORTS[0]} cannot be used ({reason}). "
        "Stop what is using it, or choose another with --port."
    )
