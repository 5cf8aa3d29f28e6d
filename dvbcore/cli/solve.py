"""`dvbplan solve`."""

import dataclasses
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import typer

from dvbcore.cli import inputs
from dvbcore.cli.search_flags import SearchFlags, with_search_flags
from dvbcore.cli.terminal import ProgressLines, interrupt_as_cancel, say
from dvbcore.compiled import announce_compiling
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.milp_settings import ExactSettings, MatheuristicSettings
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import STATUS_WORDS, Result

_USUAL = MatheuristicSettings()
_OTHERS = "Matheuristic and exact"
_LOADED_AT = time.monotonic()
_MOST_SHARE_FOR_START_UP = 0.25


@with_search_flags
def command(
    instance_path: inputs.InstancePath,
    out: Annotated[Path, typer.Option(metavar="PLAN.json", help="Where to write the plan.")],
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="10, unless --iterations is given.")
    ] = None,
    nominal: inputs.Nominal = False,
    outage: Annotated[
        str | None,
        typer.Option(metavar="ID", help="This station fails; change 5 others, or --most-changes."),
    ] = None,
    variant: Annotated[
        Literal["adapted", "literal"],
        typer.Option(
            help="Literal is the paper's Algorithm 1 as printed.", rich_help_panel=_OTHERS
        ),
    ] = _USUAL.variant,
    unaided: Annotated[
        bool,
        typer.Option("--unaided", help="No start plan and no final trim.", rich_help_panel=_OTHERS),
    ] = False,
    alpha: Annotated[
        float, typer.Option(help="α: the weight of τ against η.", rich_help_panel=_OTHERS)
    ] = _USUAL.alpha,
    gamma: Annotated[
        int | None,
        typer.Option(
            help=f"γ: plans built in each cycle ({_USUAL.gamma}).", rich_help_panel=_OTHERS
        ),
    ] = None,
    construction_share: Annotated[
        float, typer.Option(help="Share of the time for building plans.", rich_help_panel=_OTHERS)
    ] = _USUAL.construction_share,
    formulation: Annotated[
        Literal["cuts", "big-m"], typer.Option(help="The exact model.", rich_help_panel=_OTHERS)
    ] = "cuts",
    power: Annotated[
        Literal["indexed", "continuous"],
        typer.Option(help="Continuous needs big-m.", rich_help_panel=_OTHERS),
    ] = "indexed",
    *,
    search: SearchFlags,
) -> None:
    """Choose the powers that cover the most people. Ctrl-C keeps the best plan so far."""
    from dvbcore.cli.checks import under_both_rules
    from dvbcore.io.atomic import check_writable
    from dvbcore.io.formats.instances import load_instance
    from dvbcore.io.formats.plans import save_plan
    from dvbcore.optimise.solve import solve
    from dvbcore.studies.changes.repair import DEFAULT_CHANGES, after_failure, repair_of

    if variant != _USUAL.variant and search.method != "matheuristic":
        raise InputError(f"--variant {variant} is the matheuristic's. Add --method matheuristic.")
    if gamma is not None and search.rule == "broadcast":
        raise InputError(
            "--gamma sets the matheuristic's γ, and the broadcast rule has neither that method nor "
            "uncertainty bands. Leave it out, or choose --rule paper."
        )
    options = search.options(
        time_limit,
        nominal,
        unaided=unaided,
        exact=ExactSettings(formulation=formulation, power=power),
        matheuristic=MatheuristicSettings(
            alpha=alpha,
            gamma=_USUAL.gamma if gamma is None else gamma,
            construction_share=construction_share,
            variant=variant,
        ),
    )
    check_writable(out)
    instance = load_instance(instance_path)
    first = search.start_plan(instance)
    on_air = first or Plan.full_power(instance)
    if outage is not None:
        most = DEFAULT_CHANGES if search.most_changes is None else search.most_changes
        first, options = after_failure(instance, on_air, outage, most, options)
    shortened = _less_start_up(options)
    with interrupt_as_cancel() as cancelled:
        result = solve(
            instance, shortened, start=first, on_progress=ProgressLines(), cancelled=cancelled
        )
    # The plan records the time limit that was asked for.
    result = dataclasses.replace(result, options=options)
    save_plan(result, out)
    with announce_compiling(say):
        print(*_summary(instance, result), sep="\n")
        if outage is not None:
            print(repair_of(instance, on_air, outage, result).describe())
        for line in (
            *_changes(instance, result, first),
            *under_both_rules(instance, result, first),
        ):
            print(line)
    if not result.keeps_limits:
        sys.exit(1)


def _summary(instance: Instance, result: Result) -> Iterator[str]:
    """Scripts read the first two lines, so their words stay."""
    from dvbcore.coverage import evaluate
    from dvbcore.studies.methods import returned_a_plan
    from dvbcore.studies.plans.scoreboard import NO_BOUND

    full_power = evaluate(instance, uncertainty=result.uncertainty, rule=result.rule)
    yield (
        f"Covered: {result.coverage_percent:.2f} % of the people with "
        f"{result.plan.total_erp_kw:,.1f} kW "
        f"(full power: {full_power.percent:.2f} % with {full_power.plan.total_erp_kw:,.1f} kW), "
        f"under {full_power.rule.title}"
    )
    bound = f"no plan can cover more than {result.bound_percent:.2f} %"
    yield (
        f"Status: {STATUS_WORDS[result.status]} after {result.seconds:.1f} s; "
        f"{bound if result.has_useful_bound else NO_BOUND}"
    )
    if result.status == "optimal":
        proof = "proved" if result.least_power_proved else "not proved"
        yield f"It is {proof} that no plan covers as many with less power."
    if not returned_a_plan(result):
        yield "The method returned no plan, so the file holds only the lowest powers allowed."
    yield from result.notes


def _changes(instance: Instance, result: Result, start: Plan | None) -> Iterator[str]:
    """The count of changes where it was limited, and each new pattern."""
    from dvbcore.coverage import judge, rule_for
    from dvbcore.studies.plans.changes import ChangeList

    rule = rule_for(instance, result.rule, result.uncertainty)
    if result.options.limits.count_from_a_plan:
        yield ChangeList(judge(rule, start), judge(rule, result.plan)).describe()
    if result.options.patterns and (shaped := list(result.plan.attenuation_db)):
        yield f"Antenna patterns: {', '.join(instance.station_labels(shaped))}"


def _less_start_up(options: SolveOptions) -> SolveOptions:
    """Loading comes out of the time limit, so that the command ends on time. Compiling does not."""
    from dvbcore.optimise.solve import warmed_up

    compiled: list[str] = []

    def on_compiling(message: str) -> None:
        compiled.append(message)
        say(message)

    with announce_compiling(on_compiling):
        warmed_up(options)
    if compiled or options.iterations is not None:
        return options
    spent = min(time.monotonic() - _LOADED_AT, _MOST_SHARE_FOR_START_UP * options.seconds)
    return options.replace(time_limit=options.seconds - spent)
