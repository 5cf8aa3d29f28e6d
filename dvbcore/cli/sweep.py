"""`dvbplan sweep`."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from dvbcore.cli import inputs, study_flags
from dvbcore.cli import solve_flags as flags
from dvbcore.cli.terminal import INTERRUPTED, interrupt_as_cancel, say
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.options import SolveOptions
from dvbcore.model.uncertainty import usual_deviation
from dvbcore.studies.sweep import levels


def _values(explanation: str) -> object:
    return typer.Option(metavar="A,B,...", help=explanation, rich_help_panel="What to sweep")


def command(
    instance_path: inputs.InstancePath,
    out: Annotated[Path, typer.Option(metavar="TABLE.csv", help="A row for each level.")],
    gamma: Annotated[str | None, _values("How many signals fade at once.")] = None,
    deviation: Annotated[str | None, _values("By how much, in the scenario's unit.")] = None,
    threshold_db: Annotated[str | None, _values("Thresholds, under the scenario's bands.")] = None,
    guard_us: Annotated[str | None, _values("Guard intervals, likewise.")] = None,
    standard: Annotated[str, typer.Option(help="DVB-T or DVB-T2, for bit rates.")] = "DVB-T2",
    fft: Annotated[str | None, typer.Option(help="For bit rates; the largest unless set.")] = None,
    bandwidth_mhz: Annotated[float, typer.Option(help="For bit rates.")] = 8.0,
    cross: Annotated[
        Path | None, typer.Option(metavar="CROSS.csv", help="Each plan judged at each level.")
    ] = None,
    plans: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write each row's plan here.")
    ] = None,
    method: flags.MethodFlag = "fast",
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For each row; 10, unless --iterations is given."),
    ] = None,
    iterations: flags.Iterations = None,
    seed: flags.Seed = 0,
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
    scheduler: study_flags.Scheduler = None,
    cores: study_flags.Cores = None,
    study: study_flags.Study = None,
) -> None:
    """Optimise at each level of protection. After Ctrl-C, the same command resumes."""
    from dvbcore.compiled import announce_compiling
    from dvbcore.io.atomic import check_writable, write_atomically
    from dvbcore.io.formats.instances import load_instance
    from dvbcore.io.formats.plans import save_plan
    from dvbcore.model.mode import Mode
    from dvbcore.studies.executors.workers import Running
    from dvbcore.studies.findings import sweep_finding
    from dvbcore.studies.store import StoredPlan, token_of
    from dvbcore.studies.sweep.mode_levels import system_levels
    from dvbcore.studies.sweep.result import Sweep, SweepRequest
    from dvbcore.studies.sweep.run import run_sweep

    options = SolveOptions(
        method=method,
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        delays=flags.delay_range(delays, delay_min, delay_max, delay_step),
        limits=flags.limits_from(lock, keep_on, keep_off, max_total_erp, must_cover),
    )
    for path, is_folder in ((out, False), (cross, False), (plans, True), (study, True)):
        if path is not None:
            check_writable(path, folder=is_folder)
    instance = load_instance(instance_path)
    gammas = levels.counts_in("--gamma", gamma)
    deviations = levels.numbers_in("--deviation", deviation)
    thresholds = levels.numbers_in("--threshold-db", threshold_db)
    guards = levels.numbers_in("--guard-us", guard_us)
    if not (thresholds or guards):
        swept = _budget_levels(instance, gammas, deviations)
    elif gammas or deviations:
        raise InputError(
            "Sweep --gamma and --deviation, or --threshold-db and --guard-us: not both."
        )
    else:
        fft = fft or Mode.nearest(standard=standard).fft
        family = Mode(
            standard=standard, bandwidth_mhz=bandwidth_mhz, fft=fft, guard="1/8", modulation="QPSK"
        )
        swept = system_levels(instance, thresholds, guards, family)
    first = inputs.plan_if_given(instance, start)
    stored = None if first is None else StoredPlan.of(instance, first)
    request = SweepRequest(levels=tuple(swept), options=options, start=stored)
    # Beside the table, unless that is a device such as /dev/stdout.
    beside = Path() if out.exists() and not out.is_file() else out.parent
    folder = study or beside / f"unfinished-sweep-{token_of(instance, request)[:8]}"

    def report(so_far: Sweep) -> None:
        say(f"{len(so_far.runs)} of {len(so_far.levels)} levels done")

    with interrupt_as_cancel() as cancelled, announce_compiling(say):
        sweep = run_sweep(instance, request, Running(folder, scheduler, cores, cancelled), report)
    if not sweep.complete:
        say(f"Stopped. Give the same command to resume; finished runs are in {folder}.")
        sys.exit(INTERRUPTED)
    if sweep.results:
        write_atomically(out, sweep.table.to_csv(index=False))
        if cross is not None:
            write_atomically(cross, sweep.cross_table.to_csv())
        if plans is not None:
            for row, level in enumerate(sweep.results, 1):
                save_plan(sweep.result(level), plans / f"row-{row}.json")
        print(
            sweep.cross_table.to_string(float_format="{:.2f}".format),
            sweep_finding(sweep),
            sep="\n\n",
        )
    if study is None:
        shutil.rmtree(folder, ignore_errors=True)
    if sweep.problems:
        raise InputError(*sweep.problems)
    if sweep.table["unmet_testpoints"].any():
        say("At some levels no plan was found that covers every --must-cover testpoint.")
        sys.exit(1)


def _budget_levels(
    instance: Instance, gammas: list[int], deviations: list[float]
) -> list[levels.Level]:
    bands = instance.uncertainty
    if deviations and not gammas:
        gammas = [levels.usual_gamma(bands, len(instance.stations))]
    if not deviations and not bands.largest_deviation:
        say(
            "The scenario has no adverse band, so the deviation is "
            f"{usual_deviation(bands):g} {bands.unit}. Set it with --deviation."
        )
    return levels.budget_levels(
        gammas or levels.DEFAULT_GAMMAS, deviations or [usual_deviation(bands)], bands.unit
    )
