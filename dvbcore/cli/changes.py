"""`dvbplan changes`."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dvbcore.cli import inputs
from dvbcore.cli.search_flags import SearchFlags, with_search_flags
from dvbcore.cli.terminal import ProgressLines, interrupt_as_cancel, records, say
from dvbcore.compiled import announce_compiling
from dvbcore.errors import InputError
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result

if TYPE_CHECKING:
    import pandas as pd


@with_search_flags
def command(
    instance_path: inputs.InstancePath,
    plan_path: Annotated[
        Path | None,
        typer.Argument(metavar="[PLAN.json]", help="Put this plan's changes in order; no search."),
    ] = None,
    counts: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="Numbers of changes; 1,2,3,5,10,20 unless set."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="TABLE.csv", help="The curve; with a plan, the order of work."),
    ] = None,
    plans: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write each point's plan here.")
    ] = None,
    steps: Annotated[
        int | None, typer.Option(min=1, help="Order only this many; the rest make one step.")
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For each point; 10, unless --iterations is given."),
    ] = None,
    nominal: inputs.Nominal = False,
    as_json: inputs.Json = False,
    *,
    search: SearchFlags,
) -> None:
    """Find coverage against the number of changes, and the order in which to make them."""
    from dvbcore.cli.checks import under_both_rules
    from dvbcore.exports.sheets import csv_file
    from dvbcore.io.atomic import check_writable, write_atomically
    from dvbcore.io.formats.plans import save_plan
    from dvbcore.studies.changes.curve import allowed_changes, changes_curve
    from dvbcore.studies.changes.order import order_of_work
    from dvbcore.studies.tables import changes_curve_rows

    options = search.options(time_limit, nominal)
    no_search = SearchFlags(search.rule, start=search.start, carry_over=search.carry_over)
    if plan_path and (counts or plans or time_limit or search != no_search):
        raise InputError(
            "With a plan, this command only puts its changes in order, so it takes no flags for a "
            "search. Leave out the plan, or give only --start, --rule, --steps and --out."
        )
    for path, is_folder in ((out, False), (plans, True)):
        if path is not None:
            check_writable(path, folder=is_folder)
    instance = inputs.network(instance_path, search.rule, nominal)
    start = search.start_plan(instance)
    plan, curve = inputs.plan_if_given(instance, plan_path, search.carry_over), []
    with interrupt_as_cancel() as cancelled, announce_compiling(say):
        if plan is None:
            curve = changes_curve(
                instance,
                options,
                _counts(counts, search.most_changes),
                baseline=start,
                on_progress=ProgressLines(),
                cancelled=cancelled,
            )
            plan = curve[-1].plan
        order = order_of_work(
            instance, plan, start, rule=search.rule, most_steps=steps, cancelled=cancelled
        )
        checks = under_both_rules(instance, curve[-1], start) if curve else []
    points = _curve_table(curve, order.before.plan)
    if out is not None:
        write_atomically(out, points.to_csv(index=False) if curve else csv_file(order.table))
    for result in curve if plans else ():
        save_plan(result, Path(plans or "") / f"changes-{allowed_changes(result)}.json")

    missed = [result for result in curve if not result.keeps_limits]
    if as_json:
        say(*checks)
        before = {"rule": search.rule, "coverage_before_percent": order.before.percent}
        print(json.dumps(before | {"curve": records(points), "steps": records(order.table)}))
    else:
        if curve:
            print(changes_curve_rows(order.before, curve).to_string(index=False), end="\n\n")
        print(*_step_lines(order.table), order.describe(), *checks, sep="\n")
    for result in missed:
        say(f"With {allowed_changes(result)} changes, no plan was found that keeps every limit.")
    if missed:
        sys.exit(1)


def _counts(text: str | None, most_changes: int | None) -> list[int]:
    from dvbcore.studies.changes.curve import DEFAULT_COUNTS
    from dvbcore.studies.sweep.levels import counts_in

    counts = counts_in("--counts", text, "changes") or list(DEFAULT_COUNTS)
    if most_changes is None:
        return counts
    return [min(count, most_changes) for count in counts] + [most_changes]


def _curve_table(curve: Sequence[Result], baseline: Plan) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(
        {
            "most_changes": result.options.limits.most_changes,
            "changes": int(result.plan.changed_from(baseline).sum()),
            "rule": result.rule,
            "coverage_percent": result.coverage_percent,
            "total_erp_kw": result.plan.total_erp_kw,
            "status": result.status,
            "keeps_limits": result.keeps_limits,
        }
        for result in curve
    )


def _step_lines(table: "pd.DataFrame") -> list[str]:
    lines = []
    for row in table.itertuples():
        dips = " (coverage dips)" if row.dips else ""
        lines.append(f"{row.step:>3}  {row.coverage_percent:6.2f} %  {row.change}{dips}")
        if row.towns_gaining:
            lines.append(f"{row.people_gained:>24,.0f} gain: {row.towns_gaining}")
        if row.towns_losing:
            lines.append(f"{row.people_lost:>24,.0f} lose: {row.towns_losing}")
    return lines
