"""The world's towns of about 500 people or more, from the GeoNames extract in the package."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats, Ints
from dvbcore.geography.sphere import unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM

TOWNS_FILE = Path(__file__).parent / "data" / "towns.npz"
TOWNS_CREDIT = "GeoNames (CC BY 4.0)"
STEPS_PER_DEGREE = 1_000
TOWN_PEOPLE_PER_KM2 = 3_000
# Few cities are denser than this, so a place within the disc that it gives is in the city.
CITY_PEOPLE_PER_KM2 = 10_000


@cache
def world_towns() -> pd.DataFrame:
    """name, lat, lon, population and region (GeoNames' code, such as IT.15). Do not change it."""
    with np.load(TOWNS_FILE) as stored:
        lat, lon = stored["steps"].cumsum(axis=1) / STEPS_PER_DEGREE
        regions = stored["regions"]
        codes = np.repeat(np.arange(len(regions)), stored["region_lengths"])
        return pd.DataFrame(
            {
                "name": stored["names"].tobytes().decode().split("\n"),
                "lat": lat,
                "lon": lon,
                "population": stored["population"].astype(float),
                "region": pd.Categorical.from_codes(codes, regions),
            }
        )


@cache
def people_per_town_dweller() -> Floats:
    """For each town, its country's population over that of all its towns: 1.1 in Italy."""
    towns = world_towns()
    country = towns["region"].str[:2]
    with np.load(TOWNS_FILE) as stored:
        in_all = country.map(dict(zip(stored["countries"], stored["in_all"], strict=True)))
    return (in_all / towns["population"].groupby(country).transform("sum")).to_numpy(float)


def nearest_towns(lat: Floats, lon: Floats, count: int) -> tuple[Floats, Ints]:
    """For each place, the km to its nearest towns and their rows in `world_towns`."""
    chords, rows = _town_tree().query(unit_vectors(lat, lon), k=list(range(1, count + 1)))
    return 2 * EARTH_RADIUS_KM * np.arcsin(chords / 2), rows


def city_radius_km(population: Floats) -> Floats:
    return np.sqrt(population / CITY_PEOPLE_PER_KM2 / np.pi)


@cache
def _town_tree() -> Any:
    from scipy.spatial import KDTree

    towns = world_towns()
    return KDTree(unit_vectors(towns["lat"].to_numpy(), towns["lon"].to_numpy()), 32, False)
