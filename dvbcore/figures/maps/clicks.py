"""What lies under a click on a map."""

from typing import NamedTuple

import numpy as np

from dvbcore.figures.maps.frame import Frame
from dvbcore.figures.maps.scene import Scene
from dvbcore.geography.sphere import near_longitude

# A small marker is hard to hit exactly.
_STATION_SLACK_PX, _LEAST_STATION_PX, _DOT_SLACK_PX = 1.5, 4.5, 6
_HALF_DIAGONAL = 0.5**0.5


class Click(NamedTuple):
    """Where it fell, and the row of the station or else the testpoint there, if there is one."""

    lat: float
    lon: float
    station: int | None = None
    testpoint: int | None = None


def click_at(scene: Scene, lat: float, lon: float, zoom: float) -> Click:
    view = Frame(lat, lon, zoom, 0, 0)
    click = Click(round(lat, 4), round(float(near_longitude(np.array(lon), 0.0)), 4))
    stations, drawn = scene.stations, scene.drawn
    gaps_px = np.hypot(*view.project(stations["lat"], view.unwrapped(stations["lon"])))
    reach_px = np.maximum(scene.station_radius_px + _STATION_SLACK_PX, _LEAST_STATION_PX)
    if (hit := gaps_px <= reach_px).any():
        return click._replace(station=int(np.where(hit, gaps_px, np.inf).argmin()))
    gaps_px = np.hypot(*view.project(drawn.lat, view.unwrapped(drawn.lon)))
    if drawn.cell_km is None:
        reach_px = scene.dot_radius_px + _DOT_SLACK_PX
    else:
        reach_px = np.maximum(_HALF_DIAGONAL * drawn.cell_km * view.px_per_km(lat), _DOT_SLACK_PX)
    if (hit := gaps_px <= reach_px).any():
        return click._replace(testpoint=int(drawn.rows[np.where(hit, gaps_px, np.inf).argmin()]))
    return click
