"""What was read from a station list, checked against the world."""

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats
from dvbcore.errors import some_of
from dvbcore.geography.whereabouts import describe_location, in_the_sea, km_out_to_sea

# Below this height, a mast and the ground under it may be alike by chance.
_LOW_GROUND_M = 100


def where_it_lies(stations: pd.DataFrame) -> str:
    """Such as "206 stations, Wales and western England"."""
    count = "1 station" if len(stations) == 1 else f"{len(stations):,} stations"
    return f"{count}, {describe_location(stations['lat'], stations['lon'])}"


def sites_in_the_sea(stations: pd.DataFrame) -> list[str]:
    wet = stations[in_the_sea(stations["lat"], stations["lon"])]
    if wet.empty:
        return []
    km = km_out_to_sea(wet["lat"], wet["lon"]).max()
    names = list((wet["id"] + " " + wet["name"]).str.strip())
    return [
        f"In the sea, up to {km:,.0f} km from land: {some_of(names)}. Are the positions right? "
        "Check their signs and their projection."
    ]


def masts_like_the_ground(stations: pd.DataFrame, ground_m: Floats) -> list[str]:
    """Antenna heights that follow the terrain's are heights above sea."""
    mast = stations["antenna_height_m"].to_numpy()
    both = (mast > 0) & (ground_m > _LOW_GROUND_M)
    mast, ground_m = mast[both], ground_m[both]
    if both.sum() < 3 or np.mean((mast > 0.8 * ground_m) & (mast < ground_m + 350)) < 0.9:
        return []
    if np.median(mast) < 2 * _LOW_GROUND_M:
        return []
    return [
        f"The antennas are typically {np.median(mast):,.0f} m high, on ground that is "
        f"{np.median(ground_m):,.0f} m above sea. Are those heights above sea level? If so, say "
        "what they are (--heights above-sea, or ground)."
    ]
