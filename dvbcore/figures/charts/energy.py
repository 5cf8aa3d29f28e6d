"""Coverage against total ERP."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from dvbcore.coverage import Coverage
from dvbcore.figures import palette
from dvbcore.model.result import Result
from dvbcore.studies.energy.search import LeastPower
from dvbcore.wording import covered_axis

_HOVER = "%{y:.2f} % with %{x:,.4~r} kW"


def energy_chart(
    curve: Sequence[Result],
    landmarks: Mapping[str, Coverage],
    answer: LeastPower | None = None,
    height: int = 400,
    dimmed: Sequence[Coverage] = (),
) -> go.Figure:
    """The best plans found under each cap, some named plans, and the answer for one target."""
    figure = go.Figure()
    if dimmed:
        figure.add_scatter(
            x=[coverage.plan.total_erp_kw for coverage in dimmed],
            y=[coverage.percent for coverage in dimmed],
            name="All turned down alike",
            mode="lines",
            line={"color": palette.GREY, "width": 1.5, "dash": "dash"},
            hovertemplate=f"{_HOVER}<extra></extra>",
        )
    if curve:
        figure.add_scatter(
            x=[result.plan.total_erp_kw for result in curve],
            y=[result.coverage_percent for result in curve],
            name="Best found for each total",
            mode="lines+markers",
            line={"color": palette.BLUE, "width": 2.5},
            marker_size=8,
            hovertemplate=f"{_HOVER}<extra></extra>",
        )
    looks = ((palette.GREY, "square"), (palette.GREEN, "diamond"))
    for (name, coverage), look in zip(landmarks.items(), looks, strict=False):
        _point(figure, name, coverage.plan.total_erp_kw, coverage.percent, *look)
    if answer is not None:
        target, result = f"{answer.target_percent:g} %", answer.result
        least = "Least power" if answer.proved else "Least power found"
        name = f"{least} for {target}" if answer.reached else f"Nearest to {target}"
        erp_kw = result.plan.total_erp_kw
        _point(figure, name, erp_kw, result.coverage_percent, palette.ORANGE, "star")
        figure.add_hline(answer.target_percent, line={"color": palette.ORANGE, "dash": "dot"})
    rules = [result.rule for result in curve] + [x.rule_name for x in landmarks.values()]
    y = covered_axis(rules[0] if rules else answer.result.rule if answer else "paper")
    palette.styled(figure, x="Total ERP (kW, log scale)", y=y, height=height)
    figure.update_xaxes(type="log", tickformat=",~r", minorloglabels="complete")
    totals = [erp_kw for trace in figure.data for erp_kw in trace.x if erp_kw > 0]
    if totals and max(totals) > 8 * min(totals):
        figure.update_xaxes(dtick="D2")  # 1, 2, 5, 10...
    return figure.update_layout(showlegend=True)


def _point(
    figure: go.Figure, name: str, erp_kw: float, percent: float, colour: str, symbol: str
) -> None:
    figure.add_scatter(
        x=[erp_kw],
        y=[percent],
        name=palette.plain(name),
        mode="markers",
        marker={"color": colour, "symbol": symbol, "size": 17 if symbol == "star" else 12},
        hovertemplate=f"{_HOVER}<extra></extra>",
    )
