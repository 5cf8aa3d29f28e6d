"""`dvbplan report`."""

from pathlib import Path
from typing import Annotated

import typer

from dvbcore.cli import inputs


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
) -> None:
    """Write one HTML file that opens offline. It proposes the first plan and compares the rest."""
    from dvbcore.io.atomic import check_writable, write_atomically
    from dvbcore.io.formats.instances import load_instance
    from dvbcore.report.contents import Contents
    from dvbcore.report.render import render_report
    from dvbcore.studies.store import study_kind
    from dvbcore.studies.stress.run import open_stress
    from dvbcore.studies.sweep.run import open_sweep

    check_writable(out)
    instance = load_instance(instance_path)
    plans, results = inputs.named_plans(instance, plan_paths)
    kinds = {folder: study_kind(folder) for folder in study or ()}
    contents = Contents(
        instance,
        plans,
        results,
        today=inputs.plan_if_given(instance, changes_from),
        sweeps=[open_sweep(instance, x) for x, kind in kinds.items() if kind == "sweep"],
        stresses=[open_stress(instance, x) for x, kind in kinds.items() if kind == "stress"],
        title=title,
    )
    write_atomically(out, render_report(contents))
    print(*contents.finding(), sep="\n")
