"""The area to plan, where no boundary is given: everywhere within reach of a station."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from dvbcore.arrays import Bools, Floats
from dvbcore.errors import InputError
from dvbcore.geography.grid import Grid
from dvbcore.geography.sphere import east_and_north, lat_lon, middle, unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM

DEFAULT_REACH_KM = 50.0
MOST_REACH_KM = 2_000.0


class Area:
    def __init__(self, stations: pd.DataFrame, reach_km: float) -> None:
        if not 0 < reach_km <= MOST_REACH_KM:
            raise InputError(
                f"The reach round the stations is {reach_km:g} km. "
                f"Give more than 0 and at most {MOST_REACH_KM:,.0f}."
            )
        self.lat, self.lon = (stations[name].to_numpy(float) for name in ("lat", "lon"))
        self.reach_km = reach_km
        self.centre = middle(self.lat, self.lon)
        self.where = f"within {reach_km:g} km of a station"
        self._angle = reach_km / EARTH_RADIUS_KM
        self._stations = KDTree(unit_vectors(self.lat, self.lon))

    def holds(self, lat: Floats, lon: Floats) -> Bools:
        chord = 2 * np.sin(self._angle / 2)
        gaps, _ = self._stations.query(unit_vectors(lat, lon), distance_upper_bound=chord)
        return np.isfinite(gaps)

    @property
    def area_km2(self) -> float:
        """Roughly."""
        rows, columns = Grid.around(self.lat, self.lon, self.reach_km).cell_of(*self.rim())
        # The rim's squares overshoot the area, by about half for a lone station.
        return len(set(zip(rows, columns, strict=True))) * self.reach_km**2 / 1.5

    def rim(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes of a polygon round each station, just outside its reach."""
        sides = 24
        bearings = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None, None]
        east, north = east_and_north(self.lat, self.lon)
        outwards = np.tan(self._angle) / np.cos(np.pi / sides)
        rim = self._stations.data + outwards * (np.sin(bearings) * east + np.cos(bearings) * north)
        return lat_lon(rim.reshape(-1, 3))
