"""A drive test's errors, with the fitted bands drawn over them."""

import numpy as np
import plotly.graph_objects as go

from dvbcore.figures import palette
from dvbcore.studies.measurements.fitting import BandFit


def error_chart(fit: BandFit) -> go.Figure:
    errors = fit.errors_db
    reach = 1.1 * max(np.quantile(np.abs(errors), 0.998), fit.uncertainty.largest_deviation, 0.5)
    # Readings are rounded, so a bin that is no multiple of their step would show a false comb.
    step = float(np.diff(np.unique(errors.round(3))).min(initial=1.0))
    width = step * np.ceil(reach / 22 / step)
    edges = width * (np.arange(-(bins := np.ceil(reach / width)), bins + 2) - 0.5)
    centres = (edges[:-1] + width / 2).tolist()

    def shares(rows: np.ndarray) -> list[float]:
        counts, _ = np.histogram(errors[rows].clip(-reach, reach), edges)
        return (100 * counts / rows.sum()).tolist()

    figure = go.Figure()
    hover = "%{x:.1f} dB: %{y:.1f} % of rows"
    figure.add_bar(
        name="Rows used for the fit",
        x=centres,
        y=shares(~fit.held_out),
        marker_color=palette.SKY,
        hovertemplate=hover,
    )
    figure.add_scatter(
        name="Held-out rows",
        x=centres,
        y=shares(fit.held_out),
        mode="lines",
        line={"shape": "hvh", "color": palette.VERMILION, "width": 2},
        hovertemplate=hover,
    )
    inner = 0.0
    for n, band in enumerate(fit.uncertainty.bands, 1):
        fill = palette.translucent(palette.ORANGE, 0.08 + 0.3 * n / len(fit.uncertainty.bands))
        for sign in (-1, 1):
            figure.add_vrect(
                sign * inner, sign * band.deviation, fillcolor=fill, line_width=0, layer="below"
            )
            figure.add_annotation(
                x=sign * (inner + band.deviation) / 2,
                y=1,
                yref="paper",
                yanchor="top",
                text=f"{band.deviation:g} dB<br>up to {band.max}",
                showarrow=False,
                font_size=11,
            )
        inner = band.deviation
    palette.styled(
        figure,
        x="Measured less predicted (dB)",
        y="Share of rows (%)",
        height=340,
    )
    tallest = max(shares(fit.held_out) + shares(~fit.held_out))
    return figure.update_layout(bargap=0.08).update_yaxes(range=[0, 1.22 * tallest])
