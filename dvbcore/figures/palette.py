"""One palette and one chart style. Every colour reads on a light page and on a dark one.

The hues are Okabe and Ito's, and ramps also change in lightness, for colour-blind readers.
"""

import html
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import plotly.graph_objects as go

BLUE = "#2B83C6"
SKY = "#7CBDE8"
GREEN = "#009E73"
YELLOW = "#F6E15A"
ORANGE = "#E69F00"
VERMILION = "#D55E00"
PINK = "#CC79A7"
PURPLE = "#62388F"
MAROON = "#7A1F12"
GREY = "#8A9099"
# Gentler tones, for colours that fill much of a map.
SOFT_BLUE = "#62A9DE"
SOFT_ORANGE = "#E8853F"
SOFT_GREY = "#9DA3AB"
PALE_BLUE = "#CBE2F3"
PALE_GREY = "#C5CAD1"

# For lines and bars, in the order to use them. GREY is for baselines.
SERIES = (BLUE, ORANGE, GREEN, PINK, VERMILION, SKY)
# Ramps run from low to high. Pick colours from them with `ramp`.
AMOUNT = ("#FBF0B2", "#9ED4A3", "#3FA7B5", "#2B66AE", "#45308A")
FIELD = ("#FBF0B2", "#F5B041", "#D9622B", "#9C2463", "#3B1565")
BAD = ("#9E2F10", "#E2711D", "#FBC680")
GOOD = ("#CBE4F5", "#6FB2E0", "#1F63A8")


class MapColours(NamedTuple):
    sea: str
    land: str
    coast: str
    ink: str
    halo: str


def map_colours(dark: bool) -> MapColours:
    if dark:
        return MapColours("#111A26", "#2A2F38", "#69727F", "#F4F6F8", "#14181F")
    return MapColours("#E4EDF3", "#FAF9F5", "#97A1AB", "#1B2028", "#FFFFFF")


def rgb(colour: str) -> list[int]:
    """Red, green and blue of "#RRGGBB", from 0 to 255."""
    return list(bytes.fromhex(colour[1:]))


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = rgb(colour)
    return f"rgba({red},{green},{blue},{opacity:g})"


def ramp(stops: Sequence[str], count: int) -> list[str]:
    """`count` evenly spaced colours along a ramp."""
    places = np.linspace(0, len(stops) - 1, count) if count > 1 else [(len(stops) - 1) / 2]
    channels = [np.interp(places, range(len(stops)), c) for c in np.transpose([*map(rgb, stops)])]
    return ["#" + bytes(map(round, colour)).hex().upper() for colour in zip(*channels, strict=True)]


def plain(text: str) -> str:
    """A user's text, safe in a chart's name, label or hover text: plotly reads tags and %{...}."""
    return html.escape(text, quote=False).replace("%{", "%\u200b{")


def styled(figure: "go.Figure", *, x: str = "", y: str = "", height: int = 340) -> "go.Figure":
    """Give a chart the house style and its axis titles. Text and background follow the page."""
    figure.layout.template = None
    figure.update_layout(
        height=height,
        colorway=SERIES,
        paper_bgcolor="rgba(0,0,0,0)",
        plot_bgcolor="rgba(0,0,0,0)",
        margin={"l": 10, "r": 16, "t": 30, "b": 10},
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "title": None},
    )
    axis = {"gridcolor": translucent(GREY, 0.22), "zeroline": False, "automargin": True}
    figure.update_xaxes(title={"text": x, "standoff": 8}, **axis)
    figure.update_yaxes(title={"text": y, "standoff": 14}, **axis)
    return figure
