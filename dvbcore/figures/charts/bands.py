"""Pictures of a band setting, of its worst profile, and of what it does to a plan."""

import plotly.graph_objects as go

from dvbcore.figures import palette
from dvbcore.model.mode_tables import OUTDOOR_SPREAD_DB
from dvbcore.model.uncertainty import UNIT_SIGNS, Band, Uncertainty
from dvbcore.studies.sweep.band_effects import BandEffects

_LONGEST_RUN_DRAWN = 5


def bands_chart(uncertainty: Uncertainty, height: int = 320) -> go.Figure:
    """Each band as the range of signals that may fall in it. An open range runs off the edge."""
    bands = list(uncertainty.bands)
    if all(band.deviation for band in bands):
        bands.append(Band(deviation=0))
    bands.sort(key=lambda band: band.deviation)
    edge = 1.3 * max(2, *(band.max or band.min for band in bands)) + 1
    figure = go.Figure(
        go.Bar(
            orientation="h",
            y=list(range(len(bands))),
            base=[band.min - 0.04 for band in bands],
            x=[(edge if band.max is None else band.max) - band.min + 0.08 for band in bands],
            width=0.62,
            marker_color=[_colour(band.deviation) for band in bands],
            text=[_count_words(band) for band in bands],
            hoverinfo="skip",
        )
    )
    palette.styled(figure, x="Signals in the uncertainty band", height=height)
    labels = [_deviation_words(band.deviation, uncertainty) for band in bands]
    middle, half = (len(bands) - 1) / 2, max(len(bands), 4) / 2
    figure.update_yaxes(range=[middle - half, middle + half])
    figure.update_yaxes(tickvals=list(range(len(bands))), ticktext=labels, showgrid=False)
    figure.update_xaxes(range=[-0.1, edge], dtick=max(1, round(edge / 6)))
    return figure.update_layout(margin_t=6)


def profile_chart(uncertainty: Uncertainty, signals: int, height: int = 320) -> go.Figure:
    """The deviation that the worst case gives each signal. Long runs of equals are cut short."""
    places: list[tuple[str, float]] = []
    done = 0
    for deviation, count in uncertainty.worst_counts(signals):
        ranks = [str(done + rank + 1) for rank in range(count)]
        if count > _LONGEST_RUN_DRAWN:
            ranks = [ranks[0], "…", ranks[-1]]
        places += [(rank, deviation) for rank in ranks]
        done += count
    labels, deviations = zip(*places, strict=True)
    x, colours = list(range(len(places))), [_colour(deviation) for deviation in deviations]
    figure = go.Figure()
    figure.add_bar(x=x, y=deviations, width=0.14, marker_color=colours, hoverinfo="skip")
    figure.add_scatter(
        x=x,
        y=deviations,
        mode="markers",
        marker={"color": colours, "size": [5 if label == "…" else 12 for label in labels]},
        text=[_deviation_words(deviation, uncertainty) for deviation in deviations],
        hoverinfo="text",
        marker_opacity=1,
        marker_line_width=0,
        cliponaxis=False,
    )
    y = f"Worse than predicted ({UNIT_SIGNS[uncertainty.unit]})"
    palette.styled(figure, x="Signals, most harmful first", y=y, height=height)
    figure.update_xaxes(tickvals=x, ticktext=labels, tickangle=0, showgrid=False)
    return figure.update_layout(showlegend=False, margin_t=12)


def gamma_chart(effects: BandEffects, height: int = 200) -> go.Figure:
    """One plan's coverage as more signals may fade at once."""
    figure = go.Figure(
        go.Scatter(
            x=[*map(str, list(effects.by_gamma)[:-1]), "all"],
            y=list(effects.by_gamma.values()),
            mode="lines+markers",
            hovertemplate="Γ = %{x}: %{y:.2f} %<extra></extra>",
        )
    )
    palette.styled(figure, x="Signals that fade at once (Γ)", y="Covered (%)", height=height)
    return figure.update_layout(xaxis_type="category", margin_t=6)


def size_chart(effects: BandEffects, height: int = 200) -> go.Figure:
    """The worst band in decibels, beside the spread that broadcast planning assumes."""
    sizes = [OUTDOOR_SPREAD_DB, min(effects.largest_db, 60)]
    figure = go.Figure(
        go.Bar(
            orientation="h",
            y=["Usual spread", "Worst band"],
            x=sizes,
            width=0.55,
            marker_color=[palette.GREY, palette.VERMILION],
            text=[f"{size:.1f} dB" for size in (OUTDOOR_SPREAD_DB, effects.largest_db)],
            textposition="outside",
            hoverinfo="skip",
        )
    )
    palette.styled(figure, x="Fading (dB)", height=height)
    return figure.update_layout(margin_t=6, yaxis_showgrid=False, xaxis_range=[0, 1.6 * max(sizes)])


def beneficial_chart(effects: BandEffects, height: int = 200) -> go.Figure:
    """What the beneficial bands add, had the network only its most powerful stations."""
    gains = list(effects.beneficial_gain_points.values())
    figure = go.Figure(
        go.Bar(
            x=[*map(str, effects.beneficial_gain_points)],
            y=gains,
            width=0.55,
            text=[f"{gain:.1f}" for gain in gains],
            textposition="outside",
            hoverinfo="skip",
        )
    )
    palette.styled(figure, x="Stations in the network", y="Points added", height=height)
    top = 1.25 * max([0.1, *gains])
    return figure.update_layout(xaxis_type="category", yaxis_range=[0, top], margin_t=6)


def _colour(deviation: float) -> str:
    return palette.VERMILION if deviation > 0 else palette.BLUE if deviation < 0 else palette.GREY


def _deviation_words(deviation: float, uncertainty: Uncertainty) -> str:
    if deviation == 0:
        return "as predicted"
    side = "worse" if deviation > 0 else "better"
    return f"{abs(deviation):g} {UNIT_SIGNS[uncertainty.unit]} {side}"


def _count_words(band: Band) -> str:
    if band.max is None:
        return f"{band.min} or more" if band.min else "any number"
    return f"exactly {band.min}" if band.min == band.max else f"{band.min} to {band.max}"
