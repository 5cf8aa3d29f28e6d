"""The radio-climatic zones of a terrain: sea, coastal land and inland (section 3.3)."""

import math
from weakref import WeakKeyDictionary

import numpy as np
from scipy import ndimage

from dvbcore.geography.relief import Zones
from dvbcore.model.terrain import METRES_PER_LEVEL, Terrain
from dvbcore.radio.p1812.inputs import COASTAL_LAND, INLAND, SEA

COASTAL_HEIGHT_M, COASTAL_REACH_KM = 100, 50
_MOST_ZONES_ACROSS = 1_500

_known: WeakKeyDictionary[Terrain, Zones] = WeakKeyDictionary()


def zones_of(terrain: Terrain) -> Zones:
    if terrain not in _known:
        _known[terrain] = _zones(terrain)
    return _known[terrain]


def _zones(terrain: Terrain) -> Zones:
    stride = math.ceil(max(terrain.sea.shape) / _MOST_ZONES_ACROSS)
    middles = tuple(slice(min(stride, size) // 2, None, stride) for size in terrain.sea.shape)
    sea = terrain.sea[middles]
    codes = np.full(sea.shape, INLAND, np.uint8)
    if sea.any():
        to_sea_km = stride * ndimage.distance_transform_edt(~sea, sampling=_pixel_km(terrain))
        low = terrain.levels[middles] < COASTAL_HEIGHT_M / METRES_PER_LEVEL
        codes[low & (to_sea_km <= COASTAL_REACH_KM)] = COASTAL_LAND
        codes[sea] = SEA
    return Zones(codes, stride)


def _pixel_km(terrain: Terrain) -> list[float]:
    """The height and width of a pixel, which differ in a grid of degrees."""
    row, column = (size // 2 - 1 for size in terrain.rows.shape)
    per_node = np.array(
        [
            math.hypot(at[row + 1, column] - at[row, column], at[row, column + 1] - at[row, column])
            for at in (terrain.rows, terrain.columns)
        ]
    )
    shape = per_node.max() / per_node if (per_node > 0).all() else np.ones(2)
    return list(terrain.pixel_m / 1000 * shape)
