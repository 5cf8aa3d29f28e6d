"""`dvbplan build`."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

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

if TYPE_CHECKING:
    from dvbcore.io.importing.inputs import Inputs
    from dvbcore.io.importing.recipe import Recipe

Files = list[Path] | None


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=f"{text} May be repeated.", show_default=False)


def _grids(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Reading grids and areas", show_default=False)


def _fields(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Fields", show_default=False)


def _mode(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Transmission mode", show_default=False)


def command(
    stations: Annotated[
        list[Path], _file("Transmitters: a table, a workbook, JSON or a GIS file.")
    ],
    out: Annotated[Path, typer.Option(metavar="INSTANCE", help="A folder, or a name ending .zip.")],
    population: Annotated[Files, _file("A table of places, or a grid; else towns.")] = None,
    terrain: Annotated[Files, _file("Heights: GeoTIFF, SRTM .hgt or ASCII grid, or a zip.")] = None,
    predictions: Annotated[Files, _file("Your own fields, as a wide or long table.")] = None,
    area: Annotated[
        Files, _file("Polygons, or a country's or region's name. It replaces the reach.")
    ] = None,
    antenna: Annotated[Files, _file("An MSI Planet pattern that the list names, or a zip.")] = None,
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
    hemisphere: flags.Hemisphere = None,
    heights: flags.Heights = None,
    header: flags.Header = None,
    letter_o: flags.LetterO = None,
    bad_rows: flags.BadRows = None,
    pattern: flags.Pattern = None,
    pattern_from: flags.PatternFrom = None,
    values: flags.Values = None,
    population_unit: Annotated[
        Literal["people", "density"] | None, _grids("People in each pixel, or in each km².")
    ] = None,
    terrain_unit: Annotated[
        Literal["m", "ft", "dm", "cm"] | None, _grids("Of the heights.")
    ] = None,
    raster_crs: Annotated[str | None, _grids("The EPSG code of grids that state none.")] = None,
    region_column: Annotated[str | None, _grids("The column that names the polygons.")] = None,
    model: Annotated[
        PropagationModel | None, _fields("Longley-Rice with terrain, else Hata.")
    ] = None,
    environment: Annotated[Environment | None, _fields("For Okumura-Hata (suburban).")] = None,
    climate: Annotated[Climate | None, _fields("For Longley-Rice.")] = None,
    polarisation: Annotated[Polarisation | None, _fields("Not for Hata (horizontal).")] = None,
    time_percent: Annotated[float | None, _fields("Not for Hata (50).")] = None,
    receiver_height_m: Annotated[float | None, _fields("Above ground (10).")] = None,
    refractivity_lapse: Annotated[
        float | None,
        typer.Option("--delta-n", help="ΔN, for P.1812 (45).", rich_help_panel="Fields"),
    ] = None,
    sea_level_refractivity: Annotated[
        float | None, typer.Option("--n0", help="N0, for P.1812 (325).", rich_help_panel="Fields")
    ] = None,
    clutter_height_m: Annotated[float | None, _fields("For P.1812 (0).")] = None,
    frequency_mhz: Annotated[float | None, _mode("The list's own, or else 650.")] = None,
    one_frequency: Annotated[
        bool,
        typer.Option(
            "--one-frequency",
            help="Put all stations in one SFN, whatever their channels.",
            rich_help_panel="Transmission mode",
        ),
    ] = False,
    sfn: Annotated[
        Literal["by-channel", "separate"] | None,
        _mode("One SFN on each channel, or each station a network of its own."),
    ] = None,
    standard: Annotated[Literal["DVB-T", "DVB-T2"] | None, _mode("DVB-T2 unless set.")] = None,
    bandwidth_mhz: Annotated[float | None, _mode("8 unless set.")] = None,
    fft: Annotated[str | None, _mode("Such as 8K or 32K.")] = None,
    guard: Annotated[str | None, _mode("Such as 1/32.")] = None,
    pilot_pattern: Annotated[str | None, _mode("PP1 to PP8; else the guard's usual one.")] = None,
    modulation: Annotated[str | None, _mode("Such as 256-QAM.")] = None,
    code_rate: Annotated[str | None, _mode("Such as 2/3.")] = None,
    reception: Annotated[str | None, _mode("rooftop, portable outdoor or portable indoor.")] = None,
    location_percent: Annotated[
        float | None,
        _mode(
            "The broadcast rule's share of a cell's locations (95). Under the paper's rule it "
            "only sets a margin on the noise."
        ),
    ] = None,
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
    from dvbcore.io.importing.building import build_network

    inputs, recipe = _inputs_and_recipe(given)
    check_writable(out, folder=not is_zip_name(out))
    flags.check_spares_inputs(out, inputs.paths)
    try:
        with _progress_bar() as report:
            built = build_network(inputs, recipe, report)
            report(f"Writing {out.name}", 0.96)
            save_instance(built.instance, out)
    except Question as question:
        raise flags.with_flag(question) from None
    instance, system = built.instance, built.instance.scenario.system
    mode = instance.scenario.mode or recipe.mode
    say(*built.notes, *mode.unverified(), *(f"Warning: {doubt}" for doubt in built.doubts))
    print(
        f"{out}: {len(instance.stations):,} stations with {instance.max_erp_kw.sum():,.2f} kW, and "
        f"{len(instance.testpoints):,} testpoints with {instance.total_population:,.0f} people\n"
        f"Where: {built.location}\n"
        f"Mode: {mode.describe()}; {mode.bit_rate_mbps:.1f} Mbit/s\n"
        f"System: {system.frequency_mhz:g} MHz, threshold {system.threshold_db:g} dB, guard "
        f"{system.guard_us:g} µs, noise {system.noise_dbuvm:g} dBµV/m"
    )
    if built.today:
        today = out.with_name(f"{out.stem}-today.json") if is_zip_name(out) else out / "today.json"
        save_plan(built.today, today)
        print(f"Today's plan: {today}")


def _inputs_and_recipe(given: dict[str, Any]) -> tuple["Inputs", "Recipe"]:
    """From the flags that were given, by the names of their parameters."""
    from dvbcore.geography.rasters import is_raster
    from dvbcore.io.importing.inputs import Inputs
    from dvbcore.io.importing.recipe import TABLES, Reading, Recipe
    from dvbcore.model.mode import Mode

    def among(*keys: str) -> dict[str, Any]:
        return {key: given[key] for key in keys if key in given}

    files = {role.name: flags.distinct(given.get(role.name)) for role in dataclasses.fields(Inputs)}
    # An area that is no file, and is not written like one, is the name of a country or region.
    named = [
        x for x in files["area"] if not (x.is_file() or x.suffix[1:].isalnum() or len(x.parts) > 1)
    ]
    files["area"] = [path for path in files["area"] if path not in named]
    tables = {role: files[role] for role in TABLES}
    tables["population"] = [path for path in files["population"] if not is_raster(path)]
    mode = among(*Mode.model_fields)
    model = "longley-rice" if files["terrain"] else "okumura-hata"
    return Inputs(**files), Recipe(
        files=flags.readings(tables, among("column", "filter", *Reading.model_fields)),
        **among("name", "source", "cell_km", "reach_km", "threshold_db", "guard_us", "noise_dbuvm"),
        **among("one_frequency", "sfn", "region_column"),
        **among("population_unit", "terrain_unit", "raster_crs"),
        named_areas=tuple(map(str, named)),
        own_frequency="frequency_mhz" not in given,
        mode=Mode.nearest(**mode).replace(**mode),
        propagation=Propagation(**{"model": model, **among(*Propagation.model_fields)}),
        uncertainty=Uncertainty.paper() if given["bands"] == "paper" else Uncertainty(),
    )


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
