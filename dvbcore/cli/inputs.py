"""The instance and the plans that a command is given, and the flags that say how to read them."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated

import typer

from dvbcore.cli.terminal import say
from dvbcore.errors import InputError
from dvbcore.io.formats.plans import load_plan, load_result
from dvbcore.model.carry_over import carry_plan
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result
from dvbcore.model.uncertainty import Uncertainty

InstancePath = Annotated[Path, typer.Argument(metavar="INSTANCE", help="A folder or a zip.")]
OptionalPlanPath = Annotated[
    Path | None, typer.Argument(metavar="[PLAN.json]", help="Full power if left out.")
]
PlanPaths = Annotated[list[Path], typer.Argument(metavar="PLAN.json...", help="One plan or more.")]
RuleFlag = Annotated[RuleName, typer.Option("--rule", help="The rule that judges coverage.")]
Nominal = Annotated[bool, typer.Option("--nominal", help="Ignore the uncertainty bands.")]
CarryOver = Annotated[
    bool,
    typer.Option(
        "--carry-over", help="Take plans from before an edit, by id. New stations are off."
    ),
]
Seed = Annotated[int, typer.Option(help="Seed of the random choices.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def network(
    path: Path, rule: RuleName = "paper", nominal: bool = False, say_notes: bool = True
) -> Instance:
    """The instance, which must suit the rule. What the rule leaves out of it is said."""
    from dvbcore.coverage import rule_for
    from dvbcore.io.formats.instances import load_instance

    refuse_bands(rule, {"--nominal": nominal})
    instance = load_instance(path)
    notes = rule_for(instance, rule).notes()
    if say_notes:
        say(*notes)
    return instance.with_uncertainty(Uncertainty()) if nominal else instance


def refuse_bands(rule: RuleName, flags: Mapping[str, object]) -> None:
    """`flags` holds the value of each flag that is about the uncertainty bands."""
    given = [flag for flag, value in flags.items() if value is not None and value is not False]
    if rule == "broadcast" and given:
        raise InputError(
            f"{given[0]} is about the uncertainty bands, which play no part in the broadcast rule. "
            "Leave it out, or choose --rule paper."
        )


def plan_if_given(instance: Instance, path: Path | None, carry_over: bool = False) -> Plan | None:
    return None if path is None else _plan_for(instance, path, carry_over)


def named_plans(
    instance: Instance, paths: Sequence[Path], carry_over: bool = False
) -> tuple[dict[str, Plan], dict[str, Result]]:
    """Each plan by its file's name, and the record of each that has one."""
    stems = [path.stem for path in dict.fromkeys(paths)]
    named = {path.stem if stems.count(path.stem) == 1 else str(path): path for path in paths}
    plans = {name: _plan_for(instance, path, carry_over) for name, path in named.items()}
    return plans, {name: result for name, path in named.items() if (result := load_result(path))}


def _plan_for(instance: Instance, path: Path, carry_over: bool) -> Plan:
    """A plan file, checked against the instance or carried over to it."""
    plan, mend = load_plan(path), []
    try:
        plan = plan.aligned(instance)
    except InputError as error:
        if set(plan.station_ids) & set(instance.station_ids):
            mend = ["If stations were added or removed since, --carry-over takes the rest by id."]
        if not (carry_over and mend):
            raise InputError(*error.within(str(path)).problems, *mend) from None
    if carry_over:
        plan, notes = carry_plan(plan, instance)
        say(*(f"{path}: {note}" for note in notes))
    return plan
