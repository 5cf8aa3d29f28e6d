"""`dvbplan sweep`."""

import shutil
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from dvbcore.cli import inputs, study_flags
from dvbcore.cli.search_flags import SearchFlags, missed_limits, with_search_flags
from dvbcore.cli.terminal import INTERRUPTED, interrupt_as_cancel, say
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.mode import Mode
from dvbcore.model.options import RuleName
from dvbcore.model.uncertainty import usual_deviation
from dvbcore.studies.sweep import levels


def _values(explanation: str) -> object:
    return typer.Option(metavar="A,B,...", help=explanation, rich_help_panel="What to sweep")


@with_search_flags
def command(
    instance_path: inputs.InstancePath,
    out: Annotated[Path, typer.Option(metavar="TABLE.csv", help="A row for each level.")],
    gamma: Annotated[str | None, _values("How many signals fade at once.")] = None,
    deviation: Annotated[str | None, _values("By how much, in the scenario's unit.")] = None,
    location_percent: Annotated[
        str | None, _values("For the broadcast rule; 70,90,95,99 unless set.")
    ] = None,
    spread_db: Annotated[str | None, _values("Spreads between locations, likewise.")] = None,
    threshold_db: Annotated[str | None, _values("Values of the required C/N.")] = None,
    guard_us: Annotated[str | None, _values("Guard intervals.")] = None,
    standard: Annotated[str | None, typer.Option(help="DVB-T or DVB-T2, for the modes.")] = None,
    fft: Annotated[str | None, typer.Option(help="The modes' FFT size, such as 32K.")] = None,
    bandwidth_mhz: Annotated[float | None, typer.Option(help="The modes' bandwidth.")] = None,
    cross: Annotated[
        Path | None, typer.Option(metavar="CROSS.csv", help="Each plan judged at each level.")
    ] = None,
    plans: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write each row's plan here.")
    ] = None,
    time_limit: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For each row; 10, unless --iterations is given."),
    ] = None,
    scheduler: study_flags.Scheduler = None,
    cores: study_flags.Cores = None,
    study: study_flags.Study = None,
    *,
    search: SearchFlags,
) -> None:
    """Optimise at each level of protection. After Ctrl-C, the same command resumes."""
    from dvbcore.compiled import announce_compiling
    from dvbcore.io.atomic import check_writable, write_atomically
    from dvbcore.io.formats.plans import save_plan
    from dvbcore.studies.executors.workers import Running
    from dvbcore.studies.findings import sweep_finding, sweep_warning
    from dvbcore.studies.store import StoredPlan, token_of
    from dvbcore.studies.sweep.mode_levels import system_levels
    from dvbcore.studies.sweep.result import Sweep, SweepRequest
    from dvbcore.studies.sweep.run import run_sweep
    from dvbcore.studies.tables import sweep_rows

    inputs.refuse_bands(search.rule, {"--gamma": gamma, "--deviation": deviation})
    if search.rule == "paper" and (location_percent or spread_db):
        raise InputError(
            "The paper's rule has no location probability and no spread. Add --rule broadcast."
        )
    options = search.options(time_limit)
    for path, is_folder in ((out, False), (cross, False), (plans, True), (study, True)):
        if path is not None:
            check_writable(path, folder=is_folder)
    instance = inputs.network(instance_path, search.rule)
    gammas = levels.counts_in("--gamma", gamma)
    deviations = levels.numbers_in("--deviation", deviation)
    thresholds = levels.numbers_in("--threshold-db", threshold_db)
    guards = levels.numbers_in("--guard-us", guard_us)
    percents = levels.numbers_in("--location-percent", location_percent)
    spreads = levels.numbers_in("--spread-db", spread_db)
    if thresholds or guards:
        if gammas or deviations or percents or spreads:
            others = "--gamma and --deviation"
            others = others if search.rule == "paper" else "--location-percent and --spread-db"
            raise InputError(f"Sweep {others}, or --threshold-db and --guard-us: not both.")
        given = {"standard": standard, "bandwidth_mhz": bandwidth_mhz, "fft": fft}
        family = _family(instance, search.rule, {k: v for k, v in given.items() if v is not None})
        swept = system_levels(instance, thresholds, guards, family, search.rule)
    elif search.rule == "broadcast":
        percents = percents or ([] if spreads else [*levels.DEFAULT_LOCATION_PERCENTS])
        swept = levels.reception_levels(instance, percents, spreads)
    else:
        swept = _budget_levels(instance, gammas, deviations)
    first = search.start_plan(instance)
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
            sweep_rows(sweep).to_string(index=False),
            sweep_finding(sweep),
            sep="\n\n",
        )
        if warning := sweep_warning(sweep):
            print(f"Warning: {warning}")
    if study is None:
        shutil.rmtree(folder, ignore_errors=True)
    if sweep.problems:
        raise InputError(*sweep.problems)
    if sweep.table[["unmet_testpoints", "unmet_limits"]].any(axis=None):
        say(missed_limits(search, "At some levels"))
        sys.exit(1)


def _family(instance: Instance, rule: RuleName, given: dict[str, Any]) -> Mode:
    """The modes to sweep. The broadcast rule reads their symbol, so it takes the network's own."""
    if rule == "broadcast":
        from dvbcore.radio.add_reception import assumed_mode

        return assumed_mode(instance.scenario, **given)
    largest = Mode.nearest(standard=given.get("standard", Mode().standard)).fft
    return Mode(**{"fft": largest, **given}, guard="1/8", modulation="QPSK")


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
