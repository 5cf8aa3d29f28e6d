"""Antenna patterns as a polar plot, with north at the top."""

import math
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from dvbcore.figures import palette

_RING_DB = 10
# The middle of the plot lies a ring under the deepest value, within these depths.
_LEAST_DEPTH_DB, _MOST_DEPTH_DB = 20, 40
_COMPASS = ("N", "45°", "E", "135°", "S", "225°", "W", "315°")


def pattern_chart(patterns: Mapping[str, ArrayLike], height: int = 380) -> go.Figure:
    """Each named pattern: dB under the maximum, evenly spaced clockwise from north.

    An empty one radiates equally all round. Between its values a pattern is linear in dB.
    """
    losses = {name: np.atleast_1d(np.asarray(db, float)) for name, db in patterns.items()}
    deepest_db = max((db.max(initial=0) for db in losses.values()), default=0)
    depth_db = _RING_DB * (math.floor(deepest_db / _RING_DB) + 1)
    depth_db = min(max(depth_db, _LEAST_DEPTH_DB), _MOST_DEPTH_DB)
    figure = go.Figure()
    for number, (name, given) in enumerate(losses.items()):
        given = given if given.size else np.zeros(1)
        azimuths = np.linspace(0, 360, given.size, endpoint=False)
        bearings = np.union1d(np.arange(0, 361, 2), azimuths)
        loss_db = np.interp(bearings, azimuths, given, period=360)
        colour = palette.SERIES[number % len(palette.SERIES)]
        figure.add_scatterpolar(
            theta=bearings,
            r=-np.minimum(loss_db, depth_db),
            customdata=loss_db,
            name=palette.plain(name),
            mode="lines",
            line={"color": colour, "width": 2},
            fill="toself",
            fillcolor=palette.translucent(colour, 0.12),
            hoveron="points",
            hovertemplate="%{customdata:.1f} dB down at %{theta}<extra></extra>",
        )
    grid = dict.fromkeys(("gridcolor", "linecolor"), palette.translucent(palette.GREY, 0.35))
    return palette.styled(figure, height=height).update_layout(
        showlegend=True,
        margin={"l": 30, "r": 30, "t": 50, "b": 30},
        legend={"y": 1.07},
        polar={
            "bgcolor": "rgba(0,0,0,0)",
            "angularaxis": {
                "direction": "clockwise",
                "rotation": 90,
                "tickvals": list(range(0, 360, 45)),
                "ticktext": _COMPASS,
                **grid,
            },
            "radialaxis": {"range": [-depth_db, 0], "dtick": _RING_DB, "ticksuffix": " dB", **grid}
            | {"angle": 67.5, "tickangle": 67.5, "showline": False},
        },
    )
