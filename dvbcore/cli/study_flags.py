"""Flags that the study commands share."""

from pathlib import Path
from typing import Annotated

import typer

_PANEL = "Many runs"

Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS",
        envvar="DVBPLAN_SCHEDULER",
        help="Run on this Dask cluster.",
        rich_help_panel=_PANEL,
    ),
]
Cores = Annotated[
    int | None, typer.Option(min=1, help="Local cores; all unless set.", rich_help_panel=_PANEL)
]
Study = Annotated[
    Path | None,
    typer.Option(
        metavar="FOLDER",
        help="Keep the runs here, to resume them or to report on them.",
        rich_help_panel=_PANEL,
    ),
]
