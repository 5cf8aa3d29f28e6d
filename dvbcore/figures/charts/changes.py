"""Coverage against the number of changes, the order of work, and a change of antenna pattern."""

from collections.abc import Sequence

import plotly.graph_objects as go

from dvbcore.coverage import Coverage
from dvbcore.figures import palette
from dvbcore.figures.charts.patterns import pattern_chart
from dvbcore.model.result import Result
from dvbcore.studies.changes.curve import allowed_changes
from dvbcore.studies.changes.order import WorkOrder
from dvbcore.studies.plans.changes import ChangeList
from dvbcore.wording import covered_axis

_MOST_TICKS = 25


def changes_curve_chart(before: Coverage, curve: Sequence[Result], height: int = 360) -> go.Figure:
    """From the plan that changes count from. Each point's `customdata` is its K, for clicks."""
    points = {0: before.percent} | {allowed_changes(x): x.coverage_percent for x in curve}
    figure = go.Figure()
    figure.add_scatter(
        x=list(points),
        y=list(points.values()),
        customdata=[[count] for count in points],
        name="Best plan found",
        mode="lines+markers",
        line={"color": palette.BLUE, "width": 2.5},
        marker_size=9,
        hovertemplate="%{y:.2f} % with at most %{x} changes<extra></extra>",
    )
    y = covered_axis(before.rule_name)
    palette.styled(figure, x="Stations that may change", y=y, height=height)
    return figure.update_xaxes(tickvals=list(points), ticktext=[*map(str, points)])


def work_order_chart(order: WorkOrder, height: int = 360) -> go.Figure:
    """Coverage after each step, with the dips marked. `customdata` is the step's number."""
    percents = [order.before.percent, *(step.changes.after.percent for step in order.steps)]
    words = ["Before", *(palette.plain(step.words) for step in order.steps)]
    dips = [number for number, step in enumerate(order.steps, 1) if step.dips]
    figure = go.Figure()
    for name, numbers, mode, colour, marker in (
        ("After each step", range(len(percents)), "lines+markers", palette.BLUE, {"size": 8}),
        ("Coverage dips", dips, "markers", palette.VERMILION, {"size": 13, "symbol": "diamond"}),
    ):
        if numbers:
            figure.add_scatter(
                x=list(numbers),
                y=[percents[n] for n in numbers],
                customdata=[[n] for n in numbers],
                hovertext=[words[n] for n in numbers],
                name=name,
                mode=mode,
                line={"color": colour},
                marker={"color": colour, **marker},
                hovertemplate="%{hovertext}<br>%{y:.2f} %<extra></extra>",
            )
    palette.styled(figure, x="Step", y=covered_axis(order.before.rule_name), height=height)
    if len(percents) <= _MOST_TICKS:
        ticks = [*map(str, range(len(percents)))]
        if order.steps and len(order.steps[-1].station_ids) > 1:
            ticks[-1] = "rest"
        figure.update_xaxes(tickvals=list(range(len(ticks))), ticktext=ticks)
    return figure.update_layout(showlegend=True)


def pattern_change_chart(changes: ChangeList, station_id: str, height: int = 320) -> go.Figure:
    """One station's pattern in each plan, on top of any that is already in the fields."""
    before, after = changes.patterns[station_id]
    return pattern_chart({"After": after, "Before": before}, height)
