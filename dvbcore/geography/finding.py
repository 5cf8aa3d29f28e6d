"""Find a network's towns, regions and stations by name."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools
from dvbcore.geography.naming import regions_of, towns_of
from dvbcore.geography.sphere import unit_vectors
from dvbcore.geography.towns import world_towns
from dvbcore.model.geometry import EARTH_RADIUS_KM
from dvbcore.model.instance import Instance
from dvbcore.wording import place_names

_MOST_TOWNS = 6_000
_LEAST_REACH_KM = 2.0


class Entry(NamedTuple):
    """A position, and the row of the station or of the testpoint that is there."""

    lat: float
    lon: float
    station: int | None = None
    testpoint: int | None = None


@lru_cache(maxsize=4)
def directory(instance: Instance) -> dict[str, Entry]:
    """Towns as "Name, region", the largest first, and then stations as "Name, station"."""
    regions, entries = regions_of(instance), dict[str, Entry]()
    towns = pd.concat([_towns_in_cells(instance), _named_testpoints(instance)])
    towns = towns.sort_values("population", ascending=False, kind="stable").head(_MOST_TOWNS)
    for name, lat, lon, row in towns[["name", "lat", "lon", "testpoint"]].to_numpy().tolist():
        entries.setdefault(f"{name}, {regions[row]}", Entry(lat, lon, testpoint=row))
    positions = instance.stations[["lat", "lon"]].to_numpy().tolist()
    for row, name in enumerate(place_names(instance.stations)):
        lat, lon = positions[row]
        entries[f"{name}, station"] = Entry(lat, lon, station=row)
    return entries


def testpoint_of_town(instance: Instance, town: pd.Series, among: Bools) -> int:
    """The most populous testpoint, `among` some, of a town as the tables by town give it."""
    towns, town_of = towns_of(instance)
    is_town = (towns[["name", "lat", "lon"]] == town[["name", "lat", "lon"]]).all(axis=1)
    return int(np.where(is_town.to_numpy()[town_of] & among, instance.population, -1).argmax())


def testpoints_in_region(instance: Instance, region: str) -> pd.DataFrame:
    return instance.testpoints[np.array(regions_of(instance)) == region]


def _towns_in_cells(instance: Instance) -> pd.DataFrame:
    """A cell has one name, and may hold several towns."""
    from scipy.spatial import KDTree

    places, towns = instance.testpoints, world_towns()[["name", "lat", "lon", "population"]]
    towns = towns[towns["lat"].between(places["lat"].min() - 1, places["lat"].max() + 1)]
    reach_km = max(_LEAST_REACH_KM, 0.75 * (instance.scenario.cell_km or 0))
    chords, rows = KDTree(unit_vectors(places["lat"], places["lon"])).query(
        unit_vectors(towns["lat"], towns["lon"]), distance_upper_bound=reach_km / EARTH_RADIUS_KM
    )
    return towns.assign(testpoint=rows)[np.isfinite(chords)]


def _named_testpoints(instance: Instance) -> pd.DataFrame:
    """By their own names or their town's. They count for nobody, so a known town comes first."""
    places = instance.testpoints.assign(testpoint=np.arange(len(instance.testpoints)))
    towns, town_of = towns_of(instance)
    is_own = (places["name"] != "") & ~places["name"].str.match(r"near |[\d,]+ km from ")
    places = places.assign(name=places["name"].where(is_own, towns["name"].to_numpy()[town_of]))
    return places.sort_values("population", ascending=False).assign(population=0.0)
