"""Heat-bath annealing, but for the coverage rule: the cooling, the price of power, and the draw."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import subroutine

# Running sums drift as powers move, so they are set afresh this often.
_SWEEPS_PER_MEASURE = 4
# What the price of a kW over the cap is multiplied by after a sweep that ends (over, under) it.
# The total swings about the cap at first, and is driven under it in the last quarter.
_PRICE_FACTORS, _LATE_PRICE_FACTORS = (1.6, 0.6), (8.0, 2.0)
_LATE_SHARE = 0.75
# An option this many temperatures under the best is as good as never drawn.
_NEGLIGIBLE_DEFICIT = 20.0
# A last sweep that settles is this much colder still, and the plainer option gets a bonus of
# this many temperatures: enough to win every tie, and far too little to cost anyone service.
_SETTLING, _TIE_BREAK = 1e-4, 50
# How often the second level that is tried with the delays is any level, not a neighbouring one.
_ANY_LEVEL_CHANCE = 0.5


class LevelRanges(NamedTuple):
    """The problem's limits on levels, in the form that kernels take."""

    power_kw: Floats
    lowest: Ints
    highest: Ints
    cap_kw: float


class Delays(NamedTuple):
    """A station may take a delay from the evenly spaced `grid_us`, or keep its `own_us`."""

    grid_us: Floats
    own_us: Floats
    site: Ints  # equal for stations that stand at the same place


class Cooling(NamedTuple):
    """Temperatures are in people. `price` is the first guess at what a kW over the cap costs."""

    sweeps: int
    first: float
    last: float
    price: float


class Annealing(NamedTuple):
    """One run, which changes the `levels` and `delay_us` of the stations in `order`, in place.

    If `scores` has rows, nothing changes: each station's row gets the objective at each of its
    levels, less a constant. It ends early once another thread sets `halt[0]`.
    """

    levels: Ints
    delay_us: Floats
    order: Ints
    weight: Floats
    ranges: LevelRanges
    delays: Delays
    cooling: Cooling
    scores: Floats
    seed: int
    halt: Bools


@subroutine
def load_powers(power_kw: Floats, levels: Ints, erp_kw: Floats) -> float:
    """Fill `erp_kw` with the powers at these levels, and return their total."""
    total_kw = 0.0
    for s in range(len(levels)):
        erp_kw[s] = power_kw[s, levels[s]]
        total_kw += erp_kw[s]
    return total_kw


@subroutine
def measures_at(cooling: Cooling, sweep: int) -> bool:
    return sweep % _SWEEPS_PER_MEASURE == 0 or sweep == cooling.sweeps - 1


@subroutine
def temperature_at(cooling: Cooling, sweep: int) -> float:
    return cooling.first * (cooling.last / cooling.first) ** (sweep / max(1, cooling.sweeps - 1))


@subroutine
def settling_temperature_at(cooling: Cooling, sweep: int) -> tuple[float, float]:
    """A sweep's temperature where the last one settles, and the bonus that breaks ties in it."""
    if sweep < cooling.sweeps - 1:
        return temperature_at(cooling, sweep), 0.0
    temperature = cooling.last * _SETTLING
    return temperature, _TIE_BREAK * temperature


@subroutine
def next_price(cooling: Cooling, sweep: int, price: float, over_cap: bool) -> float:
    late = sweep >= _LATE_SHARE * cooling.sweeps
    over, under = _LATE_PRICE_FACTORS if late else _PRICE_FACTORS
    return price * (over if over_cap else under)


@subroutine
def shuffle(order: Ints) -> None:
    for at in range(len(order) - 1, 0, -1):
        other = int(np.random.random() * (at + 1))
        order[at], order[other] = order[other], order[at]


@subroutine
def other_level(ranges: LevelRanges, s: int, level: int) -> int:
    lowest, highest = ranges.lowest[s], ranges.highest[s]
    if np.random.random() < _ANY_LEVEL_CHANCE:
        return lowest + int(np.random.random() * (highest - lowest + 1))
    up = level == lowest or (level < highest and np.random.random() < 0.5)
    return min(max(level + (1 if up else -1), lowest), highest)


@subroutine
def draw_level(
    run: Annealing, s: int, objective: Floats, others_kw: float, price: float, temperature: float
) -> int:
    """Given the weight covered at each of a station's levels, and the other stations' power."""
    lowest, count = run.ranges.lowest[s], run.ranges.highest[s] - run.ranges.lowest[s] + 1
    for at in range(count):
        total_kw = others_kw + run.ranges.power_kw[s, lowest + at]
        objective[at] -= price * max(0.0, total_kw - run.ranges.cap_kw)
    if len(run.scores):
        for at in range(count):
            run.scores[s, lowest + at] = objective[at]
        return run.levels[s]
    return lowest + draw(objective[:count], temperature)


@subroutine
def draw(objective: Floats, temperature: float) -> int:
    """An index, by Boltzmann's weights. Overwrites `objective`."""
    most = -np.inf
    for value in objective:
        most = max(most, value)
    total = 0.0
    for at in range(len(objective)):
        deficit = (most - objective[at]) / temperature
        if deficit < _NEGLIGIBLE_DEFICIT:
            total += np.exp(-deficit) if deficit > 0 else 1.0
        objective[at] = total
    chosen = np.random.random() * total
    at = 0
    while at < len(objective) - 1 and objective[at] <= chosen:
        at += 1
    return at
