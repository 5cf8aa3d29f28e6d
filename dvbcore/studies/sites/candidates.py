"""Places made into stations: each gets an id, a name, a channel and a first delay to try."""

import itertools
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats, Ints
from dvbcore.coverage import Coverage
from dvbcore.errors import InputError, some_of
from dvbcore.geography.naming import with_places
from dvbcore.model.checks import checked_table
from dvbcore.model.columns import STATION_COLUMNS, text_column
from dvbcore.model.geometry import distance_km, travel_us
from dvbcore.model.instance import Instance
from dvbcore.model.reception import FOREIGN, labels
from dvbcore.studies.sites.aims import aims_are_fixed, fixed_aims, strongest
from dvbcore.studies.sites.options import SiteOptions

# People are near a site if they are within this much more than the nearest of them.
_NEAR_KM = 10.0
_SHARED = ("channel", "sfn", "polarisation")


class Candidates(NamedTuple):
    """`in_step_us` is the delay at which each arrives with the strongest signal near it."""

    stations: pd.DataFrame
    in_step_us: Floats
    notes: list[str]


def as_candidates(before: Coverage, places: pd.DataFrame, options: SiteOptions) -> Candidates:
    """`places` needs `lat` and `lon`, and may have any other column of a station table."""
    instance, plan = before.instance, before.plan
    stations, notes = _within_terrain(instance, _as_stations(instance, places, options))
    needy = ~before.covered & (instance.population > 0)
    needy = needy if needy.any() else instance.population > 0
    lat, lon = (instance.testpoints[name].to_numpy()[needy] for name in ("lat", "lon"))
    there = stations["lat"].to_numpy()[:, None], stations["lon"].to_numpy()[:, None]
    km = distance_km(*there, lat, lon)
    people = instance.population[needy] * (km <= km.min(axis=1, keepdims=True) + _NEAR_KM)

    servers = strongest(instance, plan, needy)
    aims = fixed_aims(instance)[needy] if aims_are_fixed(instance) else servers
    parents = np.array([np.bincount(aims, each).argmax() for each in people])
    notes += _share_channels(instance, stations, parents, options)

    sources = (instance.stations[name].to_numpy()[servers] for name in ("lat", "lon"))
    lag_us = travel_us(lat, lon, *sources) + plan.delay_us[servers] - travel_us(*there, lat, lon)
    return Candidates(stations, (lag_us * people).sum(axis=1) / people.sum(axis=1), notes)


def named_by_place(stations: pd.DataFrame) -> list[str]:
    """Each station's own name, or else its place's. A name that comes again is numbered."""
    # With a region given, none is looked up.
    names = with_places(stations[["name", "lat", "lon"]].assign(region="-"))["name"]
    seen, numbered = Counter[str](), []
    for name in names:
        seen[name] += 1
        numbered.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return numbered


def _as_stations(instance: Instance, places: pd.DataFrame, options: SiteOptions) -> pd.DataFrame:
    places = places[[each.name for each in STATION_COLUMNS if each.name in places]]
    own = text_column(places, "id").fillna("").astype(str).str.strip()
    used = {*instance.station_ids, *own}
    fresh = (f"N{number}" for number in itertools.count(1) if f"N{number}" not in used)
    ids = [next(fresh) if each in ("", *instance.station_ids) else each for each in own]
    erp_kw = places.get("max_erp_kw", pd.Series(np.nan, places.index)).fillna(options.max_erp_kw)
    stations = checked_table(places.assign(id=ids, max_erp_kw=erp_kw), STATION_COLUMNS, "sites")
    # Lists write 0 for a height that is not known.
    height_m = stations["antenna_height_m"]
    return stations.assign(antenna_height_m=height_m.where(height_m > 0, options.antenna_height_m))


def _within_terrain(instance: Instance, stations: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    if instance.terrain is None:
        return stations, []
    inside = instance.terrain.covers(stations["lat"].to_numpy(), stations["lon"].to_numpy())
    if inside.all():
        return stations, []
    outside = stations.loc[~inside, ["name", "lat", "lon"]].to_numpy()
    where = some_of([name or f"{lat:.4f}, {lon:.4f}" for name, lat, lon in outside])
    if not inside.any():
        raise InputError(
            f"The terrain that is kept with this network does not reach {where}. Check the "
            "position (latitude first), or build the network again over a larger area."
        )
    note = f"Sites outside the terrain that is kept with this network were left out: {where}."
    return stations[inside].reset_index(drop=True), [note]


def _share_channels(
    instance: Instance, stations: pd.DataFrame, parents: Ints, options: SiteOptions
) -> list[str]:
    """Fill what a site does not state, in place: from the options, or else from its parent."""
    for column in _SHARED:
        asked, own = getattr(options, column), text_column(stations, column)
        usual = text_column(instance.stations, column).to_numpy()[parents]
        stations[column] = np.where(own != "", own, usual if asked is None else asked)
    if (foreign := labels(stations, "sfn") == FOREIGN).any():
        raise InputError(
            f"sites: the sfn of {some_of(list(stations['id'][foreign]))} is {FOREIGN!r}, which no "
            "plan may change. Give another, or none."
        )
    if options.rule == "paper":
        return []
    channels = labels(stations, "channel")
    apart = sorted(set(channels) - set(labels(instance.stations, "channel")))
    note = f"No station of the network is on channel {some_of(apart)}, so none interferes there."
    return [note] if apart else []
