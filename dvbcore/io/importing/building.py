"""The front door for building: a planner's files and a recipe in, an instance out."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.geography import population as populations
from dvbcore.geography.area import DEFAULT_REACH_KM, MOST_REACH_KM, Area
from dvbcore.geography.population import Population
from dvbcore.geography.towns import TOWNS_CREDIT
from dvbcore.io.importing.patterns import apply_patterns
from dvbcore.io.importing.places import read_places
from dvbcore.io.importing.predictions import open_predictions, read_predictions
from dvbcore.io.importing.recipe import Recipe
from dvbcore.io.importing.stations import StationList, read_stations
from dvbcore.io.importing.table_import import Source, open_table
from dvbcore.io.tables.questions import Question
from dvbcore.io.text import read_file
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.scenario import Scenario
from dvbcore.radio.fields import Fields, compute_fields
from dvbcore.samples import or_shipped

RASTER_SUFFIXES = ("tif", "tiff")
NEEDS_PLACES = (
    "Predictions are matched to testpoints by id. Give a population table with those ids, and no "
    "cell size."
)
_MODEL_NAMES = {"okumura-hata": "Okumura-Hata", "longley-rice": "Longley-Rice"}

# What is being done, and the share of the whole that is done. It may raise to cancel.
Report = Callable[[str, float], None]


@dataclass(frozen=True)
class Inputs:
    stations: Path
    population: Path | None = None
    terrain: Path | None = None
    predictions: Path | None = None


@dataclass(frozen=True, eq=False)
class Built:
    """`notes` holds all that was guessed, assumed or left out."""

    instance: Instance
    today: Plan | None
    notes: tuple[str, ...]


def build_network(inputs: Inputs, recipe: Recipe, report: Report = lambda *_: None) -> Built:
    """Raises `Question`, with its `role` set, wherever a file is unclear."""
    system = recipe.system()
    _check_inputs(inputs, recipe)
    report("Reading the stations", 0.0)
    with _asking_about("stations"):
        table = open_table(_source(inputs.stations), "stations", recipe.stations)
        listed = read_stations(table, recipe.stations)
    report("Gathering the population", 0.03)
    people = _population(inputs, recipe, listed.stations)
    capacity.check_network(len(listed.stations), len(people.testpoints))
    fields = _fields(inputs, recipe, listed, people.testpoints, report)
    terrain_name = inputs.terrain.name if inputs.terrain else ""
    scenario = Scenario(
        name=recipe.name or inputs.stations.stem,
        source=recipe.source or _credit(inputs, recipe),
        cell_km=people.cell_km,
        system=system,
        uncertainty=recipe.uncertainty,
        propagation=None
        if inputs.predictions
        else recipe.propagation.replace(terrain_name=terrain_name),
    )
    instance = Instance(scenario, listed.stations, people.testpoints, fields.field_dbuvm)
    twice = (
        recipe.mode.fading_counted_twice(recipe.uncertainty) if recipe.noise_dbuvm is None else None
    )
    notes = (listed.summary, *listed.notes, *people.notes, *fields.warnings, *filter(None, [twice]))
    return Built(instance, listed.today, notes)


def is_raster(name: str) -> bool:
    return Path(name).suffix.lower().lstrip(".") in RASTER_SUFFIXES


def _places_in_area(
    places: pd.DataFrame, stations: pd.DataFrame, recipe: Recipe, *, keep_all: bool
) -> Population:
    """With no reach set, a table that lies mostly near the stations is itself the area."""
    near = Area(stations, DEFAULT_REACH_KM).holds(
        places["lat"].to_numpy(), places["lon"].to_numpy()
    )
    usual_km = MOST_REACH_KM if keep_all or near.mean() >= 0.5 else DEFAULT_REACH_KM
    return populations.from_places(
        places, stations, cell_km=recipe.cell_km, reach_km=recipe.reach_km or usual_km
    )


@contextlib.contextmanager
def _asking_about(role: str) -> Iterator[None]:
    try:
        yield
    except Question as question:
        question.role = role
        raise


def _source(path: Path) -> Source:
    return Source(path.name, read_file(path))


def _check_inputs(inputs: Inputs, recipe: Recipe) -> None:
    for path in filter(None, vars(inputs).values()):
        if not or_shipped(path).is_file():
            raise InputError(f"{path}: there is no such file. Check the name.")
    if inputs.predictions:
        if not inputs.population or is_raster(inputs.population.name) or recipe.cell_km:
            raise InputError(f"{inputs.predictions.name}: {NEEDS_PLACES}")
        if inputs.terrain:
            raise InputError(
                f"{inputs.terrain.name}: your own predictions need no terrain. Leave one out."
            )


def _population(inputs: Inputs, recipe: Recipe, stations: pd.DataFrame) -> Population:
    cell_km, reach_km = recipe.cell_km, recipe.reach_km or DEFAULT_REACH_KM
    if inputs.population is None:
        return populations.from_towns(stations, cell_km=cell_km, reach_km=reach_km)
    if is_raster(inputs.population.name):
        return populations.from_raster(
            inputs.population, stations, cell_km=cell_km, reach_km=reach_km
        )
    with _asking_about("population"):
        table = open_table(_source(inputs.population), "population", recipe.population)
        places, summary, notes = read_places(table, recipe.population)
    try:
        people = _places_in_area(places, stations, recipe, keep_all=bool(inputs.predictions))
    except InputError as error:
        raise error.within(table.name) from None
    return Population(people.testpoints, people.cell_km, (summary, *notes, *people.notes))


def _fields(
    inputs: Inputs, recipe: Recipe, listed: StationList, testpoints: pd.DataFrame, report: Report
) -> Fields:
    stations, system = listed.stations, recipe.system()
    if inputs.predictions:
        report("Reading the predictions", 0.1)
        with _asking_about("predictions"):
            table = open_predictions(_source(inputs.predictions), recipe.predictions, stations)
            own = read_predictions(
                table, recipe.predictions, stations, testpoints, system.frequency_mhz
            )
        included = ("Your predictions are taken to include the antenna patterns.",)
        return Fields(own.field_dbuvm, own.warnings + (included if listed.patterns else ()))
    message = f"Predicting {len(stations):,} stations at {len(testpoints):,} testpoints"
    fields = compute_fields(
        stations,
        testpoints,
        system,
        recipe.propagation,
        terrain=inputs.terrain,
        on_progress=lambda share: report(message, 0.1 + 0.85 * share),
    )
    if listed.patterns:
        apply_patterns(fields.field_dbuvm, listed.patterns, stations, testpoints)
    return fields


def _credit(inputs: Inputs, recipe: Recipe) -> str:
    people = inputs.population.name if inputs.population else f"{TOWNS_CREDIT}, which is rough"
    ground = f"over {inputs.terrain.name}" if inputs.terrain else "with no terrain"
    predicted = f"{_MODEL_NAMES[recipe.propagation.model]} {ground}"
    fields = inputs.predictions.name if inputs.predictions else predicted
    return f"Stations: {inputs.stations.name}. Population: {people}. Fields: {fields}."
