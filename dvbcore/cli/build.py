"""`dvbplan build`."""

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from dvbcore.cli import build_flags as flags
from dvbcore.cli.terminal import say
from dvbcore.io.tables.questions import Question
from dvbcore.model.propagation import (
    Climate,
    Environment,
    Polarisation,
    Propagation,
    PropagationModel,
)
from dvbcore.model.uncertainty import Uncertainty


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text, show_default=False)


def _fields(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Fields", show_default=False)


def _mode(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Transmission mode", show_default=False)


def command(
    stations: Annotated[Path, _file("Transmitters: CSV, TSV, xlsx, xls, ods or GeoJSON.")],
    out: Annotated[Path, typer.Option(metavar="INSTANCE", help="A folder, or a name ending .zip.")],
    population: Annotated[
        Path | None, _file("A table of places, or a GeoTIFF; else towns.")
    ] = None,
    terrain: Annotated[Path | None, _file("A GeoTIFF of heights, for Longley-Rice.")] = None,
    predictions: Annotated[Path | None, _file("Your own fields, as a wide or long table.")] = None,
    cell_km: Annotated[
        float | None, typer.Option(metavar="KM", help="Gather people into squares of this side.")
    ] = None,
    reach_km: Annotated[
        float | None, typer.Option(metavar="KM", help="Keep people this near a station (50).")
    ] = None,
    name: Annotated[str, typer.Option(help="The network's name.")] = "",
    source: Annotated[str, typer.Option(help="The credit shown with maps and reports.")] = "",
    bands: Annotated[Literal["none", "paper"], typer.Option(help="Bands of fading.")] = "none",
    column: flags.Column = None,
    filter: flags.Filter = None,
    crs: flags.Crs = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    erp_unit: flags.ErpUnit = None,
    swap: flags.Swap = None,
    letter_o: flags.LetterO = None,
    bad_rows: flags.BadRows = None,
    pattern: flags.Pattern = None,
    pattern_from: flags.PatternFrom = None,
    values: flags.Values = None,
    model: Annotated[
        PropagationModel | None, _fields("Longley-Rice with terrain, else Hata.")
    ] = None,
    environment: Annotated[Environment | None, _fields("For Okumura-Hata (suburban).")] = None,
    climate: Annotated[Climate | None, _fields("For Longley-Rice.")] = None,
    polarisation: Annotated[Polarisation | None, _fields("For Longley-Rice (horizontal).")] = None,
    time_percent: Annotated[float | None, _fields("For Longley-Rice (50).")] = None,
    receiver_height_m: Annotated[float | None, _fields("Above ground (10).")] = None,
    frequency_mhz: Annotated[float | None, _mode("650 unless set.")] = None,
    standard: Annotated[Literal["DVB-T", "DVB-T2"] | None, _mode("DVB-T2 unless set.")] = None,
    bandwidth_mhz: Annotated[float | None, _mode("8 unless set.")] = None,
    fft: Annotated[str | None, _mode("Such as 8K or 32K.")] = None,
    guard: Annotated[str | None, _mode("Such as 1/32.")] = None,
    modulation: Annotated[str | None, _mode("Such as 256-QAM.")] = None,
    code_rate: Annotated[str | None, _mode("Such as 2/3.")] = None,
    reception: Annotated[str | None, _mode("rooftop, portable outdoor or portable indoor.")] = None,
    location_percent: Annotated[float | None, _mode("Location probability (95).")] = None,
    threshold_db: Annotated[float | None, _mode("In place of the mode's.")] = None,
    guard_us: Annotated[float | None, _mode("In place of the mode's.")] = None,
    noise_dbuvm: Annotated[float | None, _mode("In place of the mode's.")] = None,
) -> None:
    """Make an instance from a list of transmitters, and perhaps population and terrain."""
    # This must come first, while the flags are the only locals.
    given = {key: value for key, value in locals().items() if value is not None}
    from dvbcore.io.atomic import check_writable
    from dvbcore.io.formats.instances import is_zip_name, save_instance
    from dvbcore.io.formats.plans import save_plan
    from dvbcore.io.importing.building import Inputs, build_network, is_raster
    from dvbcore.io.importing.recipe import TABLES, Reading, Recipe
    from dvbcore.radio.modes import Mode

    def among(*keys: str) -> dict[str, Any]:
        return {key: given[key] for key in keys if key in given}

    inputs = Inputs(stations, population, terrain, predictions)
    check_writable(out, folder=not is_zip_name(out))
    flags.check_spares_inputs(out, among(*vars(inputs)).values())
    tables = {role: path for role, path in among(*TABLES).items() if not is_raster(path.name)}
    mode = among(*Mode.model_fields)
    recipe = Recipe(
        **flags.readings(tables, among("column", "filter", *Reading.model_fields)),
        **among("name", "source", "cell_km", "reach_km", "threshold_db", "guard_us", "noise_dbuvm"),
        mode=Mode.nearest(**mode).replace(**mode),
        propagation=Propagation(
            **{
                "model": "longley-rice" if terrain else "okumura-hata",
                **among(*Propagation.model_fields),
            }
        ),
        uncertainty=Uncertainty.paper() if bands == "paper" else Uncertainty(),
    )
    try:
        with _progress_bar() as report:
            built = build_network(inputs, recipe, report)
            report(f"Writing {out.name}", 0.96)
            save_instance(built.instance, out)
    except Question as question:
        raise flags.with_flag(question) from None
    say(*built.notes, *recipe.mode.unverified())
    instance, system = built.instance, built.instance.scenario.system
    print(
        f"{out}: {len(instance.stations):,} stations with {instance.max_erp_kw.sum():,.2f} kW, and "
        f"{len(instance.testpoints):,} testpoints with {instance.total_population:,.0f} people\n"
        f"Mode: {recipe.mode.describe()}; {recipe.mode.bit_rate_mbps:.1f} Mbit/s\n"
        f"System: {system.frequency_mhz:g} MHz, threshold {system.threshold_db:g} dB, guard "
        f"{system.guard_us:g} µs, noise {system.noise_dbuvm:g} dBµV/m"
    )
    if built.today:
        today = out.with_name(f"{out.stem}-today.json") if is_zip_name(out) else out / "today.json"
        save_plan(built.today, today)
        print(f"Today's plan: {today}")


@contextlib.contextmanager
def _progress_bar() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal; elsewhere a line for each tenth, once the work proves slow."""
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task, tenths = bar.add_task("", total=1), set()

        def report(message: str, share: float) -> None:
            bar.update(task, description=escape(message), completed=share)
            slow = (bar.tasks[0].elapsed or 0) > 3
            if slow and not console.is_terminal and (tenth := int(10 * share)) not in tenths:
                tenths.add(tenth)
                say(f"[{'#' * tenth:<10}] {share:4.0%} {message}")

        yield report
