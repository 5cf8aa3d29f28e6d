"""The front door for building: a planner's files and a recipe in, an instance out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from dvbcore import capacity
from dvbcore.errors import some_of
from dvbcore.geography.naming import with_places
from dvbcore.geography.terrain import read_terrain
from dvbcore.geography.towns import TOWNS_CREDIT
from dvbcore.io.importing.antenna_files import read_antennas, unused_antennas
from dvbcore.io.importing.channels import listed_frequency, with_channel_plan
from dvbcore.io.importing.heights import masts_over_terrain
from dvbcore.io.importing.inputs import Inputs
from dvbcore.io.importing.people import gather_people
from dvbcore.io.importing.predictions import joined_predictions
from dvbcore.io.importing.recipe import Recipe
from dvbcore.io.importing.stations import StationList, joined_stations, read_stations
from dvbcore.io.importing.table_import import open_table
from dvbcore.io.importing.world_checks import masts_like_the_ground, sites_in_the_sea, where_it_lies
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.propagation import MODEL_NAMES
from dvbcore.model.scenario import Scenario
from dvbcore.model.terrain import Terrain
from dvbcore.radio.fields import Fields, compute_fields
from dvbcore.radio.patterns import apply_patterns

# What is being done, and the share of the whole that is done. It may raise to cancel.
Report = Callable[[str, float], None]


@dataclass(frozen=True, eq=False)
class Built:
    """`notes` holds all that was guessed, assumed or left out, and `doubts` what looks wrong.

    `location` says where the network lies: "206 stations, Wales and western England".
    """

    instance: Instance
    today: Plan | None
    location: str
    notes: tuple[str, ...]
    doubts: tuple[str, ...]


def build_network(inputs: Inputs, recipe: Recipe, report: Report = lambda *_: None) -> Built:
    """Raises `Question`, with its `role` set, wherever a file is unclear."""
    recipe.system()
    inputs.check(recipe)
    report("Reading the stations", 0.0)
    listed, notes = _station_lists(inputs, recipe)
    stations, channel_notes = with_channel_plan(listed.stations, recipe)
    recipe, frequency_notes = _at_its_frequency(recipe, listed)
    report("Gathering the population", 0.03)
    people = gather_people(inputs, recipe, stations)
    capacity.check_network(len(stations), len(people.testpoints))
    notes += [*channel_notes, *frequency_notes, *people.notes]
    doubts = [*sites_in_the_sea(stations), *people.doubts]

    terrain = ground_m = None
    if inputs.terrain:
        report("Reading the terrain", 0.06)
        lat, lon = pd.concat([stations, people.testpoints])[["lat", "lon"]].to_numpy().T
        terrain, terrain_notes = read_terrain(
            inputs.terrain, lat, lon, unit=recipe.terrain_unit, crs=recipe.raster_crs
        )
        ground_m = terrain.heights_at(lat[: len(stations)], lon[: len(stations)])
        notes += terrain_notes
        doubts += masts_like_the_ground(stations, ground_m)
    stations, height_notes = masts_over_terrain(stations, listed.antenna_above_sea_m, ground_m)
    fields = _fields(inputs, recipe, stations, people.testpoints, terrain, report)
    instance = Instance(
        _scenario(inputs, recipe, people.cell_km),
        stations,
        with_places(people.testpoints, people.cell_km),
        fields.field_dbuvm,
        fields.interfering_dbuvm,
        terrain,
    )
    notes += [*height_notes, *fields.warnings]
    if recipe.noise_dbuvm is None and (twice := instance.scenario.fading_counted_twice()):
        notes.append(twice)
    return Built(instance, listed.today, where_it_lies(stations), tuple(notes), tuple(doubts))


def _station_lists(inputs: Inputs, recipe: Recipe) -> tuple[StationList, list[str]]:
    antennas, lists = read_antennas(inputs.sources("antenna")), []
    for number, source in enumerate(inputs.sources("stations"), 1):
        reading = recipe.reading("stations", number)
        with inputs.asking_about("stations", number):
            lists.append(read_stations(open_table(source, "stations", reading), reading, antennas))
    listed = joined_stations(lists)
    unused = unused_antennas(antennas, listed.antenna_files)
    return listed, [*listed.summary.splitlines(), *listed.notes, *unused]


def _at_its_frequency(recipe: Recipe, listed: StationList) -> tuple[Recipe, list[str]]:
    wanted_mhz = recipe.mode.frequency_mhz
    if not (found := listed_frequency(listed.stations, listed.frequency_mhz, wanted_mhz)):
        return recipe, []
    own_mhz, why = found
    if recipe.own_frequency:
        recipe = recipe.replace(mode=recipe.mode.replace(frequency_mhz=own_mhz))
    asked = "" if recipe.mode.frequency_mhz == own_mhz else ", as asked"
    return recipe, [f"{why} It was planned at {recipe.mode.frequency_mhz:g} MHz{asked}."]


def _fields(
    inputs: Inputs,
    recipe: Recipe,
    stations: pd.DataFrame,
    testpoints: pd.DataFrame,
    terrain: Terrain | None,
    report: Report,
) -> Fields:
    if inputs.predictions:
        report("Reading the predictions", 0.1)
        return joined_predictions(inputs, recipe, stations, testpoints)
    message = f"Predicting {len(stations):,} stations at {len(testpoints):,} testpoints"
    fields = compute_fields(
        stations,
        testpoints,
        recipe.system(),
        recipe.propagation,
        terrain=terrain,
        on_progress=lambda share: report(message, 0.1 + 0.85 * share),
    )
    apply_patterns(fields, stations, testpoints)
    return fields


def _scenario(inputs: Inputs, recipe: Recipe, cell_km: float | None) -> Scenario:
    system = recipe.system()
    propagation = recipe.propagation.replace(terrain_name=_names(inputs.terrain))
    return Scenario(
        name=recipe.name or inputs.stations[0].stem,
        source=recipe.source or _credit(inputs, recipe),
        cell_km=cell_km,
        system=system,
        uncertainty=recipe.uncertainty,
        propagation=None if inputs.predictions else propagation,
        mode=recipe.mode,
        reception=recipe.reception or recipe.mode.reception_settings(system),
    )


def _credit(inputs: Inputs, recipe: Recipe) -> str:
    people = _names(inputs.population) or f"{TOWNS_CREDIT}, which is rough"
    ground = f"over {_names(inputs.terrain)}" if inputs.terrain else "with no terrain"
    fields = _names(inputs.predictions) or f"{MODEL_NAMES[recipe.propagation.model]} {ground}"
    return f"Stations: {_names(inputs.stations)}. Population: {people}. Fields: {fields}."


def _names(paths: Sequence[Path]) -> str:
    return some_of([path.name for path in paths], 3)
