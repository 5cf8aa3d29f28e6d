"""Coverage against time, for searches that had the same budget."""

from collections.abc import Mapping

import plotly.graph_objects as go

from dvbcore.figures import palette
from dvbcore.model.result import Result

_METHOD_COLOURS = {"fast": palette.BLUE, "matheuristic": palette.ORANGE, "exact": palette.GREEN}


def convergence(
    results: Mapping[str, Result], full_power_percent: float, seconds: float, height: int = 300
) -> go.Figure:
    """A stepped line for each result, dashed if nominal, with its bound as a faint line above."""
    figure = go.Figure()
    for name, result in results.items():
        if not result.trace:
            continue
        times, coverage, bound = zip(*result.trace, strict=True)
        colour, label = _METHOD_COLOURS[result.method], palette.plain(name)
        dash = "dash" if result.options.nominal else "solid"
        figure.add_scatter(
            x=times,
            y=bound,
            name=f"{label}: bound",
            mode="lines",
            line={
                "color": palette.translucent(colour, 0.45),
                "width": 1,
                "shape": "hv",
                "dash": dash,
            },
            legendgroup=label,
            showlegend=False,
        )
        figure.add_scatter(
            x=times,
            y=coverage,
            name=label,
            mode="lines+markers",
            line={"color": colour, "width": 2.5, "shape": "hv", "dash": dash},
            marker={"size": [0] * (len(times) - 1) + [8], "opacity": 1, "line": {"width": 0}},
            legendgroup=label,
        )
    longest = max([seconds, *(result.seconds for result in results.values())]) or 1
    figure.add_scatter(
        x=[0, longest],
        y=[full_power_percent] * 2,
        name="Full power",
        mode="lines",
        line={"color": palette.GREY, "width": 1.5, "dash": "dot"},
    )
    figure.update_traces(hovertemplate="%{y:.2f} % at %{x:.1f} s")
    figure.update_layout(showlegend=True, uirevision="kept", hoverlabel={"namelength": -1})
    if not results:
        figure.update_yaxes(range=[0, 100])
    x_title = "Seconds of search (faint lines: the most that any plan could cover)"
    return palette.styled(figure, x=x_title, y="People covered (%)", height=height)
