"""Stochastic gradient ascent on all powers and patterns at once. A rule supplies the slope.

Each testpoint counts by a sigmoid of its margin, which sharpens as the ascent goes on. Every step
samples testpoints by population, and moves by Adam's rule so that weak stations move too.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import NEPERS_PER_DB, Bools, Floats, Ints
from dvbcore.compiled import inlined, subroutine
from dvbcore.optimise.patterns import SECTORS, STEEPEST_DB

# Testpoints sampled for each step. Many noisy steps do better than a few exact ones.
BATCH = 128
# Adam's rates for the mean of the slope and of its square. The second is slow, or else the rare
# pull of a station's own town would lose to the steady push of the places that it disturbs.
_MEAN_RATE, _SQUARE_RATE = 0.2, 0.002
# Under a cap, power has a price. Its log moves by this share of the log of the excess, within
# limits that let it rise quicker than it falls, so that the ascent ends under the cap.
FIRST_PRICE = 1e-3
_PRICE_GAIN, _FASTEST_FALL, _FASTEST_RISE = 0.3, -0.1, 0.2
_LEAST_PRICE, _MOST_PRICE = 1e-6, 1e3
_STEEPEST = STEEPEST_DB * NEPERS_PER_DB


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


class Shaping(NamedTuple):
    """The stations whose patterns move. Each has a row, and `SECTORS` entries of `log_gain`.

    `sector` is each testpoint's bearing from each of them, counted in sectors from north.
    """

    stations: Ints
    row: Ints  # of every station, or -1
    sector: Floats
    log_gain: Variables


class Ascent(NamedTuple):
    """One ascent. It ends early once another thread sets `halt[0]`."""

    schedule: Schedule
    log_kw: Variables
    shaping: Shaping
    erp_kw: Floats
    cap_kw: float
    cumulative_share: Floats
    seed: int
    halt: Bools


@subroutine
def begin_step(ascent: Ascent, step: int) -> float:
    """Set `erp_kw`, and return the sigmoid's width."""
    for s in range(len(ascent.erp_kw)):
        ascent.erp_kw[s] = np.exp(ascent.log_kw.value[s])
    schedule = ascent.schedule
    return _between(schedule.first_width, schedule.last_width, step, schedule.steps)


@inlined
def sampled(cumulative_share: Floats, draw: int, offset: float, batch: int) -> int:
    """Testpoint number `draw` of a batch, which is spread evenly from a random `offset`."""
    value, low, high = (draw + offset) / batch, 0, len(cumulative_share) - 1
    while low < high:
        middle = (low + high) // 2
        if cumulative_share[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low


@inlined
def sigmoid_slope(margin: float, width: float) -> float:
    """What one sampled testpoint adds to the smoothed coverage, for each unit of margin."""
    tail = np.exp(-abs(margin / width))
    return tail / (1.0 + tail) ** 2 / (width * BATCH)


@inlined
def _between_sectors(shaping: Shaping, row: int, t: int) -> tuple[int, int, float]:
    """The entries of `log_gain` on either side of a testpoint, and the second one's share."""
    whole = int(shaping.sector[row, t])
    first, second = whole % SECTORS, (whole + 1) % SECTORS
    return row * SECTORS + first, row * SECTORS + second, shaping.sector[row, t] - whole


@inlined
def pattern_gain(shaping: Shaping, row: int, t: int) -> float:
    first, second, share = _between_sectors(shaping, row, t)
    log_gain = shaping.log_gain.value
    return np.exp((1 - share) * log_gain[first] + share * log_gain[second])


@inlined
def add_pattern_slope(shaping: Shaping, row: int, t: int, slope: float) -> None:
    first, second, share = _between_sectors(shaping, row, t)
    shaping.log_gain.slope[first] += (1 - share) * slope
    shaping.log_gain.slope[second] += share * slope


@subroutine
def _keep_buildable(shaping: Shaping, log_kw: Variables) -> None:
    """Even out slopes that are too steep, and move what all sectors share into the power."""
    for row in range(len(shaping.stations)):
        log_gain = shaping.log_gain.value[row * SECTORS : (row + 1) * SECTORS]
        for at in range(SECTORS):
            step = log_gain[at] - log_gain[at - 1]
            excess = np.sign(step) * max(0.0, abs(step) - _STEEPEST) / 2
            log_gain[at] -= excess
            log_gain[at - 1] += excess
        peak, s = -np.inf, shaping.stations[row]
        for value in log_gain:
            peak = max(peak, value)
        for at in range(SECTORS):
            log_gain[at] -= peak
        log_kw.value[s] = min(max(log_kw.value[s] + peak, log_kw.floor[s]), log_kw.ceiling[s])


@subroutine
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
    _adam(ascent.shaping.log_gain, step, size)
    _keep_buildable(ascent.shaping, ascent.log_kw)
    return price


@inlined
def _between(first: float, last: float, step: int, steps: int) -> float:
    return first * (last / first) ** (step / max(1, steps - 1))


@subroutine
def _adam(each: Variables, step: int, size: float) -> None:
    value, floor, ceiling, slope, mean, square = each
    bias = 1.0 - (1.0 - _SQUARE_RATE) ** (step + 1)
    for at in range(len(value)):
        mean[at] += _MEAN_RATE * (slope[at] - mean[at])
        square[at] += _SQUARE_RATE * (slope[at] ** 2 - square[at])
        moved = value[at] + size * mean[at] / (np.sqrt(square[at] / bias) + 1e-12)
        value[at], slope[at] = min(max(moved, floor[at]), ceiling[at]), 0.0
