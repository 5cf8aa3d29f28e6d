"""Testpoints from population rasters, a table of places, or the towns that we ship.

Each source is cut to a boundary, or else to the area within `reach_km` of a station, before it is
gathered into cells. Everybody in the area is in one cell.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from rasterio.windows import Window

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError, some_of
from dvbcore.geography.area import DEFAULT_REACH_KM, Area
from dvbcore.geography.backdrop import on_land
from dvbcore.geography.boundary import Boundary
from dvbcore.geography.grid import Grid
from dvbcore.geography.population_checks import doubts_about_places
from dvbcore.geography.population_tiles import PopulationTiles, PopulationUnit
from dvbcore.geography.population_tiles import UnclearUnit as UnclearUnit
from dvbcore.geography.rasters import Raster, read_rasters
from dvbcore.geography.sphere import east_and_north, lat_lon, unit_vectors
from dvbcore.geography.towns import TOWN_PEOPLE_PER_KM2, TOWNS_CREDIT, world_towns
from dvbcore.model.columns import text_column
from dvbcore.model.geometry import EARTH_RADIUS_KM

TOWNS_ARE_ROUGH = (
    f"Population is from the towns in {TOWNS_CREDIT}, which is rough: it misses hamlets and the "
    "countryside, its figures are of mixed dates, and a city's districts may be counted twice. "
    "Give a population grid or table for figures that you will rely on."
)
_CELL_KM = (0.01, 1_000.0)
_ROUND_CELLS_KM = (0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0, 30.0, 50.0, 100.0)
_USUAL_CELLS = 5_000
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_MOST_PARTS_OF_A_SIDE = 10


@dataclass(frozen=True, eq=False)
class Population:
    """`testpoints` has id, lat, lon and population, and with a boundary, region.

    `cell_km` is None where they are places. `doubts` are signs that the figures are wrong.
    """

    testpoints: pd.DataFrame
    cell_km: float | None
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()


def from_places(
    places: pd.DataFrame,
    stations: pd.DataFrame,
    *,
    cell_km: float | None = None,
    reach_km: float = DEFAULT_REACH_KM,
    boundary: Boundary | None = None,
) -> Population:
    """Without `cell_km` the places are the testpoints, with their own columns and order."""
    area = boundary or Area(stations, reach_km)
    lat, lon, people = (places[name].to_numpy(float) for name in ("lat", "lon", "population"))
    kept = area.holds(lat, lon)
    _check_somebody(people[kept].sum(), area)
    notes = []
    if not kept.all():
        away = f"more than {reach_km:g} km from every station"
        notes.append(
            f"Places {f'outside {boundary.source}' if boundary else away} were left out: "
            f"{np.count_nonzero(~kept):,} of {len(kept):,}, with {people[~kept].sum():,.0f} people."
        )
    doubts = doubts_about_places(lat[kept], lon[kept], people[kept], area)
    if cell_km is None:
        capacity.TESTPOINTS.check(int(kept.sum()))
        return _population(places[kept].reset_index(drop=True), None, area, notes, doubts)
    grid = _grid_on(area, _checked(cell_km))
    cells = _cells(grid, grid.gather(lat[kept], lon[kept], people[kept]))
    if boundary is None and (text_column(places, "region") != "").any():
        cells["region"] = _regions_of_cells(grid, places[kept])
    return _population(cells, cell_km, area, notes, doubts)


def from_towns(
    stations: pd.DataFrame,
    *,
    cell_km: float | None = None,
    reach_km: float = DEFAULT_REACH_KM,
    boundary: Boundary | None = None,
) -> Population:
    """GeoNames towns anywhere in the world, each spread over the land that it might fill."""
    area, towns = boundary or Area(stations, reach_km), world_towns()
    towns = towns[area.holds(towns["lat"].to_numpy(), towns["lon"].to_numpy())]
    _check_somebody(towns["population"].sum(), area)
    cell_km = _usual_cell_km(area, 1.0) if cell_km is None else _checked(cell_km)
    grid = _grid_on(area, cell_km)
    gathered = grid.gather(*_spread(towns, cell_km, boundary))
    gathered[:] = whole_people(gathered.to_numpy())
    return _population(_cells(grid, gathered), cell_km, area, [TOWNS_ARE_ROUGH])


def from_raster(
    paths: str | Path | Sequence[str | Path],
    stations: pd.DataFrame,
    *,
    cell_km: float | None = None,
    reach_km: float = DEFAULT_REACH_KM,
    boundary: Boundary | None = None,
    unit: PopulationUnit | None = None,
    crs: str | None = None,
) -> Population:
    """Any number of tiles, in any projection. `crs` is for those that state none.

    With no `unit`, values are people in each pixel, unless there is a sign that they are people
    per km²: that raises `UnclearUnit`.
    """
    area = boundary or Area(stations, reach_km)
    cell_km = None if cell_km is None else _checked(cell_km)
    listed = [paths] if isinstance(paths, str | Path) else paths
    tiles = PopulationTiles(read_rasters(listed, crs=crs), area, unit)
    cell_km = cell_km or _usual_cell_km(area, 0.99 * tiles.pixel_km)
    grid, parts = _grid_for(*tiles.windows[0], area, cell_km)
    gathered = pd.Series(dtype=float)
    for lat, lon, people in tiles.people(parts):
        more = grid.gather(lat, lon, people)
        gathered = more if gathered.empty else gathered.add(more, fill_value=0)
        capacity.TESTPOINTS.check(len(gathered))
    try:
        _check_somebody(gathered.sum(), area)
    except InputError as error:
        raise error.within(tiles.name) from None
    return _population(_cells(grid, gathered), cell_km, area, tiles.notes(), tiles.doubts())


def whole_people(people: Floats) -> Floats:
    """Whole numbers with the same total: what one entry loses to rounding goes to the next."""
    return np.diff(people.cumsum().round(), prepend=0)


def _cells(grid: Grid, gathered: pd.Series) -> pd.DataFrame:
    capacity.TESTPOINTS.check(len(gathered))
    return grid.testpoints(gathered[gathered > 0].sort_index().round(6))


def _regions_of_cells(grid: Grid, places: pd.DataFrame) -> list[str]:
    """For each cell with people, in order, the region of its largest place."""
    places = places[places["population"] > 0].sort_values("population", kind="stable")
    cell = grid.cell_of(places["lat"].to_numpy(float), places["lon"].to_numpy(float))
    return places["region"].fillna("").groupby(list(cell)).last().tolist()


def _population(
    testpoints: pd.DataFrame,
    cell_km: float | None,
    area: Area | Boundary,
    notes: Sequence[str],
    doubts: Sequence[str] = (),
) -> Population:
    if isinstance(area, Boundary):
        regions = area.regions_at(*(testpoints[name].to_numpy(float) for name in ("lat", "lon")))
        if (text_column(testpoints, "region") != "").any():
            notes = [*notes, f"The regions are those of {area.source}, not of the table."]
        testpoints = testpoints.assign(region=regions)
        if empty := sorted(set(area.names) - set(regions)):
            why = "nobody lives there" + (", or it is smaller than a cell" if cell_km else "")
            notes = [*notes, f"{area.source}: no testpoint is in {some_of(empty)} ({why})."]
    return Population(testpoints, cell_km, tuple(notes), tuple(doubts))


def _checked(cell_km: float) -> float:
    if not _CELL_KM[0] <= cell_km <= _CELL_KM[1]:
        raise InputError(f"cell_km is {cell_km:g}. Give {_CELL_KM[0]:g} to {_CELL_KM[1]:,g} km.")
    return cell_km


def _check_somebody(people: float, area: Area | Boundary) -> None:
    if people <= 0:
        wider = "the area" if isinstance(area, Boundary) else "the reach"
        raise InputError(
            f"Nobody was found {area.where}. Check the coordinates, widen {wider}, or give other "
            "population data."
        )


def _usual_cell_km(area: Area | Boundary, least_km: float) -> float:
    """A round size that cuts the area into a few thousand cells."""
    wanted_km = max(least_km, np.sqrt(area.area_km2 / _USUAL_CELLS))
    return next((km for km in _ROUND_CELLS_KM if km >= wanted_km), _ROUND_CELLS_KM[-1])


def _grid_on(area: Area | Boundary, cell_km: float) -> Grid:
    lat, lon = area.centre
    return Grid.around(np.array([lat]), np.array([lon]), cell_km)


def _spread(
    towns: pd.DataFrame, cell_km: float, boundary: Boundary | None
) -> tuple[Floats, Floats, Floats]:
    """Each town as points of a sunflower spiral, which share its people; none at sea or outside."""
    lat, lon, people = (towns[name].to_numpy() for name in ("lat", "lon", "population"))
    area_km2 = people / TOWN_PEOPLE_PER_KM2
    counts = np.ceil(4 * area_km2 / max(cell_km, 0.5) ** 2).astype(int)
    town = np.repeat(np.arange(len(towns)), counts)
    rank = np.arange(len(town)) - (counts.cumsum() - counts)[town]
    radius = np.sqrt(area_km2[town] / np.pi * rank / counts[town]) / EARTH_RADIUS_KM
    offset = (radius * np.exp(1j * _GOLDEN_ANGLE * rank))[:, None]
    east, north = east_and_north(lat[town], lon[town])
    lat, lon = lat_lon(unit_vectors(lat, lon)[town] + offset.real * east + offset.imag * north)
    kept = (rank == 0) | (on_land(lat, lon) & (boundary.holds(lat, lon) if boundary else True))
    return lat[kept], lon[kept], (people / np.bincount(town[kept]))[town[kept]]


def _grid_for(
    raster: Raster, window: Window, area: Area | Boundary, cell_km: float
) -> tuple[Grid, int]:
    """The grid, and into how many parts a pixel's side is cut so that no stripes appear.

    The raster's own grid is best where it is square and true to scale: pixels then fit cells.
    """
    affine, pixel_km = raster.transform, raster.pixel_km(window)
    side_km = abs(affine.a) / 1000
    if raster.crs.is_projected and np.allclose([*pixel_km, abs(affine.e) / 1000], side_km, 0.02):
        grid = Grid(raster.crs, cell_km, (affine.c, affine.f))
        for parts in range(1, _MOST_PARTS_OF_A_SIDE + 1):
            if np.isclose(parts * cell_km / side_km, round(parts * cell_km / side_km)):
                return grid, parts
    else:
        grid = _grid_on(area, cell_km)
    return grid, int(min(np.ceil(4 * max(pixel_km) / cell_km), _MOST_PARTS_OF_A_SIDE))
