"""A name, a town and a region for every testpoint. What the user gave is kept.

They are worked out when first asked for, so a stored network needs no change to have them.
"""

import hashlib
import re
import threading
from collections.abc import Hashable

import cachetools
import numpy as np
import pandas as pd

from dvbcore.arrays import Floats, Ints
from dvbcore.geography.sphere import unit_vectors
from dvbcore.geography.towns import city_radius_km, nearest_towns, world_towns
from dvbcore.model.columns import text_column
from dvbcore.model.geometry import EARTH_RADIUS_KM
from dvbcore.model.instance import Instance

_TOWNS_COMPARED = 12
_NEAR_KM = 25.0
# A region with this share of the people says little, so its districts are used instead.
_DOMINANT_SHARE = 0.75
_SLIVER_SHARE = 0.002
_NEXT_CELL = 1.5  # in sides: the diagonal neighbour too
_BEFORE_TOWN = re.compile(r"\A(?:near|[\d,]+ km from) ")


def _content(instance: Instance) -> Hashable:
    """Copies of a network with other bands or stations share their names."""
    rows = pd.util.hash_pandas_object(instance.testpoints, index=False).to_numpy()
    return hashlib.sha256(rows.tobytes()).digest(), instance.scenario.cell_km


@cachetools.cached(cachetools.LRUCache(8), _content, threading.Lock())
def place_names(instance: Instance) -> tuple[str, ...]:
    """A name for each testpoint, such as "Aberaeron" or "near Aberaeron"."""
    return tuple(_names(instance.testpoints, instance.scenario.cell_km))


@cachetools.cached(cachetools.LRUCache(8), _content, threading.Lock())
def regions_of(instance: Instance) -> tuple[str, ...]:
    """The region of each testpoint."""
    return tuple(_regions(instance.testpoints, instance.scenario.cell_km))


@cachetools.cached(cachetools.LRUCache(8), _content, threading.Lock())
def towns_of(instance: Instance) -> tuple[pd.DataFrame, Ints]:
    """Towns (name, region, lat and lon), and the row of each testpoint's. Do not change them.

    A testpoint belongs to the town that it is named after. If its name is a code, such as P17, it
    belongs to the nearest.
    """
    places = instance.testpoints[["lat", "lon", "population"]].reset_index(drop=True)
    world = world_towns()
    km, rows = nearest_towns(places["lat"].to_numpy(), places["lon"].to_numpy(), _TOWNS_COMPARED)
    names = pd.Series(place_names(instance)).str.replace(_BEFORE_TOWN, "", regex=True)
    world_names = world["name"].to_numpy(object)
    namesake = world_names[rows] == names.to_numpy(object)[:, None]
    own = _own_town(km, rows, instance.scenario.cell_km)[0]
    column = np.where(namesake.any(axis=1), namesake.argmax(axis=1), own)
    town = rows[np.arange(len(rows)), column]
    known = namesake.any(axis=1) | names.str.contains(r"\d").to_numpy()
    places = places.assign(
        name=names.mask(known, world_names[town]),
        region=regions_of(instance),
        lat=places["lat"].mask(known, world["lat"].to_numpy()[town]),
        lon=places["lon"].mask(known, world["lon"].to_numpy()[town]),
    )
    keys = [places["name"], np.where(known, town, -1), places["region"].mask(known, "")]
    group = places.groupby(keys, sort=False).ngroup().to_numpy()
    largest = places["population"].groupby(group).idxmax()
    return places.loc[largest, ["name", "region", "lat", "lon"]].reset_index(drop=True), group


def with_places(testpoints: pd.DataFrame, cell_km: float | None = None) -> pd.DataFrame:
    """A copy of a table of testpoints, with every `name` and `region` filled."""
    return testpoints.assign(name=_names(testpoints, cell_km), region=_regions(testpoints, cell_km))


def _names(testpoints: pd.DataFrame, cell_km: float | None) -> list[str]:
    names = text_column(testpoints, "name").fillna("").to_numpy(object, copy=True)
    if (blank := names == "").any():
        km, rows = nearest_towns(*_positions(testpoints[blank]), _TOWNS_COMPARED)
        column, outside_km = _own_town(km, rows, cell_km)
        chosen = np.arange(len(rows)), column
        towns = world_towns()["name"].iloc[rows[chosen]]
        names[blank] = list(map(_name, towns, km[chosen], outside_km))
    return names.tolist()


def _own_town(km: Floats, rows: Ints, cell_km: float | None) -> tuple[Ints, Floats]:
    """Which of its nearest towns has its edge nearest to each cell, and how far away that is."""
    radius_km = city_radius_km(world_towns()["population"].to_numpy()[rows])
    outside_km = np.maximum(km - (cell_km or 1.0) / 2, 0) - radius_km
    return outside_km.argmin(axis=1), outside_km.min(axis=1)


def _name(town: str, km: float, outside_km: float) -> str:
    if outside_km <= 0:
        return town
    return f"near {town}" if outside_km <= _NEAR_KM else f"{km:,.0f} km from {town}"


def _regions(testpoints: pd.DataFrame, cell_km: float | None) -> list[str]:
    regions = text_column(testpoints, "region").fillna("").to_numpy(object, copy=True)
    if (blank := regions == "").any():
        from dvbcore.geography.regions import locate

        found = locate(*_positions(testpoints[blank]))
        people = pd.Series(testpoints["population"].to_numpy(float)[blank])
        of_region = people.groupby([found["country"], found["region"]]).transform("sum")
        names = found["region"].mask(of_region >= _DOMINANT_SHARE * people.sum(), found["district"])
        # Belgium and the Netherlands each have a Limburg.
        shared = found["country"].groupby(names).transform("nunique") > 1
        names = names.mask(shared, names + " (" + found["country"] + ")")
        regions[blank] = _without_slivers(names, people, testpoints[blank], cell_km)
    return regions.tolist()


def _without_slivers(
    names: pd.Series, people: pd.Series, testpoints: pd.DataFrame, cell_km: float | None
) -> list[str]:
    """A region that a grid only touches with its edge cells gives them to its neighbour."""
    from scipy.spatial import KDTree

    small = (people.groupby(names).transform("sum") < _SLIVER_SHARE * people.sum()).to_numpy()
    merged = names.to_numpy(object, copy=True)
    if cell_km and small.any() and not small.all():
        points = EARTH_RADIUS_KM * unit_vectors(*_positions(testpoints))
        km, nearest = KDTree(points[~small]).query(points[small])
        farthest_km = pd.Series(km).groupby(merged[small]).transform("max")
        is_sliver = farthest_km <= _NEXT_CELL * cell_km
        merged[small] = np.where(is_sliver, merged[~small][nearest], merged[small])
    return merged.tolist()


def _positions(testpoints: pd.DataFrame) -> tuple[Floats, Floats]:
    return testpoints["lat"].to_numpy(float), testpoints["lon"].to_numpy(float)
