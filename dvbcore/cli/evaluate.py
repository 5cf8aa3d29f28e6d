"""`dvbplan evaluate`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from dvbcore.cli import inputs
from dvbcore.cli import solve_flags as flags
from dvbcore.cli.terminal import say
from dvbcore.compiled import announce_compiling
from dvbcore.errors import some_of
from dvbcore.model.uncertainty import Uncertainty


def command(
    instance_path: inputs.InstancePath,
    plan_path: inputs.OptionalPlanPath = None,
    nominal: flags.Nominal = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    outages: Annotated[
        bool, typer.Option("--outages", help="Rank the stations by who loses if they fail.")
    ] = False,
    changes_from: Annotated[
        Path | None, typer.Option(metavar="TODAY.json", help="List the changes from this plan.")
    ] = None,
) -> None:
    """Say exactly who a plan covers, and why the rest are not."""
    from dvbcore.coverage import REASON_WORDS, evaluate
    from dvbcore.io.formats.instances import load_instance
    from dvbcore.studies.plans.changes import change_list
    from dvbcore.studies.plans.outages import outages as rank_outages

    instance = load_instance(instance_path)
    if nominal:
        instance = instance.with_uncertainty(Uncertainty())
    plan = inputs.plan_if_given(instance, plan_path)
    today = inputs.plan_if_given(instance, changes_from)
    if plan is not None and (too_high := plan.above_maximum(instance)):
        say(f"Warning: {some_of(too_high)} is above its maximum ERP.")

    with announce_compiling(say):
        coverage = evaluate(instance, plan)
        people = {
            words: float(instance.population[coverage.reason == reason].sum())
            for reason, words in REASON_WORDS.items()
        }
        tables = {}
        if outages:
            tables["outages"] = rank_outages(instance, coverage.plan).drop(columns=["lat", "lon"])
        changes = None if today is None else change_list(instance, today, coverage.plan)
    if changes is not None:
        tables["changes"] = changes.stations

    if as_json:
        report = {
            "coverage_percent": coverage.percent,
            "covered_testpoints": int(coverage.covered.sum()),
            "total_erp_kw": coverage.plan.total_erp_kw,
            "people": people,
        }
        rows = {name: json.loads(table.to_json(orient="records")) for name, table in tables.items()}
        print(json.dumps(report | rows))
        return
    print(
        f"{coverage.percent:.2f} % of the people are covered, at {coverage.covered.sum():,} of "
        f"{len(coverage.covered):,} testpoints, with {coverage.plan.total_erp_kw:,.1f} kW.",
        instance.uncertainty.describe(),
        *(f"{count:>14,.0f}  {words}" for words, count in people.items()),
        sep="\n",
    )
    for table in tables.values():
        if len(table):
            print(f"\n{table.round(4).to_string(index=False, na_rep='')}")
    if changes is not None:
        print(changes.describe())
