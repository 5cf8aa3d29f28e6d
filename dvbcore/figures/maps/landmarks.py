"""What tells a reader where they are: coasts, region borders, relief and towns.

These are drawn over the testpoints, which would hide them, and do not change with the plan.
"""

import json
import threading
from functools import lru_cache

import cachetools
import numpy as np
import pandas as pd
import shapely

from dvbcore.arrays import Floats
from dvbcore.figures.maps import frame as frames
from dvbcore.figures.maps.frame import Frame
from dvbcore.figures.maps.relief import Relief, relief
from dvbcore.figures.maps.scene import Scene
from dvbcore.geography import backdrop
from dvbcore.geography.regions import region_outlines
from dvbcore.model.terrain import Terrain

# As multiples of the view that fits the network.
LAND_BEYOND_VIEW, _DETAIL_BEYOND_VIEW = 2.6, 1.3
_MOST_TOWNS, _MOST_FAR_TOWNS = 7_000, 200
# A town in the network is named before one outside it that is up to this many times as large.
_INSIDE_WEIGHT, _SQUARE_PX = 20, 16
# Regions have their own coasts, which differ from the land's by up to this many degrees.
_COAST_SLACK = 0.025


def landmarks_json(scene: Scene, frame: Frame) -> str:
    """`coasts` and `borders` as lines of [lon, lat], `towns` as [lon, lat, name] in the order to
    name them, and `relief`, which is null where the network has no terrain."""
    side_px = max(_SQUARE_PX, 2 * (scene.cell_km or 0) * float(frame.px_per_km(frame.lat)))
    inhabited = np.unique(_squares(scene.testpoints, frame, side_px)).tobytes()
    return _as_json(frame, relief_in(scene, frame), side_px, inhabited)


def _squares(places: pd.DataFrame, frame: Frame, side_px: float) -> np.ndarray:
    """Which square of the fitted map each place lies in."""
    x, y = frame.project(places["lat"], frame.unwrapped(places["lon"]))
    return x // side_px + 1j * (y // side_px)


@lru_cache(maxsize=16)
def _as_json(frame: Frame, hills: Relief | None, side_px: float, inhabited: bytes) -> str:
    near = backdrop.towns_in(frame.bounds(_DETAIL_BEYOND_VIEW), _MOST_TOWNS)
    far = backdrop.towns_in(frame.bounds(LAND_BEYOND_VIEW), _MOST_FAR_TOWNS)
    is_inside = np.isin(_squares(near, frame, side_px), np.frombuffer(inhabited, complex))
    rank = near["population"].to_numpy() * np.where(is_inside, _INSIDE_WEIGHT, 1)
    near = near.iloc[np.argsort(-rank, kind="stable")]
    towns = [
        town
        for table in (near, far.drop(near.index, errors="ignore"))
        for town in table[["lon", "lat", "name"]].round(3).to_numpy().tolist()
    ]
    landmarks = {
        "coasts": [line.round(3).tolist() for line in coasts(frame, LAND_BEYOND_VIEW)],
        "borders": [line.round(3).tolist() for line in borders(frame)],
        "towns": towns,
        "relief": hills and hills._asdict(),
    }
    return json.dumps(landmarks, separators=(",", ":"))


def coasts(frame: Frame, scale: float) -> list[Floats]:
    """The outlines of the countries, without the edges at which they were cut off."""
    lines = shapely.MultiLineString(frames.land(frame, scale))
    inside = shapely.clip_by_rect(lines, *frame.bounds(0.99 * scale))
    return [shapely.get_coordinates(line) for line in shapely.get_parts(inside)]


@lru_cache(maxsize=16)
def borders(frame: Frame) -> list[Floats]:
    """The stretches of the regions' outlines that have one country's land on both sides."""
    outlines = region_outlines(frame.bounds(_DETAIL_BEYOND_VIEW))
    countries = [shapely.Polygon(ring) for ring in frames.land(frame, LAND_BEYOND_VIEW)]
    if not outlines or not countries:
        return []
    ends = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in outlines])
    along = (ends[:, 1] - ends[:, 0]) @ [1, 1j]
    aside = _COAST_SLACK * 1j * np.exp(1j * np.angle(along))
    left, right = (ends.mean(axis=1) @ [1, 1j] + side * aside for side in (1, -1))
    inland = np.zeros(len(ends), np.bool_)
    for country in countries:
        shapely.prepare(country)
        one_side = np.flatnonzero(shapely.contains_xy(country, left.real, left.imag))
        inland[one_side] |= shapely.contains_xy(country, right[one_side].real, right[one_side].imag)
    # Neighbours each bring the border between them.
    stretches = shapely.normalize(shapely.linestrings(ends[inland]))
    once = np.unique(shapely.get_coordinates(stretches).reshape(-1, 4), axis=0).reshape(-1, 2, 2)
    joined = shapely.line_merge(shapely.MultiLineString(list(once)))
    return [shapely.get_coordinates(line) for line in shapely.get_parts(joined)]


def relief_in(scene: Scene, frame: Frame) -> Relief | None:
    return None if scene.terrain is None else _relief(scene.terrain, frame)


@cachetools.cached(
    cachetools.LRUCache(8), lambda terrain, frame: (terrain.fingerprint, frame), threading.Lock()
)
def _relief(terrain: Terrain, frame: Frame) -> Relief:
    return relief(terrain, frame.bounds(_DETAIL_BEYOND_VIEW))
