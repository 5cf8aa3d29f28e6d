"""Heat-bath annealing of delays: each station in turn draws from all its delays, at two powers.

A testpoint that needs a station to be useful is covered over a few spans of that station's
arrival time: those that share a window with enough of the other signals.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inner_kernel, kernel
from dvbcore.coverage.paper.adversary import Profile, Scratch
from dvbcore.coverage.paper.links import Links
from dvbcore.coverage.paper.timed_links import Timing, sort_and_open_windows, sort_arrivals
from dvbcore.optimise.fast.paper.annealing import (
    Cooling,
    Tally,
    draw,
    load_powers,
    measure,
    measures_at,
    next_price,
    shuffle,
    temperature_at,
)
from dvbcore.optimise.fast.paper.layout import ByStation
from dvbcore.optimise.fast.paper.surrogate import Choices


class Delays(NamedTuple):
    """A station may take a delay from the evenly spaced `grid_us`, or keep its `own_us`."""

    grid_us: Floats
    own_us: Floats
    site: Ints  # equal for stations that stand at the same place


@kernel
def retime(
    links: Links,
    timing: Timing,
    by_station: ByStation,
    weight: Floats,
    choices: Choices,
    delays: Delays,
    profile: Profile,
    delta: float,
    levels: Ints,
    delay_us: Floats,
    order: Ints,
    cooling: Cooling,
    work: Scratch,
    tally: Tally,
    seed: int,
    halt: Bools,
) -> None:
    """Improve the `levels` and `delay_us` of the stations in `order`, in place."""
    np.random.seed(seed)
    options = len(delays.grid_us) + 1
    erp_kw, worth, powers = np.zeros(len(levels)), np.zeros(2 * options), np.zeros(2)
    spans = np.zeros((2, options + 1))
    total_kw, price = load_powers(choices.power_kw, levels, erp_kw), cooling.price

    for sweep in range(cooling.sweeps):
        if measures_at(cooling, sweep):
            for t in range(len(weight)):
                sort_and_open_windows(links, timing, t, delay_us)
                measure(links, t, erp_kw, profile, delta, work, tally)
                tally.surplus[t] = abs(tally.surplus[t])
        temperature, loyalty = temperature_at(cooling, sweep), 0.0
        if sweep == cooling.sweeps - 1:
            # Settle, and break ties in favour of the station's own delay.
            temperature = cooling.last * 1e-4
            loyalty = 50 * temperature
        shuffle(order)
        for s in order:
            if halt[0]:
                return
            other = _other_level(choices, s, levels[s])
            powers[0], powers[1] = erp_kw[s], choices.power_kw[s, other]
            _rate(
                links,
                timing,
                by_station,
                weight,
                delays,
                s,
                erp_kw,
                delay_us,
                powers,
                work,
                tally,
                spans,
            )
            for row in range(2):
                fine = price * max(0.0, total_kw - erp_kw[s] + powers[row] - choices.cap_kw)
                _add_up(spans[row], fine, loyalty, worth[row * options : (row + 1) * options])
            _forbid_edges(delays, timing.guard_us, s, delay_us, worth)
            row, option = divmod(draw(worth, temperature), options)
            chosen_us = delays.grid_us[option] if option < options - 1 else delays.own_us[s]
            if powers[row] != erp_kw[s] or chosen_us != delay_us[s]:
                _unsettle(by_station, s, max(erp_kw[s], powers[row]), tally)
                total_kw += powers[row] - erp_kw[s]
                erp_kw[s], delay_us[s] = powers[row], chosen_us
                levels[s] = other if row else levels[s]
        price = next_price(cooling, sweep, price, total_kw > choices.cap_kw)


@inner_kernel
def _other_level(choices: Choices, s: int, level: int) -> int:
    lowest, highest = choices.lowest[s], choices.highest[s]
    if np.random.random() < 0.5:
        return lowest + int(np.random.random() * (highest - lowest + 1))
    up = level == lowest or (level < highest and np.random.random() < 0.5)
    return min(max(level + (1 if up else -1), lowest), highest)


@inner_kernel
def _rate(
    links: Links,
    timing: Timing,
    by_station: ByStation,
    weight: Floats,
    delays: Delays,
    s: int,
    erp_kw: Floats,
    delay_us: Floats,
    powers: Floats,
    work: Scratch,
    tally: Tally,
    spans: Floats,
) -> None:
    """For each of two powers, fill a row of `spans` with the steps in covered weight from one
    grid delay to the next. The row's last entry is the weight covered at the station's own delay.
    Here `tally.surplus` is only a floor on how far a testpoint is from changing."""
    for row in range(2):
        for at in range(spans.shape[1]):
            spans[row, at] = 0.0
    arrival, running, guard_us = timing.arrival_us, work.running[0], timing.guard_us
    for link in range(by_station.start[s], by_station.start[s + 1]):
        t, gain = by_station.testpoint[link], by_station.gain[link]
        if tally.surplus[t] > gain * max(powers[0], powers[1]):
            continue
        sort_arrivals(links, timing, t, delay_us)
        begin, count = links.start[t], links.start[t + 1] - links.start[t]
        own = 0
        for j in range(count):
            station = links.station[begin + j]
            own = j if station == s else own
            running[j + 1] = running[j] + (station != s) * links.gain[begin + j] * erp_kw[station]
        without = now = 0.0
        end = 0
        for j in range(count):
            while end < count and arrival[end] - arrival[j] <= guard_us:
                end += 1
            without = max(without, running[end] - running[j])
            now = max(now, running[end] - running[j] + (j <= own < end) * gain * powers[0])
        share, travel_us = tally.share[t], timing.travel_us[begin + own]
        floor = share * running[count] + tally.base[t]
        tally.surplus[t] = abs(now - floor - share * gain * powers[0])

        for row in range(2):
            signal = gain * powers[row]
            from_others = floor + share * signal - signal
            if without >= floor + share * signal or from_others <= 0:
                _credit(delays, s, -1e9, 1e9, weight[t], spans[row])
            elif without >= from_others:
                early = late = -np.inf
                end = 0
                for j in range(count):
                    while end < count and running[end + 1] - running[j] < from_others:
                        end += 1
                    if end == count:
                        break
                    if arrival[end] - arrival[j] <= guard_us:
                        if arrival[end] - guard_us > late:
                            least_us, most_us = early - travel_us, late - travel_us
                            _credit(delays, s, least_us, most_us, weight[t], spans[row])
                            early = arrival[end] - guard_us
                        late = arrival[j] + guard_us
                _credit(delays, s, early - travel_us, late - travel_us, weight[t], spans[row])


@inner_kernel
def _credit(
    delays: Delays, s: int, least_us: float, most_us: float, weight: float, steps: Floats
) -> None:
    """Count `weight` as covered at every delay from `least_us` to `most_us`."""
    grid = delays.grid_us
    if least_us <= delays.own_us[s] <= most_us:
        steps[len(grid) + 1] += weight
    if most_us >= grid[0] and least_us <= grid[-1]:
        per_us = 1.0 / (grid[1] - grid[0]) if len(grid) > 1 else 1.0
        steps[int(np.ceil(max(0.0, (least_us - grid[0]) * per_us - 1e-9)))] += weight
        steps[int(min(len(grid) - 1.0, (most_us - grid[0]) * per_us)) + 1] -= weight


@inner_kernel
def _add_up(steps: Floats, fine: float, loyalty: float, worth: Floats) -> None:
    covered = 0.0
    for at in range(len(worth) - 1):
        covered += steps[at]
        worth[at] = covered - fine
    worth[-1] = steps[-1] - fine + loyalty


@inner_kernel
def _forbid_edges(delays: Delays, guard_us: float, s: int, delay_us: Floats, worth: Floats) -> None:
    """Keep co-sited stations from being exactly a guard interval apart, where rounding decides."""
    options = len(delays.grid_us) + 1
    for twin in range(len(delay_us)):
        if twin != s and delays.site[twin] == delays.site[s]:
            for at in range(options):
                option_us = delays.grid_us[at] if at < options - 1 else delays.own_us[s]
                on_edge = abs(abs(option_us - delay_us[twin]) - guard_us) < 1e-6
                as_given = at == options - 1 and delay_us[twin] == delays.own_us[twin]
                if on_edge and not as_given:
                    worth[at] = worth[options + at] = -np.inf


@inner_kernel
def _unsettle(by_station: ByStation, s: int, most_kw: float, tally: Tally) -> None:
    """A station has changed, so its testpoints may be nearer to changing by its whole signal."""
    for link in range(by_station.start[s], by_station.start[s + 1]):
        tally.surplus[by_station.testpoint[link]] -= by_station.gain[link] * most_kw
