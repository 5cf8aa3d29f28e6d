"""Stochastic gradient ascent on all powers at once, in log power. A rule supplies the slope.

Each testpoint counts by a sigmoid of its margin, which sharpens as the ascent goes on. Every step
samples testpoints by population, and moves by Adam's rule so that weak stations move too.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats
from dvbcore.compiled import inner_kernel

# Testpoints sampled for each step. Many noisy steps do better than a few exact ones.
BATCH = 128
# Adam's rates for the mean of the slope and of its square: quick, as the sigmoid keeps changing.
_MEAN_RATE, _SQUARE_RATE = 0.2, 0.02
# Under a cap, power has a price. Its log moves by this share of the log of the excess, within
# limits that let it rise quicker than it falls, so that the ascent ends under the cap.
FIRST_PRICE = 1e-3
_PRICE_GAIN, _FASTEST_FALL, _FASTEST_RISE = 0.3, -0.1, 0.2
_LEAST_PRICE, _MOST_PRICE = 1e-6, 1e3


class Schedule(NamedTuple):
    """Widths (of the sigmoid) and step sizes are in natural log units; 1 is 4.3 dB."""

    steps: int
    first_width: float
    last_width: float
    first_step_size: float
    last_step_size: float


class Variables(NamedTuple):
    """`value` moves between `floor` and `ceiling`. A rule adds to `slope`; the rest is Adam's."""

    value: Floats
    floor: Floats
    ceiling: Floats
    slope: Floats
    mean: Floats
    square: Floats


def variables(value: Floats, floor: Floats, ceiling: Floats) -> Variables:
    return Variables(value, floor, ceiling, *np.zeros((3, len(value))))


class Ascent(NamedTuple):
    """One ascent. It ends early once another thread sets `halt[0]`."""

    schedule: Schedule
    log_kw: Variables
    erp_kw: Floats
    cap_kw: float
    cumulative_share: Floats
    seed: int
    halt: Bools


@inner_kernel
def begin_step(ascent: Ascent, step: int) -> float:
    """Set `erp_kw`, and return the sigmoid's width."""
    for s in range(len(ascent.erp_kw)):
        ascent.erp_kw[s] = np.exp(ascent.log_kw.value[s])
    schedule = ascent.schedule
    return _between(schedule.first_width, schedule.last_width, step, schedule.steps)


@inner_kernel
def sampled(cumulative_share: Floats, draw: int, offset: float) -> int:
    """Testpoint number `draw` of a batch, which is spread evenly from a random `offset`."""
    value, low, high = (draw + offset) / BATCH, 0, len(cumulative_share) - 1
    while low < high:
        middle = (low + high) // 2
        if cumulative_share[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low


@inner_kernel
def sigmoid_slope(margin: float, width: float) -> float:
    """What one sampled testpoint adds to the smoothed coverage, for each unit of margin."""
    tail = np.exp(-abs(margin / width))
    return tail / (1.0 + tail) ** 2 / (width * BATCH)


@inner_kernel
def end_step(ascent: Ascent, step: int, price: float) -> float:
    """Move along the slope that was added up, and return the next price."""
    schedule, erp_kw = ascent.schedule, ascent.erp_kw
    if ascent.cap_kw < np.inf:
        total_kw = 0.0
        for kw in erp_kw:
            total_kw += kw
        excess = np.log(total_kw / ascent.cap_kw)
        price *= np.exp(min(max(_PRICE_GAIN * excess, _FASTEST_FALL), _FASTEST_RISE))
        price = min(max(price, _LEAST_PRICE), _MOST_PRICE)
        for s in range(len(erp_kw)):
            ascent.log_kw.slope[s] -= price * erp_kw[s] / total_kw
    size = _between(schedule.first_step_size, schedule.last_step_size, step, schedule.steps)
    _adam(ascent.log_kw, step, size)
    return price


@inner_kernel
def _between(first: float, last: float, step: int, steps: int) -> float:
    return first * (last / first) ** (step / max(1, steps - 1))


@inner_kernel
def _adam(each: Variables, step: int, size: float) -> None:
    value, floor, ceiling, slope, mean, square = each
    bias = 1.0 - (1.0 - _SQUARE_RATE) ** (step + 1)
    for at in range(len(value)):
        mean[at] += _MEAN_RATE * (slope[at] - mean[at])
        square[at] += _SQUARE_RATE * (slope[at] ** 2 - square[at])
        moved = value[at] + size * mean[at] / (np.sqrt(square[at] / bias) + 1e-12)
        value[at], slope[at] = min(max(moved, floor[at]), ceiling[at]), 0.0
