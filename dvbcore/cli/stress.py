"""`dvbplan stress`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from dvbcore.cli import inputs, study_flags
from dvbcore.cli.terminal import INTERRUPTED, interrupt_as_cancel, say
from dvbcore.errors import InputError

_PANEL = "Fading (one of these; unless set, log-normal: 5.5 dB, or the broadcast rule's spread)"


def command(
    instance_path: inputs.InstancePath,
    plan_paths: inputs.PlanPaths,
    sigma_db: Annotated[
        float | None,
        typer.Option(metavar="DB", help="Log-normal, with this spread.", rich_help_panel=_PANEL),
    ] = None,
    bands: Annotated[
        bool, typer.Option("--bands", help="Inside the scenario's bands.", rich_help_panel=_PANEL)
    ] = False,
    errors: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The errors of a drive test.", rich_help_panel=_PANEL),
    ] = None,
    draws: Annotated[int, typer.Option(metavar="N", help="How many times to fade.")] = 1_000,
    seed: inputs.Seed = 0,
    as_json: inputs.Json = False,
    scheduler: study_flags.Scheduler = None,
    cores: study_flags.Cores = None,
    study: study_flags.Study = None,
    rule: inputs.RuleFlag = "paper",
    carry_over: inputs.CarryOver = False,
) -> None:
    """Judge plans under random fading, with the same draws for each.

    Under the broadcast rule, this is the simulation that checks the sums.
    """
    from dvbcore.compiled import announce_compiling
    from dvbcore.io.atomic import check_writable
    from dvbcore.studies.executors.workers import Running
    from dvbcore.studies.findings import stress_finding, stress_verdict, why_figures_differ
    from dvbcore.studies.measurements.drive_test import load_drive_test
    from dvbcore.studies.stress.fading import Fading
    from dvbcore.studies.stress.result import Stress, StressRequest, plans_to_test
    from dvbcore.studies.stress.run import run_stress
    from dvbcore.studies.tables import stress_rows

    if (sigma_db is not None) + bands + (errors is not None) > 1:
        raise InputError("Give only one of --sigma-db, --bands and --errors.")
    inputs.refuse_bands(rule, {"--bands": bands})
    if study is not None:
        check_writable(study, folder=True)
    instance = inputs.network(instance_path, rule)
    if errors is not None:
        drive_test = load_drive_test(errors, instance)
        say(*drive_test.notes)
        fading = Fading.measured(drive_test.errors_db, drive_test.name)
    elif bands:
        fading = Fading.within(instance.uncertainty)
    else:
        fading = Fading.usual(instance, rule) if sigma_db is None else Fading.log_normal(sigma_db)
    tested = plans_to_test(instance, *inputs.named_plans(instance, plan_paths, carry_over))
    request = StressRequest(plans=tested, fading=fading, draws=draws, seed=seed, rule=rule)

    def report(so_far: Stress) -> None:
        say(f"{so_far.draws:,} of {draws:,} draws done")

    with interrupt_as_cancel() as cancelled, announce_compiling(say):
        stress = run_stress(instance, request, Running(study, scheduler, cores, cancelled), report)
    if not stress.complete:
        hint = "Give the same command to resume." if study else "With --study, it could be resumed."
        say(f"Stopped. {hint}")
        sys.exit(INTERRUPTED)
    if as_json:
        summaries = [stressed.summary() for stressed in stress.plans]
        print(json.dumps({**summaries[0], "draws": draws, "seed": seed, "plans": summaries}))
        return
    print(stress_rows(stress).to_string(), "Brackets hold 95 % confidence intervals.\n", sep="\n")
    print(stress_finding(stress, stress.plans[0]), why_figures_differ(stress), sep="\n")
    if verdict := stress_verdict(stress):
        print(verdict.words)
