"""The world's towns of about 500 people or more, from the GeoNames extract in the package."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

TOWNS_FILE = Path(__file__).parent / "data" / "towns.npz"
TOWNS_CREDIT = "GeoNames (CC BY 4.0)"
STEPS_PER_DEGREE = 1_000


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
