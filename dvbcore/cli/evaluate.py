"""`dvbplan evaluate`."""

import json
from pathlib import Path
from typing import Annotated, Literal

import typer

from dvbcore.cli import inputs
from dvbcore.cli.terminal import records, say
from dvbcore.compiled import announce_compiling
from dvbcore.errors import some_of


def command(
    instance_path: inputs.InstancePath,
    plan_path: inputs.OptionalPlanPath = None,
    nominal: inputs.Nominal = False,
    as_json: inputs.Json = False,
    outages: Annotated[
        bool, typer.Option("--outages", help="Rank the stations by who loses if they fail.")
    ] = False,
    changes_from: Annotated[
        Path | None, typer.Option(metavar="TODAY.json", help="List the changes from this plan.")
    ] = None,
    by: Annotated[
        Literal["region"] | None,
        typer.Option(help="Add each region's totals, and the worst-served towns."),
    ] = None,
    rule: inputs.RuleFlag = "paper",
    carry_over: inputs.CarryOver = False,
) -> None:
    """Say exactly who a plan covers, and why the rest are not."""
    from dvbcore.coverage import REASON_WORDS, evaluate
    from dvbcore.studies.plans.both_rules import broadcast_check
    from dvbcore.studies.plans.changes import change_list
    from dvbcore.studies.plans.outages import outages as rank_outages
    from dvbcore.studies.plans.regions import region_table, worst_served_towns
    from dvbcore.studies.tables import region_rows, town_rows

    instance = inputs.network(instance_path, rule, nominal, say_notes=as_json)
    plan = inputs.plan_if_given(instance, plan_path, carry_over)
    today = inputs.plan_if_given(instance, changes_from, carry_over)
    if plan is not None and (too_high := plan.above_maximum(instance)):
        say(f"Warning: {some_of(too_high)} is above its maximum ERP.")

    with announce_compiling(say):
        coverage = evaluate(instance, plan, rule=rule)
        people = {REASON_WORDS[reason]: n for reason, n in coverage.people_by_reason.items()}
        tables, remarks = {}, []
        if outages:
            ranked = rank_outages(instance, coverage.plan, rule=rule)
            tables["outages"] = ranked.drop(columns=["lat", "lon"])
        if today is not None:
            changes = change_list(instance, today, coverage.plan, rule=rule)
            tables["changes"], remarks = changes.stations, [changes.describe()]
            if (check := broadcast_check(instance, coverage.plan, today)) and check.warning:
                say(f"Warning: {check.warning} {check.aerial_advice or ''}".strip())

    expected = coverage.expected_percent
    if as_json:
        if by:
            tables["regions"] = region_table(coverage)
            tables["worst_served_towns"] = worst_served_towns(coverage)
        report = {
            "coverage_percent": coverage.percent,
            **({} if expected is None else {"expected_percent": expected}),
            "covered_testpoints": int(coverage.covered.sum()),
            "total_erp_kw": coverage.plan.total_erp_kw,
            "people": people,
            "rule": rule,
        }
        print(json.dumps(report | {name: records(table) for name, table in tables.items()}))
        return
    print(
        f"{coverage.percent:.2f} % of the people are covered, at {coverage.covered.sum():,} of "
        f"{len(coverage.covered):,} testpoints, with {coverage.plan.total_erp_kw:,.1f} kW.",
        f"That is under {coverage.rule.title}. {coverage.rule.assumptions()}",
        *(f"{count:>14,.0f}  {words}" for words, count in people.items()),
        sep="\n",
    )
    if expected is not None:
        print(f"Expected coverage is {expected:.2f} %: each place counts by the share served.")
    for table in (*((region_rows(coverage), town_rows(coverage)) if by else ()), *tables.values()):
        if len(table):
            print(f"\n{table.round(4).to_string(index=False, na_rep='')}")
    for remark in remarks:
        print(remark)
