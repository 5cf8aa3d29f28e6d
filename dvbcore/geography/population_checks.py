"""Check a planner's population data against the towns that we ship, and against the area."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from dvbcore.arrays import Bools, Floats
from dvbcore.errors import some_of
from dvbcore.geography.area import Area
from dvbcore.geography.boundary import Boundary
from dvbcore.geography.grid import Grid
from dvbcore.geography.regions import locate
from dvbcore.geography.sphere import east_and_north, lat_lon, unit_vectors
from dvbcore.geography.towns import TOWN_PEOPLE_PER_KM2, people_per_town_dweller, world_towns
from dvbcore.model.geometry import EARTH_RADIUS_KM

# The towns leave out the countryside, and count some districts twice. A total may be this many
# times theirs, once scaled to the country's population, and then off by `_SLACK_PEOPLE`. The
# margins hold for every area tried on the census grid of the UK and the municipalities of Italy.
_LEAST_RATIO, _MOST_RATIO = 0.33, 1.15
_SLACK_PEOPLE = 100_000
# Over a small area, the towns are a less sure guide: this many times the square root of theirs.
_LOCAL_SLACK = 300
_TOWN_OFFSET_KM = 1.0
_TOWN_CONTRAST = 1.4
_FEWEST_PLACES = 30
_LEAST_MISSING_SHARE = 0.1
_LEAST_COUNTRY_SHARE = 0.05
_AREA_SAMPLES = 50


class TownComparison:
    """The towns round the places where the data has people. `spacing_km` is its resolution."""

    def __init__(self, area: Area | Boundary, spacing_km: float) -> None:
        towns = world_towns().assign(scale=np.maximum(people_per_town_dweller(), 1))
        rim = unit_vectors(*area.rim())
        centre = unit_vectors(*area.centre)
        points = unit_vectors(towns["lat"].to_numpy(), towns["lon"].to_numpy())
        # A wide margin, for cities whose middle is outside the area.
        around = points @ centre >= np.cos(min(np.arccos((rim @ centre).min()) + 0.01, np.pi))
        self.towns, self._points = towns[around], EARTH_RADIUS_KM * points[around]
        self._people = self.towns["population"].to_numpy()
        self._radius_km = np.sqrt(self._people / TOWN_PEOPLE_PER_KM2 / np.pi)
        self._near_km = spacing_km + _TOWN_OFFSET_KM
        self._km, self._value = np.full(len(self.towns), np.inf), np.zeros(len(self.towns))
        self._count, self._sum = 0, 0.0
        lat, lon = self.towns["lat"].to_numpy(), self.towns["lon"].to_numpy()
        self.inside = area.holds(lat, lon)
        self._wholly_inside = self.inside.copy()
        for direction in east_and_north(lat, lon):
            for side in (-1, 1):
                edge = self._points + side * self._radius_km[:, None] * direction
                self._wholly_inside &= area.holds(*lat_lon(edge))

    def add(self, lat: Floats, lon: Floats, values: Floats) -> None:
        """Take in places where the data has people."""
        tree = KDTree(EARTH_RADIUS_KM * unit_vectors(lat, lon), 64, False, balanced_tree=False)
        farthest_km = self._near_km + self._radius_km.max(initial=0)
        km, nearest = tree.query(self._points, distance_upper_bound=farthest_km)
        nearer = km < self._km
        self._km[nearer], self._value[nearer] = km[nearer], values[nearest[nearer]]
        self._count, self._sum = self._count + len(values), self._sum + values.sum()

    @property
    def has_data(self) -> Bools:
        return self._km <= self._near_km

    @property
    def people(self) -> float:
        return float(self._people[self.inside & self.has_data].sum())

    def is_like_real_data(self) -> bool:
        """Whether the values are higher at the towns, as those of invented data are not."""
        seen = self.inside & self.has_data
        mean = self._sum / self._count
        return bool(
            seen.any()
            and np.average(self._value[seen], 0, self._people[seen]) > _TOWN_CONTRAST * mean
        )

    def doubts(self, total: float) -> list[str]:
        """A sentence if the total is far from what the towns suggest."""
        touched = self._km <= self._near_km + self._radius_km
        # Squared, since a country's rural people live far from its largest towns.
        most = self._people[touched] @ self.towns["scale"].to_numpy()[touched] ** 2
        least = self._people[self._wholly_inside & self.has_data].sum()
        if total > _MOST_RATIO * most + _LOCAL_SLACK * np.sqrt(most) + _SLACK_PEOPLE:
            mend = "Check that the values are people, not densities, and that none is a total."
        elif total < _LEAST_RATIO * least - _SLACK_PEOPLE:
            mend = "Check that the values are people, not thousands, households or densities."
        else:
            return []
        return [f"it has {total:,.0f} people where the towns have about {self.people:,.0f}. {mend}"]


def doubts_about_places(
    lat: Floats, lon: Floats, people: Floats, area: Area | Boundary
) -> list[str]:
    """A short list of places is taken to be a selection, and is not checked."""
    points = EARTH_RADIUS_KM * unit_vectors(lat, lon)
    points = np.unique(points[people > 0], axis=0)
    if len(points) < _FEWEST_PLACES:
        return []
    spacing_km = float(np.median(KDTree(points).query(points, k=[3])[0]))
    towns = TownComparison(area, spacing_km)
    towns.add(lat, lon, people)
    return [f"The table of places: {doubt}" for doubt in towns.doubts(people.sum())]


def doubts_about_extent(
    area: Area | Boundary, covers: Callable[[Floats, Floats], Bools], towns: TownComparison
) -> list[str]:
    """A sentence if the tiles stop short of the area, or are blank where it has towns.

    A national grid is not blamed for the foreign land within reach of a station.
    """
    land = _land_in(area)
    land["missing"] = ~covers(land["lat"].to_numpy(), land["lon"].to_numpy())
    listed = towns.towns.assign(missing=~towns.has_data, code=towns.towns["region"].str[:2])
    listed = listed[towns.inside]
    if isinstance(area, Area) and not listed["missing"].all():
        people = listed[~listed["missing"]].groupby("code")["population"].sum()
        own = people.index[people >= _LEAST_COUNTRY_SHARE * people.sum()]
        land, listed = land[land["code"].isin(own)], listed[listed["code"].isin(own)]
    lost = listed[listed["missing"]].sort_values("population", ascending=False)
    names = some_of(list(lost["name"]), 3)
    mend = "Nobody there is counted. Give the missing tiles, or a smaller area."
    if (share := land["missing"].mean()) >= _LEAST_MISSING_SHARE:
        such = f" It misses {names}." if names else ""
        covered = f"{100 * (1 - share):.0f} %" if share < 0.99 else "under 1 %"
        return [f"it covers only {covered} of the land {area.where}.{such} {mend}"]
    if lost["population"].sum() > _LEAST_MISSING_SHARE * listed["population"].sum():
        return [f"it covers only part of the area, and has no people at {names}. {mend}"]
    return []


def _land_in(area: Area | Boundary) -> pd.DataFrame:
    """lat, lon and country code of points spread evenly over the area's land."""
    rim = area.rim()
    grid = Grid.around(*rim, 0.01)
    rows, columns = (np.linspace(x.min(), x.max(), _AREA_SAMPLES) for x in grid.cell_of(*rim))
    lat, lon = grid.centres(*(each.ravel() for each in np.meshgrid(rows, columns)))
    held = np.isfinite(lat)
    held[held] = area.holds(lat[held], lon[held])
    points = locate(lat[held], lon[held]).assign(lat=lat[held], lon=lon[held])
    on_land = points["km_from_land"] == 0
    return points[on_land] if on_land.any() else points
