"""`dvbplan report`."""

from pathlib import Path
from typing import Annotated

import typer

from dvbcore.cli import inputs
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.result import Result


def command(
    instance_path: inputs.InstancePath,
    plan_paths: inputs.PlanPaths,
    out: Annotated[Path, typer.Option(metavar="REPORT.html", help="Where to write it.")],
    changes_from: Annotated[
        Path | None,
        typer.Option(metavar="TODAY.json", help="What is on the air; full power unless set."),
    ] = None,
    study: Annotated[
        list[Path] | None,
        typer.Option(metavar="FOLDER", help="A sweep or stress test that was kept with --study."),
    ] = None,
    title: Annotated[str, typer.Option(help="The network's name unless set.")] = "",
    curve: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="The plans that `changes --plans` wrote."),
    ] = None,
    rule: inputs.RuleFlag = "paper",
    carry_over: inputs.CarryOver = False,
) -> None:
    """Write one HTML file that opens offline. It proposes the first plan and compares the rest."""
    from dvbcore.io.atomic import check_writable, write_atomically
    from dvbcore.report.contents import Contents
    from dvbcore.report.findings import findings, warnings
    from dvbcore.report.render import render_report
    from dvbcore.studies.store import study_kind
    from dvbcore.studies.stress.run import open_stress
    from dvbcore.studies.sweep.run import open_sweep

    check_writable(out)
    instance = inputs.network(instance_path, rule, say_notes=False)
    plans, results = inputs.named_plans(instance, plan_paths, carry_over)
    kinds = {folder: study_kind(folder) for folder in study or ()}
    contents = Contents(
        instance,
        plans,
        results,
        today=inputs.plan_if_given(instance, changes_from, carry_over),
        sweeps=[open_sweep(instance, x) for x, kind in kinds.items() if kind == "sweep"],
        stresses=[open_stress(instance, x) for x, kind in kinds.items() if kind == "stress"],
        title=title,
        rule=rule,
        curve=[] if curve is None else _curve_in(instance, curve),
    )
    write_atomically(out, render_report(contents))
    print(*(" ".join(finding).strip() for finding in findings(contents)), sep="\n")
    for warning in warnings(contents):
        print(f"Warning: {warning}")


def _curve_in(instance: Instance, folder: Path) -> list[Result]:
    _, results = inputs.named_plans(instance, sorted(folder.glob("changes-*.json")))
    if not results:
        raise InputError(f"{folder} holds no curve. Write one with `dvbplan changes --plans`.")
    return list(results.values())
