"""The towns near some positions: the evidence on whether they were read right."""

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.geography.sphere import lat_lon
from dvbcore.geography.towns import nearest_towns, world_towns

_SAMPLE = 200
_NOWHERE_KM = 20_000.0


def from_towns_km(points: Floats) -> float:
    """The median distance from these unit vectors to a town. One that is NaN is far from all."""
    sample = points[:: 1 + len(points) // _SAMPLE]
    km = np.full(len(sample), _NOWHERE_KM)
    if (placed := np.isfinite(sample).all(axis=1)).any():
        km[placed] = nearest_towns(*lat_lon(sample[placed]), 1)[0][:, 0]
    return float(np.median(km))


def whereabouts(lat: float, lon: float) -> str:
    km, rows = nearest_towns(np.array([lat]), np.array([lon]), 1)
    name = world_towns()["name"].iloc[rows[0, 0]]
    return f"is at {lat:.3f}, {lon:.3f}, {km[0, 0]:,.0f} km from {name}"
