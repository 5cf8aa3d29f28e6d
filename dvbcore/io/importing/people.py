"""The testpoints of a network that is being built, from grids, tables of places or towns."""

import dataclasses

import pandas as pd

from dvbcore.errors import InputError, some_of
from dvbcore.geography import population as populations
from dvbcore.geography.area import DEFAULT_REACH_KM, MOST_REACH_KM, Area
from dvbcore.geography.boundary import Boundary
from dvbcore.geography.population import Population
from dvbcore.geography.rasters import is_raster
from dvbcore.io.importing.inputs import Inputs, read_boundary
from dvbcore.io.importing.places import joined_places, read_places
from dvbcore.io.importing.recipe import Recipe
from dvbcore.io.importing.table_import import open_table
from dvbcore.io.tables.questions import Question


def gather_people(inputs: Inputs, recipe: Recipe, stations: pd.DataFrame) -> Population:
    boundary = read_boundary(list(inputs.sources("area")), recipe.named_areas, recipe.region_column)
    notes = [boundary.describe(), *boundary.notes] if boundary else []
    if boundary and recipe.reach_km:
        notes.append("The area takes the place of the reach, which was not used.")
    reach_km = recipe.reach_km or DEFAULT_REACH_KM
    if not inputs.population:
        people = populations.from_towns(
            stations, cell_km=recipe.cell_km, reach_km=reach_km, boundary=boundary
        )
    elif is_raster(inputs.population[0]):
        try:
            people = populations.from_raster(
                inputs.population,
                stations,
                cell_km=recipe.cell_km,
                reach_km=reach_km,
                boundary=boundary,
                unit=recipe.population_unit,
                crs=recipe.raster_crs,
            )
        except populations.UnclearUnit as doubt:
            raise Question(doubt.text, "population_unit", doubt.choices) from None
    else:
        people = _from_tables(inputs, recipe, stations, boundary)
    return dataclasses.replace(people, notes=(*notes, *people.notes))


def _from_tables(
    inputs: Inputs, recipe: Recipe, stations: pd.DataFrame, boundary: Boundary | None
) -> Population:
    lists = []
    for number, source in enumerate(inputs.sources("population"), 1):
        reading = recipe.reading("population", number)
        with inputs.asking_about("population", number):
            lists.append(read_places(open_table(source, "population", reading), reading))
    listed = joined_places(lists)
    # With no reach set, a table that lies mostly near the stations is itself the area.
    lat, lon = (listed.places[name].to_numpy() for name in ("lat", "lon"))
    is_area = inputs.predictions or Area(stations, DEFAULT_REACH_KM).holds(lat, lon).mean() >= 0.5
    try:
        people = populations.from_places(
            listed.places,
            stations,
            cell_km=recipe.cell_km,
            reach_km=recipe.reach_km or (MOST_REACH_KM if is_area else DEFAULT_REACH_KM),
            boundary=boundary,
        )
    except InputError as error:
        raise error.within(some_of([path.name for path in inputs.population], 3)) from None
    notes = (*listed.summary.splitlines(), *listed.notes, *people.notes)
    return dataclasses.replace(people, notes=notes)
