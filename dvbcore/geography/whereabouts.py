"""Checks against the world: where some places lie, and whether any is in the sea."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dvbcore.arrays import Bools, Floats
from dvbcore.geography.regions import COAST_TOLERANCE_KM, locate, world_regions
from dvbcore.geography.sphere import near_longitude
from dvbcore.geography.towns import nearest_towns
from dvbcore.wording import listed

_MOST_NAMED = 3
_LEAST_SHARE_NAMED = 0.04
# A country is named whole if the places' middle is this near to its own, as a share of its size.
_OFF_CENTRE = 0.15
_ISLET_SHARE = 0.05
_COMPASS = {
    (0, 1): "northern",
    (0, -1): "southern",
    (1, 0): "eastern",
    (-1, 0): "western",
    (1, 1): "north-eastern",
    (-1, 1): "north-western",
    (1, -1): "south-eastern",
    (-1, -1): "south-western",
}
_WITH_ARTICLE = ("United ", "Netherlands", "Philippines", "Czech Republic", "Isle of ")


def km_out_to_sea(lat: ArrayLike, lon: ArrayLike) -> Floats:
    """How far each place is from land, or from a town on an island that has no outline."""
    lat, lon = np.asarray(lat, float), np.asarray(lon, float)
    km = locate(lat, lon)["km_from_land"].to_numpy(copy=True)
    if (wet := km > 0).any():
        km[wet] = np.minimum(km[wet], nearest_towns(lat[wet], lon[wet], 1)[0][:, 0])
    return km


def in_the_sea(lat: ArrayLike, lon: ArrayLike) -> Bools:
    """Which places are too far out for the coarseness of the outlines to explain."""
    return km_out_to_sea(lat, lon) > COAST_TOLERANCE_KM


def country_at(lat: ArrayLike, lon: ArrayLike) -> tuple[list[str], list[str]]:
    """The ISO 3166 code and the name of each place's country, or of the nearest: GB and Wales."""
    places = locate(np.asarray(lat, float), np.asarray(lon, float))
    return places["code"].tolist(), places["country"].tolist()


def describe_location(lat: ArrayLike, lon: ArrayLike) -> str:
    """A phrase such as "Wales and western England", "Sicily, Italy" or "the sea off Peru"."""
    lat, lon = np.asarray(lat, float), np.asarray(lon, float)
    places = locate(lat, lon).assign(lat=lat, lon=lon)
    wet = places["km_from_land"] > COAST_TOLERANCE_KM
    if wet.mean() > 0.5 and in_the_sea(lat, lon).mean() > 0.5:
        return f"the sea off {_country_name(places['country'][wet].mode()[0])}"
    shares = places["country"].value_counts(normalize=True)
    named = shares.index[: max(1, min((shares >= _LEAST_SHARE_NAMED).sum(), _MOST_NAMED + 1))]
    parts = [_part_of(name, places[places["country"] == name], len(named) == 1) for name in named]
    if shares[named].sum() < 1 - 2 * _LEAST_SHARE_NAMED:
        parts.append("elsewhere")
    return listed(parts)


def _part_of(country: str, places: pd.DataFrame, by_region: bool) -> str:
    shares = places["region"].value_counts(normalize=True)
    regions = list(shares.index[shares >= _LEAST_SHARE_NAMED])
    if by_region and len(regions) <= _MOST_NAMED and shares[regions].sum() > 0.9:
        if regions == [country] or country in regions[0]:
            return listed(regions) if regions != [country] else _side_of(country, places)
        return f"{listed(regions)}, {country}"
    return _side_of(country, places)


def _side_of(country: str, places: pd.DataFrame) -> str:
    """East and west are judged against the country's width at the places' own latitudes."""
    world = world_regions()
    _, boxes = world.main_body(world.districts["country"].eq(country).to_numpy())
    sizes = (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
    boxes = boxes[sizes >= _ISLET_SHARE * sizes.max()]
    lat, lon = places["lat"].to_numpy(), near_longitude(places["lon"].to_numpy(), boxes[0, 0])
    level = (boxes[:, 1] <= lat.max()) & (boxes[:, 3] >= lat.min())
    east = _side(lon, boxes[level, ::2]) if level.any() else 0
    compass = _COMPASS.get((east, _side(lat, boxes[:, 1::2])))
    return _country_name(country, f"{compass} " if compass else "")


def _side(values: Floats, extent: Floats) -> int:
    """1 or -1 if nearly all the values are in the upper or lower part of the extent, else 0."""
    first, last = (np.quantile(values, [0.05, 0.95]) - extent.min()) / np.ptp(extent) - 0.5
    is_aside = abs(first + last) / 2 > _OFF_CENTRE and last - first < 0.55
    return int(np.sign(first + last)) if is_aside else 0


def _country_name(country: str, compass: str = "") -> str:
    return f"{'the ' if country.startswith(_WITH_ARTICLE) else ''}{compass}{country}"
