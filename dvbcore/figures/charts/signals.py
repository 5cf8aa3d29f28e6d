"""One testpoint's signals by arrival, against the guard window."""

import numpy as np
import plotly.graph_objects as go

from dvbcore.coverage import Coverage, Reason
from dvbcore.figures import palette
from dvbcore.wording import place_names

# A signal this far under the noise changes nothing that the eye could see.
_UNDER_NOISE_DB = 10
_MOST_SIGNALS = 60
_VERDICTS = {
    Reason.COVERED: "covered, with {:.1f} dB to spare",
    Reason.WORST_CASE_ONLY: "covered as predicted, but {:.1f} dB short in the worst case",
    Reason.SELF_INTERFERENCE: "{:.1f} dB short, because of signals outside the guard interval",
    Reason.TOO_WEAK: "{:.1f} dB short, because its signals are too weak",
    Reason.OTHER_NETWORK: "{:.1f} dB short, because another network interferes",
    Reason.AERIAL_AIM: "{:.1f} dB short as its aerials point, but covered if they are turned",
}


def verdict(coverage: Coverage, testpoint: int) -> str:
    """How a testpoint fares and why, as a phrase to follow "is"."""
    if coverage.server[testpoint] < 0:
        return "reached by no signal"
    words = _VERDICTS[Reason(coverage.reason[testpoint])].format(abs(coverage.margin_db[testpoint]))
    if coverage.probability is None:
        return words
    # Rounded down, so that a place just short of 95 % never reads as 95 %.
    return f"{words} ({np.floor(100 * coverage.probability[testpoint]):.0f} % of locations)"


def worst_interferer(coverage: Coverage, testpoint: int) -> int | None:
    """The row of the station that does most harm at a testpoint, if any does."""
    if coverage.interferer is not None:
        return int(coverage.interferer[testpoint]) if coverage.interferer[testpoint] >= 0 else None
    signals = coverage.signals(testpoint)
    harmful = signals[np.isfinite(signals["interference_dbuvm"])]
    if harmful.empty or coverage.server[testpoint] < 0:
        return None
    worst = harmful["id"].iloc[harmful["interference_dbuvm"].argmax()]
    return coverage.instance.station_ids.index(worst)


def signal_chart(coverage: Coverage, testpoint: int, height: int = 230) -> go.Figure:
    """The strongest signals, and always the server's, as stems from the moment the window opens."""
    instance = coverage.instance
    noise = instance.noise_dbuvm[testpoint]
    signals = coverage.signals(testpoint)
    # An echo past the guard interval is partly useful: it is shown as what it does most.
    useful = signals["useful_share"] >= 0.5
    field = signals["field_dbuvm"].where(useful, signals["interference_dbuvm"])
    signals = signals.assign(useful=useful, field_dbuvm=field)[np.isfinite(field)]
    field = signals["field_dbuvm"]
    floor = min(noise, field.max() if len(signals) else noise) - _UNDER_NOISE_DB
    strong = (field > floor) & (field.rank(ascending=False) <= _MOST_SIGNALS)
    signals = signals.assign(label=place_names(signals))[strong | (signals["lag_us"] == 0)]
    floor = np.min(signals["field_dbuvm"].to_numpy() - 2, initial=floor)

    figure = go.Figure()
    for helps, name, colour, symbol in (
        (True, "Useful", palette.BLUE, "circle"),
        (False, "Interferes", palette.VERMILION, "diamond"),
    ):
        chosen = signals[signals["useful"] == helps]
        stems = {"array": np.zeros(len(chosen)), "arrayminus": chosen["field_dbuvm"] - floor}
        figure.add_scatter(
            x=chosen["lag_us"],
            y=chosen["field_dbuvm"],
            name=name,
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 7},
            error_y={**stems, "symmetric": False, "width": 0, "thickness": 1, "color": colour},
            text=[palette.plain(label) for label in chosen["label"]],
            hovertemplate="%{text}<br>%{y:.1f} dBµV/m at %{x:.1f} µs<extra></extra>",
        )
    figure.add_shape(
        name="Guard interval",
        type="rect",
        x0=0,
        x1=instance.scenario.system.guard_us,
        y0=0,
        y1=1,
        yref="paper",
        fillcolor=palette.translucent(palette.SKY, 0.28),
        line_width=0,
        layer="below",
        showlegend=True,
    )
    figure.add_shape(
        type="line",
        x0=0,
        x1=1,
        xref="paper",
        y0=noise,
        y1=noise,
        line={"color": palette.GREY, "dash": "dot", "width": 1.5},
        label={"text": "noise", "textposition": "end", "font": {"size": 11}},
    )
    palette.styled(figure, x="Arrival in the window (µs)", y="dBµV/m", height=height)
    top = np.max(signals["field_dbuvm"].to_numpy(), initial=noise) + 6
    return figure.update_layout(yaxis_range=[floor, top], legend={"font_size": 11, "x": -0.1})


def telling_testpoint(coverage: Coverage) -> int:
    """The place to explain first: the most populous one that is not covered, if any is not."""
    return int(np.lexsort((coverage.instance.population, ~coverage.covered))[-1])
