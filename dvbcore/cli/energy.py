"""`dvbplan energy`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from dvbcore.cli import inputs
from dvbcore.cli.search_flags import SearchFlags, missed_limits, with_search_flags
from dvbcore.cli.terminal import ProgressLines, interrupt_as_cancel, say


@with_search_flags
def command(
    instance_path: inputs.InstancePath,
    out: Annotated[Path, typer.Option(help="The plan with --target, or else the curve as CSV.")],
    target: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="Find the least ERP that covers this.")
    ] = None,
    points: Annotated[int, typer.Option(help="Points to try on the curve.")] = 8,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="In all, or for each point of a curve.")
    ] = None,
    nominal: inputs.Nominal = False,
    *,
    search: SearchFlags,
) -> None:
    """Find the least total ERP for a coverage target, or the curve of coverage against ERP."""
    from dvbcore.cli.checks import under_both_rules
    from dvbcore.io.atomic import check_writable, write_atomically
    from dvbcore.io.formats.plans import save_plan
    from dvbcore.studies.energy.search import energy_curve, least_power

    options = search.options(time_limit, nominal)
    check_writable(out)
    instance = inputs.network(instance_path, search.rule)
    first = search.start_plan(instance)
    lines = ProgressLines()
    with interrupt_as_cancel() as cancelled:
        if target is not None:
            found = least_power(
                instance, target, options, start=first, on_progress=lines, cancelled=cancelled
            )
            save_plan(found.result, out)
            say(*under_both_rules(instance, found.result, first))
            print(found.describe())
            sys.exit(0 if found.reached else 1)
        curve = energy_curve(
            instance, options, points=points, start=first, on_progress=lines, cancelled=cancelled
        )
    rows = [f"{r.plan.total_erp_kw!r},{r.coverage_percent!r},{r.status},{r.rule}\n" for r in curve]
    table = "".join(["total_erp_kw,coverage_percent,status,rule\n", *rows])
    write_atomically(out, table.encode())
    print(table, end="")
    if not all(point.keeps_limits for point in curve):
        say(missed_limits(search))
        sys.exit(1)
