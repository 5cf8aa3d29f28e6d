"""The instance and the plans that a command is given."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from dvbcore.errors import InputError
from dvbcore.io.formats.plans import load_plan, load_result
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result

InstancePath = Annotated[Path, typer.Argument(metavar="INSTANCE", help="A folder or a zip.")]
OptionalPlanPath = Annotated[
    Path | None, typer.Argument(metavar="[PLAN.json]", help="Full power if left out.")
]
PlanPaths = Annotated[list[Path], typer.Argument(metavar="PLAN.json...", help="One plan or more.")]


def plan_if_given(instance: Instance, path: Path | None) -> Plan | None:
    return None if path is None else _plan_for(instance, path)


def named_plans(
    instance: Instance, paths: Sequence[Path]
) -> tuple[dict[str, Plan], dict[str, Result]]:
    """Each plan by its file's name, and the record of each that has one."""
    stems = [path.stem for path in dict.fromkeys(paths)]
    named = {path.stem if stems.count(path.stem) == 1 else str(path): path for path in paths}
    plans = {name: _plan_for(instance, path) for name, path in named.items()}
    return plans, {name: result for name, path in named.items() if (result := load_result(path))}


def _plan_for(instance: Instance, path: Path) -> Plan:
    """A plan file, checked against the instance."""
    plan = load_plan(path)
    try:
        return plan.aligned(instance)
    except InputError as error:
        raise error.within(str(path)) from None
