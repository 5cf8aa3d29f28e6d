"""The points of a profile that stand highest against the direct ray between the two antennas.

These searches are most of the method's time. A search for the greatest of some floats does not
vectorise, but one for the greatest integer does, and positive floats sort as their bits do. So
each value becomes an integer whose lowest bits are its index.
"""

import math
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.compiled import inner_kernel, vector_kernel

_INDEX_BITS = 2**22 - 1


class Ray(NamedTuple):
    """Between antennas at these altitudes, over an earth of this radius, which may be infinite."""

    start: float
    end: float
    earth_radius: float


class Obstacles(NamedTuple):
    """Indices: of each antenna's horizon, and of the highest point. All are 0 in line of sight."""

    first: int
    last: int
    highest: int


@inner_kernel
def rise_at(distances: Floats, heights: Floats, ray: Ray, index: int) -> float:
    """How far a point stands above the ray."""
    length, behind = distances[-1], distances[index]
    bulge = 500 / ray.earth_radius * behind * (length - behind)
    return heights[index] + bulge - ray.start - (ray.end - ray.start) * behind / length


@vector_kernel
def obstacles_of(distances: Floats, heights: Floats, ray: Ray) -> Obstacles:
    length, bulge, between = distances[-1], 500 / ray.earth_radius, heights[1:-1]
    slope, places = (ray.end - ray.start) / length, distances[1:-1]
    first = last = highest = 0
    for index in range(len(between)):
        behind, ahead = places[index], length - places[index]
        rise = between[index] + bulge * behind * ahead - ray.start - slope * behind
        per_span = rise / (behind * ahead)
        first = max(first, _sort_key(per_span * ahead, index + 1))
        last = max(last, _sort_key(per_span * behind, index + 1))
        highest = max(highest, _sort_key(rise, index + 1))
    return Obstacles(first & _INDEX_BITS, last & _INDEX_BITS, highest & _INDEX_BITS)


@vector_kernel
def nearest_to_ray(distances: Floats, heights: Floats, ray: Ray) -> int:
    """In line of sight, the point with the greatest diffraction parameter ν (15)."""
    length, bulge, between = distances[-1], 500 / ray.earth_radius, heights[1:-1]
    slope, places = (ray.end - ray.start) / length, distances[1:-1]
    nearest = _sort_key(math.inf, 1)
    for index in range(len(between)):
        span = places[index] * (length - places[index])
        rise = between[index] + bulge * span - ray.start - slope * places[index]
        nearest = min(nearest, _sort_key(abs(rise * rise / span), index + 1))
    return nearest & _INDEX_BITS


@inner_kernel
def _sort_key(value: float, index: int) -> int:
    return int(np.float64(value).view(np.int64)) & ~_INDEX_BITS | index
