"""A square grid in a map projection, and people gathered into its cells."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pyproj import CRS

from dvbcore.arrays import Floats, Ints
from dvbcore.geography.projections import from_degrees, to_degrees
from dvbcore.geography.sphere import middle
from dvbcore.model.geometry import EARTH_RADIUS_KM


@dataclass(frozen=True)
class Grid:
    """Squares of `cell_km` in a projection in metres, with a corner at `origin`."""

    crs: CRS
    cell_km: float
    origin: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def around(cls, lat: Floats, lon: Floats, cell_km: float) -> "Grid":
        """An equal-area grid that faces north in the middle of some places."""
        mid_lat, mid_lon = middle(lat, lon)
        centre = {"lat_0": round(mid_lat, 2), "lon_0": round(mid_lon, 2)}
        return cls(CRS(proj="laea", R=1000 * EARTH_RADIUS_KM, **centre), cell_km)

    def cell_of(self, lat: Floats, lon: Floats) -> tuple[Ints, Ints]:
        """The row (counted southwards) and column of the cell that holds each place."""
        x, y = from_degrees(self.crs, lat, lon)
        row, column = np.floor(np.array([self.origin[1] - y, x - self.origin[0]]) / self._side_m)
        return row.astype(int), column.astype(int)

    def centres(self, row: Ints, column: Ints) -> tuple[Floats, Floats]:
        """Latitudes and longitudes, to about a metre."""
        x = self.origin[0] + (column + 0.5) * self._side_m
        y = self.origin[1] - (row + 0.5) * self._side_m
        lat, lon = to_degrees(self.crs, x, y)
        return lat.round(5), lon.round(5)

    def gather(self, lat: Floats, lon: Floats, population: Floats) -> pd.Series:
        """The people in each cell that holds a place, by (row, column)."""
        return pd.Series(population).groupby(list(self.cell_of(lat, lon))).sum()

    def testpoints(self, gathered: pd.Series) -> pd.DataFrame:
        """A row with a new id for each gathered cell, from the north-west."""
        lat, lon = self.centres(*(gathered.index.get_level_values(n).to_numpy() for n in (0, 1)))
        digits = len(str(len(gathered)))
        ids = [f"T{number:0{digits}}" for number in range(1, len(gathered) + 1)]
        return pd.DataFrame({"id": ids, "lat": lat, "lon": lon, "population": gathered.to_numpy()})

    @property
    def _side_m(self) -> float:
        return 1000 * self.cell_km
