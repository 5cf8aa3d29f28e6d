"""The pictures of a stress test: the spread of coverage, and each place's probability."""

import numpy as np
import plotly.graph_objects as go

from dvbcore.figures import palette
from dvbcore.figures.maps.shading import Shading, by_class
from dvbcore.studies.estimates import share_interval
from dvbcore.studies.stress.result import ACCEPTABLE, GOOD, PlanUnderStress, Stress
from dvbcore.wording import covered_axis

_CLASSES = {
    "under 70 %": palette.VERMILION,
    "70 to 95 %, acceptable": palette.YELLOW,
    "95 % or more, good": palette.SKY,
}


def distribution_chart(stress: Stress) -> go.Figure:
    """A histogram for each plan of the people covered in a draw, with its 5th percentile."""
    percents = [stressed.totals.people * stressed.percent_per_person for stressed in stress.plans]
    low, high = np.min(percents), np.max(percents)
    # Bins suit the spread of one plan, however far apart the plans lie.
    width = max(max(map(np.ptp, percents)) / 28, (high - low) / 300, 0.002)
    figure = go.Figure()
    for n, (stressed, percent) in enumerate(zip(stress.plans, percents, strict=True)):
        colour = palette.SERIES[n % len(palette.SERIES)]
        bins = ((percent - low) / width).astype(int)
        share = 100 * np.bincount(bins - bins.min()) / len(percent)
        edges = low + width * np.arange(bins.min(), bins.max() + 2)
        figure.add_scatter(
            name=palette.plain(stressed.name),
            x=np.repeat(edges, 2).tolist(),
            y=[0, *np.repeat(share, 2).tolist(), 0],
            mode="lines",
            line={"color": colour, "width": 1.5},
            fill="tozeroy",
            fillcolor=palette.translucent(colour, 0.3),
            hovertemplate="%{x:.2f} % covered: %{y:.1f} % of draws",
        )
        figure.add_scatter(
            x=[stressed.fifth_percentile.value * stressed.percent_per_person] * 2,
            y=[0, 1.08 * float(share.max())],
            mode="lines",
            line={"color": colour, "dash": "dash", "width": 1.5},
            showlegend=False,
            hovertemplate="5th percentile: %{x:.2f} %<extra></extra>",
        )
    palette.styled(
        figure,
        x=f"{covered_axis(stress.request.rule)}; dashes mark the 5th percentile",
        y="Share of draws (%)",
        height=400,
    )
    return figure.update_layout(showlegend=True).update_yaxes(rangemode="tozero")


def probability_shading(stressed: PlanUnderStress) -> Shading:
    """The classes that broadcasters use. The legend gives each class's share of the people."""
    probability = stressed.probability
    classes = np.digitize(probability, [ACCEPTABLE, GOOD])
    shares = np.bincount(classes, stressed.instance.population, 3) * stressed.percent_per_person
    legend = {
        f"{label} ({share:.1f} % of people)": colour
        for (label, colour), share in zip(_CLASSES.items(), shares, strict=True)
    }
    notes = [
        f"{100 * p:.1f} % (95 % interval {100 * low:.1f} to {100 * high:.1f} %)"
        for p, low, high in zip(
            probability, *share_interval(stressed.totals.hits, stressed.draws), strict=True
        )
    ]
    return by_class("Chance of coverage", classes, legend, notes)
