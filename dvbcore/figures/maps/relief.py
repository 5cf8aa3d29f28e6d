"""A terrain's hills as a transparent picture, to lay over a map."""

import base64
import io
from typing import NamedTuple

import numpy as np

from dvbcore.figures.maps.frame import latitude, northing
from dvbcore.geography.backdrop import Bounds
from dvbcore.model.geometry import KM_PER_DEGREE
from dvbcore.model.terrain import Terrain

_MOST_PIXELS = 1_000
_TONES = 15  # of shadow, and as many of light
# Opacity of the steepest slopes, out of 255. More would hide the colours under them.
_SHADOW, _LIGHT = 92, 70
# Gentler slopes than this are not drawn at full strength, or a plain would look like mountains.
_LEAST_FULL_SLOPE = 0.04


class Relief(NamedTuple):
    """A PNG as a data address, which spans `bounds` in Web Mercator."""

    address: str
    bounds: Bounds


def relief(terrain: Terrain, bounds: Bounds) -> Relief:
    """Lit from the north-west, as maps are."""
    from PIL import Image
    from scipy.ndimage import gaussian_filter

    west, south, east, north = bounds
    top, bottom = float(northing(north)), float(northing(south))
    metres_per_degree = 1_000 * KM_PER_DEGREE * np.cos(np.radians((south + north) / 2))
    step = max(
        max(east - west, top - bottom) / _MOST_PIXELS, terrain.pixel_m / 3 / metres_per_degree
    )
    lon = _middles(west, east, step)
    lat = latitude(_middles(top, bottom, step))
    heights = terrain.heights_at(*np.broadcast_arrays(lat[:, None], lon))
    blur = max(0.7, terrain.pixel_m / 2 / (step * metres_per_degree))
    southwards, eastwards = np.gradient(gaussian_filter(heights, blur), step * metres_per_degree)
    lit = np.nan_to_num(southwards + eastwards)
    full = max(float(np.percentile(abs(lit), 98)), _LEAST_FULL_SLOPE)
    tones = _TONES + np.round(_TONES * np.tanh(lit / full))

    picture = Image.fromarray(tones.astype(np.uint8))
    picture.putpalette([0, 0, 0] * _TONES + [255, 255, 255] * (_TONES + 1))
    opacity = np.interp(range(2 * _TONES + 1), [0, _TONES, 2 * _TONES], [_SHADOW, 0, _LIGHT])
    picture.save(stored := io.BytesIO(), "PNG", transparency=bytes(opacity.astype(np.uint8)))
    return Relief("data:image/png;base64," + base64.b64encode(stored.getvalue()).decode(), bounds)


def _middles(start: float, end: float, step: float) -> np.ndarray:
    edges = np.linspace(start, end, max(3, round(abs(end - start) / step)))
    return (edges[1:] + edges[:-1]) / 2
