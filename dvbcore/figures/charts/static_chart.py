"""A plotly chart of lines and markers as inline SVG, which needs no script and prints sharply."""

from collections.abc import Iterator
from html import escape, unescape
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

_WIDTH, _HEIGHT = 720, 290
_LEFT, _RIGHT, _TOP, _BOTTOM = 58, 14, 10, 44
_POLAR_RADIUS = 80
_INK, _GRID = "#4A515C", "#E1E4E8"


class _Axis(NamedTuple):
    """Values from `low` to `high` lie on pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float
    ticks: dict[float, str]

    def px(self, value: float) -> float:
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)


def static_chart(figure: go.Figure) -> str:
    """A `<figure>` of legend and chart that scales to its column. Users' text is escaped."""
    traces, layout = [trace for trace in figure.data if trace.x], figure.layout
    x = _axis(layout.xaxis, [v for trace in traces for v in trace.x], _LEFT, _WIDTH - _RIGHT)
    y = _axis(layout.yaxis, [v for trace in traces for v in trace.y], _HEIGHT - _BOTTOM, _TOP)
    across, up = _text(layout.xaxis.title.text), _text(layout.yaxis.title.text)
    parts = [
        *_grid(x, y),
        *(part for trace in traces for part in _trace(trace, x, y)),
        f'<text x="{(x.start + x.end) / 2}" y="{_HEIGHT - 6}">{across}</text>',
        f'<text transform="translate(13 {(y.start + y.end) / 2}) rotate(-90)">{up}</text>',
    ]
    legend = "".join(_key(trace) for trace in traces if trace.showlegend is not False)
    return (
        f'<figure style="margin:0;break-inside:avoid"><div style="font-size:.82rem">{legend}</div>'
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="Chart: {up}" fill="{_INK}" '
        'font-family="sans-serif" font-size="12" text-anchor="middle" '
        f'style="display:block;width:100%;height:auto">{"".join(parts)}</svg></figure>'
    )


def static_polar(figure: go.Figure) -> str:
    """The same for `pattern_chart`: north is at the top, and the rim is 0 dB."""
    axis = figure.layout.polar.radialaxis
    radius = _Axis(axis.range[0], 0, 0, _POLAR_RADIUS, {})
    parts = [f'<text y="{-_POLAR_RADIUS - 4}" text-anchor="middle">N</text>']
    for db in range(0, int(radius.low), -int(axis.dtick)):
        parts.append(f'<circle r="{radius.px(db):.1f}" fill="none" stroke="{_GRID}"/>')
        label = f"{db} dB".replace("-", "−")
        parts.append(f'<text x="2" y="{radius.px(db) - 3:.1f}" font-size="9">{label}</text>')
    for trace in reversed(figure.data):
        angle, length = np.radians(trace.theta), np.array([*map(radius.px, trace.r)])
        points = map("{:.1f},{:.1f}".format, length * np.sin(angle), -length * np.cos(angle))
        look = f'fill="{trace.fillcolor}" {_stroke(trace)}'
        parts.append(f'<polygon {look} points="{" ".join(points)}"/>')
    half = _POLAR_RADIUS + 16
    return (
        f'<figure style="margin:0;break-inside:avoid"><svg viewBox="{-half} {-half} {2 * half} '
        f'{2 * half}" role="img" aria-label="Antenna pattern" fill="{_INK}" font-size="11" '
        f'font-family="sans-serif" style="display:block;width:100%">{"".join(parts)}</svg>'
        f'<div style="font-size:.82rem">{"".join(map(_key, figure.data))}</div></figure>'
    )


def _text(plotly_text: str | None) -> str:
    return escape(unescape(plotly_text or ""))


def _axis(settings: Any, values: list[float], start: float, end: float) -> _Axis:
    pad = 0.06 * (max(values) - min(values)) or 0.5
    floor = 0.0 if settings.rangemode == "tozero" else min(values) - pad
    low, high = settings.range or (floor, max(values) + pad)
    if settings.tickvals is not None:
        return _Axis(
            low, high, start, end, dict(zip(settings.tickvals, settings.ticktext, strict=True))
        )
    steps = 10 ** np.floor(np.log10((high - low) / 7)) * np.array([1, 2, 5, 10])
    step = steps[steps >= (high - low) / 7][0]
    ticks = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0
    return _Axis(low, high, start, end, {tick: f"{tick:g}" for tick in ticks.tolist()})


def _grid(x: _Axis, y: _Axis) -> Iterator[str]:
    for value, label in x.ticks.items():
        yield f'<path stroke="{_GRID}" d="M{x.px(value):.1f},{y.start}V{y.end}"/>'
        yield f'<text x="{x.px(value):.1f}" y="{y.start + 16}">{_text(label)}</text>'
    for value, label in y.ticks.items():
        yield f'<path stroke="{_GRID}" d="M{x.start},{y.px(value):.1f}H{x.end}"/>'
        yield (
            f'<text x="{x.start - 6}" y="{y.px(value) + 4:.1f}" '
            f'text-anchor="end">{_text(label)}</text>'
        )


def _stroke(trace: Any) -> str:
    dashes = ' stroke-dasharray="6 4"' if trace.line.dash else ""
    return f'stroke="{trace.line.color}" stroke-width="{trace.line.width or 2}"{dashes}'


def _trace(trace: Any, x: _Axis, y: _Axis) -> Iterator[str]:
    points = [(x.px(a), y.px(b)) for a, b in zip(trace.x, trace.y, strict=True)]
    path = " ".join(f"{a:.1f},{b:.1f}" for a, b in points)
    if "lines" in trace.mode:
        yield f'<polyline fill="{trace.fillcolor or "none"}" {_stroke(trace)} points="{path}"/>'
    for a, b in points if "markers" in trace.mode else ():
        radius = 4 if "lines" in trace.mode else 7
        yield f'<circle cx="{a:.1f}" cy="{b:.1f}" r="{radius}" fill="{trace.line.color}"/>'


def _key(trace: Any) -> str:
    mark = f'<path d="M0,4H22" {_stroke(trace)}/>'
    if "lines" not in trace.mode:
        mark = f'<circle cx="14" cy="4" r="4" fill="{trace.line.color}"/>'
    sample = f'<svg width="26" height="8">{mark}</svg>'
    return (
        f'<span style="display:inline-block;margin-right:1.2em">{sample}{_text(trace.name)}</span>'
    )
