"""Flags that the study commands share."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from dvbcore.cli.solve_flags import plan_for
from dvbcore.files.plans import load_result
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result

# What a shell reports for a command that Ctrl-C ended.
INTERRUPTED = 130
_PANEL = "Many runs"

PlanPaths = Annotated[list[Path], typer.Argument(metavar="PLAN.json...", help="One plan or more.")]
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


def say(*lines: str) -> None:
    for line in lines:
        print(line, file=sys.stderr)


def named_plans(
    instance: Instance, paths: Sequence[Path]
) -> tuple[dict[str, Plan], dict[str, Result]]:
    """Each plan by its file's name, and the record of each that has one."""
    stems = [path.stem for path in dict.fromkeys(paths)]
    named = {x.stem if stems.count(x.stem) == 1 else str(x): x for x in paths}
    plans = {name: plan_for(instance, path) for name, path in named.items()}
    return plans, {name: result for name, path in named.items() if (result := load_result(path))}
