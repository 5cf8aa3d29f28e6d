"""`dvbplan energy`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from dvbcore.cli import inputs
from dvbcore.cli import solve_flags as flags
from dvbcore.cli.terminal import ProgressLines, interrupt_as_cancel, say
from dvbcore.model.options import SolveOptions


def command(
    instance_path: inputs.InstancePath,
    out: Annotated[Path, typer.Option(help="The plan with --target, or else the curve as CSV.")],
    target: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Find the least ERP that covers this.")
    ] = None,
    points: Annotated[int, typer.Option(help="Points to try on the curve.")] = 8,
    method: flags.MethodFlag = "fast",
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="In all, or for each point of a curve.")
    ] = None,
    iterations: flags.Iterations = None,
    seed: flags.Seed = 0,
    nominal: flags.Nominal = False,
    start: flags.Start = None,
    delays: flags.Delays = False,
    delay_min: flags.DelayMin = None,
    delay_max: flags.DelayMax = None,
    delay_step: flags.DelayStep = None,
    lock: flags.Lock = None,
    keep_on: flags.KeepOn = None,
    keep_off: flags.KeepOff = None,
    max_total_erp: flags.MaxTotal = None,
    must_cover: flags.MustCover = None,
) -> None:
    """Find the least total ERP for a coverage target, or the curve of coverage against ERP."""
    from dvbcore.io.atomic import check_writable, write_atomically
    from dvbcore.io.formats.instances import load_instance
    from dvbcore.io.formats.plans import save_plan
    from dvbcore.studies.energy.search import energy_curve, least_power

    options = SolveOptions(
        method=method,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        nominal=nominal,
        delays=flags.delay_range(delays, delay_min, delay_max, delay_step),
        limits=flags.limits_from(lock, keep_on, keep_off, max_total_erp, must_cover),
    )
    check_writable(out)
    instance = load_instance(instance_path)
    first = inputs.plan_if_given(instance, start)
    lines = ProgressLines()
    with interrupt_as_cancel() as cancelled:
        if target is not None:
            found = least_power(
                instance, target, options, start=first, on_progress=lines, cancelled=cancelled
            )
            save_plan(found.result, out)
            print(found.describe())
            sys.exit(0 if found.reached else 1)
        curve = energy_curve(
            instance, options, points=points, start=first, on_progress=lines, cancelled=cancelled
        )
    rows = [f"{r.plan.total_erp_kw!r},{r.coverage_percent!r},{r.status}\n" for r in curve]
    table = "".join(["total_erp_kw,coverage_percent,status\n", *rows])
    write_atomically(out, table.encode())
    print(table, end="")
    if any(point.unmet for point in curve):
        say("No plan was found that covers every --must-cover testpoint.")
        sys.exit(1)
