"""The area to plan as a map, with the stations that will serve it."""

import dataclasses

import pandas as pd
import pydeck as pdk

from dvbcore.figures.maps.deck import deck
from dvbcore.figures.maps.scene import station_scene
from dvbcore.geography.boundary import Boundary

_OUTLINE = [0, 114, 178]


def area_deck(
    boundary: Boundary, stations: pd.DataFrame, *, dark: bool, width: int, height: int
) -> pdk.Deck:
    west, south, east, north = boundary.bounds
    # Testpoints with no shading are not drawn, but the view is fitted to them.
    corners = pd.DataFrame({"lat": [south, north], "lon": [west, east], "population": 0.0})
    sites = stations if len(stations) else pd.DataFrame(columns=["id", "name", "lat", "lon"])
    scene = dataclasses.replace(station_scene(sites), testpoints=corners)
    picture = deck(scene, dark=dark, width=width, height=height)
    outlines = pdk.Layer(
        "PathLayer",
        [[ring.tolist()] for ring in boundary.outlines()],
        id="area",
        get_path="this[0]",
        get_color=_OUTLINE,
        width_min_pixels=1.5,
    )
    picture.layers.insert(0, outlines)
    return picture
