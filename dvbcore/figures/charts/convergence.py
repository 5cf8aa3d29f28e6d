"""Coverage against time, for searches that had the same budget."""

import re
from collections.abc import Mapping

import plotly.graph_objects as go

from dvbcore.figures import palette
from dvbcore.model.result import Result, TracePoint
from dvbcore.studies import methods

_COLOURS = {
    methods.FAST: palette.BLUE,
    methods.ADAPTED: palette.ORANGE,
    methods.EXACT: palette.GREEN,
    methods.LITERAL: palette.PINK,
}
_BIG_M_COLOUR = palette.VERMILION
_SAME_POINTS = 1e-9
_TRIM = "Final trim"


def convergence(
    results: Mapping[str, Result], full_power_percent: float, seconds: float, height: int = 300
) -> go.Figure:
    """A stepped line for each search, dashed if nominal, and a faint one for a useful bound.

    What the final trim adds is drawn apart. The seeds of one method share an entry in the legend.
    """
    figure, drawn = go.Figure(), {name: each for name, each in results.items() if each.trace}
    groups: dict[str, list[Result]] = {}
    for name, result in drawn.items():
        groups.setdefault(re.sub(r", seed \d+$", "", name), []).append(result)
    for name, group in groups.items():
        _add_method(figure, palette.plain(name), group)
    longest = max([seconds, *(result.seconds for result in results.values())]) or 1
    figure.add_scatter(
        x=[0, longest],
        y=[full_power_percent] * 2,
        name="Full power",
        mode="lines",
        line={"color": palette.GREY, "width": 1.5, "dash": "dot"},
    )
    if any(result.trim_gain_points > _SAME_POINTS for result in drawn.values()):
        marker = {"symbol": "diamond-open", "size": 9, "color": palette.GREY}
        figure.add_scatter(x=[None], y=[None], name=_TRIM, mode="markers", marker=marker)
    figure.update_traces(hovertemplate="%{y:.2f} % at %{x:.1f} s")
    figure.update_layout(showlegend=True, uirevision="kept", hoverlabel={"namelength": -1})
    if not results:
        figure.update_yaxes(range=[0, 100])
    elif any(result.options.unaided for result in drawn.values()):
        figure.update_yaxes(range=_range_of_ends(list(drawn.values()), full_power_percent))
    x_title = "Seconds of search"
    if any(result.has_useful_bound for result in drawn.values()):
        x_title += " (faint lines: the most that any plan could cover)"
    return palette.styled(figure, x=x_title, y="People covered (%)", height=height)


def _add_method(figure: go.Figure, label: str, runs: list[Result]) -> None:
    colour = _COLOURS.get(methods.method_of(runs[0].options), _BIG_M_COLOUR)
    steps = {"shape": "hv", "dash": "dash" if runs[0].options.nominal else "solid"}
    ended_empty = not any(run.status == "running" or methods.returned_a_plan(run) for run in runs)
    for number, run in enumerate(runs):
        common = {"legendgroup": label, "showlegend": False}
        if run.has_useful_bound:
            times, _, bound = zip(*run.trace, strict=True)
            faint = steps | {"color": palette.translucent(colour, 0.45), "width": 1}
            figure.add_scatter(
                x=times, y=bound, name=f"{label}: bound", mode="lines", line=faint, **common
            )
        times, coverage, _ = zip(*_search_trace(run), strict=True)
        figure.add_scatter(
            x=times,
            y=coverage,
            name=label + " (no plan)" * ended_empty,
            mode="lines+markers",
            line=steps | {"color": colour, "width": 2.5 if len(runs) == 1 else 1.5},
            marker={"size": [0] * (len(times) - 1) + [8], "opacity": 1, "line": {"width": 0}},
            legendgroup=label,
            showlegend=number == 0,
        )
        if run.trim_gain_points > _SAME_POINTS:
            figure.add_scatter(
                x=[times[-1], run.seconds],
                y=[coverage[-1], run.coverage_percent],
                name=f"{label}: {_TRIM.lower()}",
                mode="lines+markers",
                line={"color": colour, "width": 1, "dash": "dot"},
                marker={"symbol": "diamond-open", "size": [0, 9], "opacity": 1},
                **common,
            )


def _search_trace(result: Result) -> list[TracePoint]:
    """The trace up to the trim. A result that did not record when that began has only its gain."""
    if result.search_seconds is None and result.trim_gain_points <= _SAME_POINTS:
        return list(result.trace)
    percent, end = methods.search_percent(result), result.search_seconds
    if end is None:
        later = (p.seconds for p in result.trace if p.coverage_percent > percent + _SAME_POINTS)
        end = next(later, result.seconds)
    points = [point for point in result.trace if point.seconds < end]
    return [*points, TracePoint(end, percent, result.bound_percent)]


def _range_of_ends(results: list[Result], full_power_percent: float) -> list[float]:
    """Unaided runs begin with nobody covered, which would leave no room for the differences."""
    found = [result for result in results if methods.returned_a_plan(result)]
    bounds = (result.bound_percent for result in results if result.has_useful_bound)
    low = min([full_power_percent, *map(methods.search_percent, found)])
    high = max([full_power_percent, *bounds, *(result.coverage_percent for result in found)])
    margin = 0.08 * (high - low) + 0.5
    return [low - margin, high + margin]
