"""Testpoints from a population raster, a table of places, or the towns that we ship.

Each source is cut to the area within `reach_km` of a station. Everybody in it is in one cell.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from rasterio.windows import Window

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.geography.area import DEFAULT_REACH_KM, Area
from dvbcore.geography.backdrop import on_land
from dvbcore.geography.grid import Grid
from dvbcore.geography.rasters import Raster, open_raster
from dvbcore.geography.sphere import east_and_north, lat_lon, unit_vectors
from dvbcore.geography.towns import TOWNS_CREDIT, world_towns
from dvbcore.model.geometry import EARTH_RADIUS_KM

TOWNS_ARE_ROUGH = (
    f"Population is from the towns in {TOWNS_CREDIT}, which is rough: it misses hamlets and the "
    "countryside, its figures are of mixed dates, and a city's districts may be counted twice. "
    "Give a population grid or table for figures that you will rely on."
)
_CELL_KM = (0.01, 1_000.0)
_ROUND_CELLS_KM = (0.5, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0, 30.0, 50.0, 100.0)
_USUAL_CELLS = 5_000
TOWN_PEOPLE_PER_KM2 = 3_000
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_MOST_PARTS_OF_A_SIDE = 10


@dataclass(frozen=True, eq=False)
class Population:
    """`testpoints` has id, lat, lon and population. `cell_km` is None where they are places."""

    testpoints: pd.DataFrame
    cell_km: float | None
    notes: tuple[str, ...] = ()


def from_places(
    places: pd.DataFrame,
    stations: pd.DataFrame,
    *,
    cell_km: float | None = None,
    reach_km: float = DEFAULT_REACH_KM,
) -> Population:
    """Without `cell_km` the places are the testpoints, with their own columns and order."""
    area = Area(stations, reach_km)
    lat, lon, people = (places[name].to_numpy(float) for name in ("lat", "lon", "population"))
    near = area.holds(lat, lon)
    _check_somebody(people[near].sum(), area)
    notes = []
    if not near.all():
        notes.append(
            f"Places more than {reach_km:g} km from every station were left out: "
            f"{np.count_nonzero(~near):,} of {len(near):,}, with {people[~near].sum():,.0f} people."
        )
    if cell_km is None:
        capacity.TESTPOINTS.check(int(near.sum()))
        return Population(places[near].reset_index(drop=True), None, tuple(notes))
    grid = Grid.around(area.lat, area.lon, _checked(cell_km))
    return _cells(grid, grid.gather(lat[near], lon[near], people[near]), notes)


def from_towns(
    stations: pd.DataFrame, *, cell_km: float | None = None, reach_km: float = DEFAULT_REACH_KM
) -> Population:
    """GeoNames towns anywhere in the world, each spread over the land that it might fill."""
    area, towns = Area(stations, reach_km), world_towns()
    towns = towns[area.holds(towns["lat"].to_numpy(), towns["lon"].to_numpy())]
    _check_somebody(towns["population"].sum(), area)
    cell_km = _usual_cell_km(area, 1.0) if cell_km is None else _checked(cell_km)
    grid = Grid.around(area.lat, area.lon, cell_km)
    gathered = grid.gather(*_spread(towns, cell_km))
    gathered[:] = whole_people(gathered.to_numpy())
    return _cells(grid, gathered, [TOWNS_ARE_ROUGH])


def from_raster(
    path: str | Path,
    stations: pd.DataFrame,
    *,
    cell_km: float | None = None,
    reach_km: float = DEFAULT_REACH_KM,
) -> Population:
    """A GeoTIFF of people in each pixel (not for each km²), in any projection."""
    area = Area(stations, reach_km)
    cell_km = None if cell_km is None else _checked(cell_km)
    with open_raster(Path(path)) as raster:
        window = raster.window_around(*raster.pixels_at(*area.rim()))
        pixel_km = max(raster.pixel_km(window))
        cell_km = cell_km or _usual_cell_km(area, 0.99 * pixel_km)
        grid, parts = _grid_for(raster, window, area, cell_km)
        gathered = pd.Series(dtype=float)
        for lat, lon, people in _peopled_pixels(raster, window, area, parts):
            more = grid.gather(lat, lon, people)
            gathered = more if gathered.empty else gathered.add(more, fill_value=0)
            if len(gathered) > capacity.TESTPOINTS.most:
                break
        _check_somebody(gathered.sum(), area)
    note = (
        f"{Path(path).name} was read as people in each pixel: {gathered.sum():,.0f} live within "
        f"{reach_km:g} km of a station."
    )
    return _cells(grid, gathered, [note])


def whole_people(people: Floats) -> Floats:
    """Whole numbers with the same total: what one entry loses to rounding goes to the next."""
    return np.diff(people.cumsum().round(), prepend=0)


def _cells(grid: Grid, gathered: pd.Series, notes: list[str]) -> Population:
    capacity.TESTPOINTS.check(len(gathered))
    testpoints = grid.testpoints(gathered[gathered > 0].sort_index().round(6))
    return Population(testpoints, grid.cell_km, tuple(notes))


def _checked(cell_km: float) -> float:
    if not _CELL_KM[0] <= cell_km <= _CELL_KM[1]:
        raise InputError(f"cell_km is {cell_km:g}. Give {_CELL_KM[0]:g} to {_CELL_KM[1]:,g} km.")
    return cell_km


def _check_somebody(people: float, area: Area) -> None:
    if people <= 0:
        raise InputError(
            f"Nobody was found within {area.reach_km:g} km of a station. Check the coordinates, "
            "widen the reach, or give other population data."
        )


def _usual_cell_km(area: Area, least_km: float) -> float:
    """A round size that cuts the area into a few thousand cells."""
    coarse = Grid.around(area.lat, area.lon, area.reach_km)
    rows, columns = coarse.cell_of(*area.rim())
    # The rim's squares overshoot the area, by about half for a lone station.
    area_km2 = len(set(zip(rows, columns, strict=True))) * area.reach_km**2 / 1.5
    wanted_km = max(least_km, np.sqrt(area_km2 / _USUAL_CELLS))
    return next((km for km in _ROUND_CELLS_KM if km >= wanted_km), _ROUND_CELLS_KM[-1])


def _spread(towns: pd.DataFrame, cell_km: float) -> tuple[Floats, Floats, Floats]:
    """Each town as points of a sunflower spiral, less those at sea, which share its people."""
    lat, lon, people = (towns[name].to_numpy() for name in ("lat", "lon", "population"))
    area_km2 = people / TOWN_PEOPLE_PER_KM2
    counts = np.ceil(4 * area_km2 / max(cell_km, 0.5) ** 2).astype(int)
    town = np.repeat(np.arange(len(towns)), counts)
    rank = np.arange(len(town)) - (counts.cumsum() - counts)[town]
    radius = np.sqrt(area_km2[town] / np.pi * rank / counts[town]) / EARTH_RADIUS_KM
    offset = (radius * np.exp(1j * _GOLDEN_ANGLE * rank))[:, None]
    east, north = east_and_north(lat[town], lon[town])
    lat, lon = lat_lon(unit_vectors(lat, lon)[town] + offset.real * east + offset.imag * north)
    kept = (rank == 0) | on_land(lat, lon)
    return lat[kept], lon[kept], (people / np.bincount(town[kept]))[town[kept]]


def _grid_for(raster: Raster, window: Window, area: Area, cell_km: float) -> tuple[Grid, int]:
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
        grid = Grid.around(area.lat, area.lon, cell_km)
    return grid, int(min(np.ceil(4 * max(pixel_km) / cell_km), _MOST_PARTS_OF_A_SIDE))


def _peopled_pixels(
    raster: Raster, window: Window, area: Area, parts: int
) -> Iterator[tuple[Floats, Floats, Floats]]:
    """Latitude, longitude and people for the parts of each pixel whose middle is in the area."""
    across, down = ((np.indices((parts, parts)) + 0.5) / parts).reshape(2, -1)
    for top, values in raster.strips(window):
        rows, columns = np.nonzero(values > 0)
        people, rows, columns = values[rows, columns], rows + top, columns + window.col_off
        lat, lon = raster.places_at(columns + 0.5, rows + 0.5)
        near = np.flatnonzero(np.isfinite(lat) & np.isfinite(lon))
        near = near[area.holds(lat[near], lon[near])]
        for some in np.array_split(near, 1 + near.size * parts**2 // 1_000_000):
            if some.size:
                places = (columns[some, None] + across).ravel(), (rows[some, None] + down).ravel()
                yield *raster.places_at(*places), np.repeat(people[some] / parts**2, parts**2)
