"""Charts of a sweep. Each point carries its level's number as `customdata`, for clicks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dvbcore.figures import palette
from dvbcore.model.uncertainty import UNIT_SIGNS
from dvbcore.studies.findings import extremes
from dvbcore.studies.sweep.levels import Quantity
from dvbcore.studies.sweep.result import Sweep
from dvbcore.wording import covered_axis

# Pale enough throughout for dark figures to be read on it.
_HEAT = ("#FBC680", "#F4F1E6", "#CBE4F5", "#7CBDE8")
HEAT_INK = "#1B2028"


def sweep_chart(sweep: Sweep) -> go.Figure:
    """The chart that suits what was swept. Until a run ends, it shows the start plan."""
    grid = grid_of(sweep)
    return _curve(sweep) if grid is None else _heat_map(sweep, *grid)


def grid_of(sweep: Sweep) -> tuple[Quantity, Quantity] | None:
    """The two quantities of a sweep that is best shown as a heat map."""
    varied = sweep.request.varied
    return (varied[0], varied[1]) if len(varied) == 2 and "bit_rate_mbps" not in varied else None


def axis_title(sweep: Sweep, quantity: Quantity) -> str:
    return {
        "gamma": "Γ: signals that fade at once",
        "deviation": f"Size of a fade ({UNIT_SIGNS[sweep.levels[-1].uncertainty.unit]})",
        "location_percent": "Location probability (%)",
        "spread_db": "Spread between locations (dB)",
        "threshold_db": "Required C/N (dB)",
        "guard_us": "Guard interval (µs)",
        "bit_rate_mbps": "Bit rate (Mbit/s)",
    }[quantity]


def _curve(sweep: Sweep) -> go.Figure:
    varied, levels, best = sweep.request.varied, sweep.levels, _percents(sweep)
    done = list(best)
    # Γ has no use for a scale: the step from 0 to 1 matters more than that from 10 to 30.
    scaled = bool(varied) and varied[-1] != "gamma"
    x = [getattr(level, varied[-1]) if scaled else k for k, level in enumerate(levels)]
    figure = go.Figure()

    def draw(name: str, numbers: Sequence[int], plan_of: int | None, **look: Any) -> None:
        numbers = sorted(numbers, key=x.__getitem__)
        figure.add_scatter(
            name=palette.plain(name),
            x=[x[k] for k in numbers],
            y=[best[k] if plan_of is None else sweep.score(plan_of, k).percent for k in numbers],
            customdata=[[k] for k in numbers],
            hovertext=[palette.plain(levels[k].mode or levels[k].label) for k in numbers],
            unselected={"marker": {"opacity": 1}},
            **look,
        )

    def solid(colour: str) -> dict[str, Any]:
        return {
            "mode": "lines+markers",
            "line": {"color": colour},
            "marker": {"size": 11},
            "hovertemplate": "%{hovertext}: %{y:.2f} %<extra></extra>",
        }

    if {"threshold_db", "guard_us"} <= set(varied):
        for n, guard_us in enumerate(sorted({level.guard_us or 0.0 for level in levels})):
            alike = [k for k in done if levels[k].guard_us == guard_us]
            draw(
                f"Guard {guard_us:g} µs",
                alike,
                None,
                **solid(palette.SERIES[n % len(palette.SERIES)]),
            )
    else:
        if len(sweep.results) > 1 and sweep.request.varies_protection:
            for k, colour in zip(extremes(sweep), (palette.ORANGE, palette.GREEN), strict=True):
                line = {"color": colour, "dash": "dash", "width": 1.8}
                # With a hover of its own, this line would take the clicks on points that it meets.
                draw(
                    f"Plan for {levels[k].label}",
                    done,
                    k,
                    mode="lines",
                    line=line,
                    hoverinfo="skip",
                )
        name = "Best plan for each level" if sweep.results else "Before the sweep"
        draw(name, done, None, **solid(palette.BLUE if sweep.results else palette.GREY))

    palette.styled(
        figure,
        x=axis_title(sweep, varied[-1]) if varied else "",
        y=covered_axis(sweep.request.rule),
        height=400,
    )
    pad = 0.05 * (max(x) - min(x)) or 0.5
    figure.update_xaxes(range=[min(x) - pad, max(x) + pad])
    if not scaled:
        ticks = [str(level.gamma) if varied else palette.plain(level.label) for level in levels]
        figure.update_xaxes(tickvals=x, ticktext=ticks)
    return _clickable(figure).update_layout(showlegend=True, legend_traceorder="reversed")


def _heat_map(sweep: Sweep, across: Quantity, up: Quantity) -> go.Figure:
    columns, x = np.unique([getattr(level, across) for level in sweep.levels], return_inverse=True)
    rows, y = np.unique([getattr(level, up) for level in sweep.levels], return_inverse=True)
    best = _percents(sweep)
    done, found = list(best), list(best.values())
    percent = np.full((len(rows), len(columns)), np.nan)
    percent[y[done], x[done]] = found
    figure = go.Figure()
    figure.add_heatmap(
        z=percent.tolist(),
        colorscale=_HEAT,
        xgap=2,
        ygap=2,
        hoverinfo="skip",
        colorbar={
            "title": {"text": covered_axis(sweep.request.rule), "side": "right"},
            "thickness": 10,
            "outlinewidth": 0,
        },
    )
    # A heat map's cells cannot be selected, so an unseen marker lies over each.
    figure.add_scatter(
        x=x[done].tolist(),
        y=y[done].tolist(),
        mode="markers+text",
        text=[f"{value:.1f}" for value in found],
        textfont={"color": HEAT_INK},
        marker={"size": 40, "symbol": "square", "color": "rgba(0,0,0,0)"},
        unselected={"textfont": {"color": HEAT_INK}},
        customdata=[[k] for k in done],
        hovertext=[palette.plain(sweep.levels[k].label) for k in done],
        hovertemplate="%{hovertext}: %{text} %<extra></extra>",
    )
    palette.styled(figure, x=axis_title(sweep, across), y=axis_title(sweep, up), height=400)
    for update, values in ((figure.update_xaxes, columns), (figure.update_yaxes, rows)):
        ticks, span = [f"{value:g}" for value in values], [-0.5, len(values) - 0.5]
        update(tickvals=list(range(len(values))), ticktext=ticks, range=span, showgrid=False)
    return _clickable(figure).update_layout(showlegend=False)


def _percents(sweep: Sweep) -> dict[int, float]:
    best = {k: sweep.score(k, k).percent for k in sweep.results}
    return best or dict(enumerate(sweep.start_percents()))


def _clickable(figure: go.Figure) -> go.Figure:
    return figure.update_xaxes(fixedrange=True).update_yaxes(fixedrange=True)


def heat_colours(percent: np.ndarray) -> np.ndarray:
    """A colour for each figure of a table, from its least to its greatest."""
    shades = np.array(palette.ramp(_HEAT, 32))
    share = (percent - np.nanmin(percent)) / (np.nanmax(percent) - np.nanmin(percent) or 1)
    return np.where(
        np.isnan(percent), "transparent", shades[np.round(31 * np.nan_to_num(share)).astype(int)]
    )
