"""Which towns a map names, and where each name goes so that it hides little."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dvbcore.figures.maps.frame import Frame
from dvbcore.figures.maps.scene import Scene
from dvbcore.geography import backdrop

_MOST_TOWNS = 14
_LETTER_PX, _LINE_PX = 6.2, 14
# Not on the town itself, where a station often stands.
_CLEARANCE_PX = 15
_STATION_PX = 4


class TownLabel(NamedTuple):
    """The name's middle lies `offset_px` right of and below its town."""

    lon: float
    lat: float
    name: str
    offset_px: tuple[int, int]


def town_labels(scene: Scene, frame: Frame) -> list[TownLabel]:
    """The largest towns in view. Powers play no part, so names stay put when a plan changes."""
    x, y = frame.project(scene.stations["lat"], frame.unwrapped(scene.stations["lon"]))
    labels: list[TownLabel] = []
    taken: list[tuple[float, float, float]] = []

    def is_free(at_x: float, at_y: float, half: float) -> bool:
        room_x, room_y = min(at_x, frame.width - at_x), min(at_y, frame.height - at_y)
        touching = (
            abs(at_x - a) < half + other and abs(at_y - b) <= _LINE_PX for a, b, other in taken
        )
        return room_x > half and room_y > _LINE_PX / 2 and not any(touching)

    for lon, lat, name in _largest_towns(frame):
        town_x, town_y = map(float, frame.project(lat, lon))
        half = len(name) * _LETTER_PX / 2
        hidden = {}
        for right, down in _offsets(half):
            if is_free(town_x + right, town_y + down, half):
                across = abs(x - town_x - right) < half + _STATION_PX
                along = abs(y - town_y - down) < _LINE_PX / 2 + _STATION_PX
                hidden[right, down] = np.count_nonzero(across & along)
        if hidden:
            right, down = min(hidden, key=hidden.__getitem__)
            labels.append(TownLabel(lon, lat, name, (right, down)))
            taken.append((town_x + right, town_y + down, half))
    return labels


def _offsets(half_px: float) -> list[tuple[int, int]]:
    """Above, below, right and left, in order of preference."""
    beside = round(half_px + _CLEARANCE_PX - _LINE_PX / 2)
    return [(0, -_CLEARANCE_PX), (0, _CLEARANCE_PX), (beside, 0), (-beside, 0)]


@lru_cache(maxsize=32)
def _largest_towns(frame: Frame) -> list[tuple[float, float, str]]:
    named = backdrop.town_labels(frame.bounds(0.96), _MOST_TOWNS).round(4)
    return list(zip(named["lon"], named["lat"], named["name"], strict=True))
