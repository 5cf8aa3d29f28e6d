"""`dvbplan solve`."""

import dataclasses
import sys
import time
from pathlib import Path
from typing import Annotated, Literal

import typer

from dvbcore.cli import inputs
from dvbcore.cli import solve_flags as flags
from dvbcore.cli.terminal import ProgressLines, interrupt_as_cancel, say
from dvbcore.compiled import announce_compiling
from dvbcore.model.milp_settings import ExactSettings, MatheuristicSettings
from dvbcore.model.options import SolveOptions
from dvbcore.model.result import STATUS_WORDS

_USUAL = MatheuristicSettings()
_OTHERS = "Matheuristic and exact"
_LOADED_AT = time.monotonic()
_MOST_SHARE_FOR_START_UP = 0.25


def command(
    instance_path: inputs.InstancePath,
    out: Annotated[Path, typer.Option(metavar="PLAN.json", help="Where to write the plan.")],
    method: flags.MethodFlag = "fast",
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="10, unless --iterations is given.")
    ] = None,
    iterations: flags.Iterations = None,
    seed: flags.Seed = 0,
    nominal: flags.Nominal = False,
    start: flags.Start = None,
    step_db: Annotated[
        float | None, typer.Option(help="Power step, if not the scenario's.")
    ] = None,
    threads: Annotated[int | None, typer.Option(help="Cores for fast; all unless set.")] = None,
    delays: flags.Delays = False,
    delay_min: flags.DelayMin = None,
    delay_max: flags.DelayMax = None,
    delay_step: flags.DelayStep = None,
    lock: flags.Lock = None,
    keep_on: flags.KeepOn = None,
    keep_off: flags.KeepOff = None,
    max_total_erp: flags.MaxTotal = None,
    must_cover: flags.MustCover = None,
    alpha: Annotated[
        float, typer.Option(help="α: the weight of τ against η.", rich_help_panel=_OTHERS)
    ] = _USUAL.alpha,
    gamma: Annotated[
        int, typer.Option(help="γ: plans built in each cycle.", rich_help_panel=_OTHERS)
    ] = _USUAL.gamma,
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
) -> None:
    """Choose the powers that cover the most people. Ctrl-C keeps the best plan so far."""
    from dvbcore.coverage import evaluate
    from dvbcore.io.atomic import check_writable
    from dvbcore.io.formats.instances import load_instance
    from dvbcore.io.formats.plans import save_plan
    from dvbcore.optimise.solve import solve

    options = SolveOptions(
        method=method,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        nominal=nominal,
        threads=threads,
        step_db=step_db,
        delays=flags.delay_range(delays, delay_min, delay_max, delay_step),
        limits=flags.limits_from(lock, keep_on, keep_off, max_total_erp, must_cover),
        exact=ExactSettings(formulation=formulation, power=power),
        matheuristic=MatheuristicSettings(
            alpha=alpha, gamma=gamma, construction_share=construction_share
        ),
    )
    check_writable(out)
    instance = load_instance(instance_path)
    first = inputs.plan_if_given(instance, start)
    shortened = _less_start_up(options)
    with interrupt_as_cancel() as cancelled:
        result = solve(
            instance, shortened, start=first, on_progress=ProgressLines(), cancelled=cancelled
        )
    # The plan records the time limit that was asked for.
    result = dataclasses.replace(result, options=options)
    save_plan(result, out)
    full_power = evaluate(instance, uncertainty=result.uncertainty)
    print(
        f"Covered: {result.coverage_percent:.2f} % of the people with "
        f"{result.plan.total_erp_kw:,.1f} kW "
        f"(full power: {full_power.percent:.2f} % with {full_power.plan.total_erp_kw:,.1f} kW)\n"
        f"Status: {STATUS_WORDS[result.status]} after {result.seconds:.1f} s; "
        f"no plan can cover more than {result.bound_percent:.2f} %",
        *result.notes,
        sep="\n",
    )
    if result.unmet:
        sys.exit(1)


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
