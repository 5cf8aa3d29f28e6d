"""Heat-bath annealing of delays: each station in turn draws from all its delays, at two powers.

A testpoint that needs a station to be useful is covered over a few spans of that station's
arrival time: those that share a window with enough of the other signals.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.compiled import kernel, subroutine
from dvbcore.coverage.paper.timed_links import sort_and_open_windows, sort_arrivals
from dvbcore.optimise.fast.annealing import (
    Annealing,
    Delays,
    draw,
    load_powers,
    measures_at,
    next_price,
    other_level,
    settling_temperature_at,
    shuffle,
)
from dvbcore.optimise.fast.paper.layout import ByStation, Layout
from dvbcore.optimise.fast.paper.sums import RunningSums, measure

_ANY_DELAY_US = 1e9


class _Options(NamedTuple):
    """Two powers for one station. For each, a row of `spans` holds the steps in covered weight from
    one grid delay to the next, and last the weight covered at the station's own delay."""

    powers: Floats
    spans: Floats


@kernel
def anneal_delays(layout: Layout, run: Annealing, sums: RunningSums) -> None:
    """The links of `layout` are reordered, so they must be a private copy."""
    np.random.seed(run.seed)
    links, timing, by_station = layout
    levels, delay_us, ranges, delays, cooling = (
        run.levels,
        run.delay_us,
        run.ranges,
        run.delays,
        run.cooling,
    )
    options = len(delays.grid_us) + 1
    erp_kw, objective, powers = np.zeros(len(levels)), np.zeros(2 * options), np.zeros(2)
    spans = np.zeros((2, options + 1))
    total_kw, price = load_powers(ranges.power_kw, levels, erp_kw), cooling.price

    for sweep in range(cooling.sweeps):
        if measures_at(cooling, sweep):
            for t in range(len(run.weight)):
                sort_and_open_windows(links, timing, t, delay_us)
                measure(links, t, erp_kw, sums)
                sums.surplus[t] = abs(sums.surplus[t])
        temperature, tie_break = settling_temperature_at(cooling, sweep)
        shuffle(run.order)
        for s in run.order:
            if run.halt[0]:
                return
            other = other_level(ranges, s, levels[s])
            powers[0], powers[1] = erp_kw[s], ranges.power_kw[s, other]
            _rate(layout, run, sums, s, erp_kw, _Options(powers, spans))
            for row in range(2):
                penalty = price * max(0.0, total_kw - erp_kw[s] + powers[row] - ranges.cap_kw)
                _add_up(
                    spans[row], penalty, tie_break, objective[row * options : (row + 1) * options]
                )
            _forbid_edges(delays, timing.guard_us, s, delay_us, objective)
            row, option = divmod(draw(objective, temperature), options)
            chosen_us = delays.grid_us[option] if option < options - 1 else delays.own_us[s]
            if powers[row] != erp_kw[s] or chosen_us != delay_us[s]:
                _unsettle(by_station, s, max(erp_kw[s], powers[row]), sums)
                total_kw += powers[row] - erp_kw[s]
                erp_kw[s], delay_us[s] = powers[row], chosen_us
                levels[s] = other if row else levels[s]
        price = next_price(cooling, sweep, price, total_kw > ranges.cap_kw)


@subroutine
def _rate(
    layout: Layout, run: Annealing, sums: RunningSums, s: int, erp_kw: Floats, options: _Options
) -> None:
    """Fill `options.spans`. Here a surplus is only a floor on how far a place is from changing."""
    links, timing, by_station = layout
    weight, delays, delay_us = run.weight, run.delays, run.delay_us
    powers, spans = options
    for row in range(2):
        for at in range(spans.shape[1]):
            spans[row, at] = 0.0
    arrival, running, guard_us = timing.arrival_us, sums.work.running[0], timing.guard_us
    for link in range(by_station.start[s], by_station.start[s + 1]):
        t, gain = by_station.testpoint[link], by_station.gain[link]
        if sums.surplus[t] > gain * max(powers[0], powers[1]):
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
        share, travel_us = sums.share[t], timing.travel_us[begin + own]
        floor = share * running[count] + sums.base[t]
        sums.surplus[t] = abs(now - floor - share * gain * powers[0])

        for row in range(2):
            signal = gain * powers[row]
            from_others = floor + share * signal - signal
            if without >= floor + share * signal or from_others <= 0:
                _credit(delays, s, -_ANY_DELAY_US, _ANY_DELAY_US, weight[t], spans[row])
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


@subroutine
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


@subroutine
def _add_up(steps: Floats, penalty: float, tie_break: float, objective: Floats) -> None:
    covered = 0.0
    for at in range(len(objective) - 1):
        covered += steps[at]
        objective[at] = covered - penalty
    objective[-1] = steps[-1] - penalty + tie_break


@subroutine
def _forbid_edges(
    delays: Delays, guard_us: float, s: int, delay_us: Floats, objective: Floats
) -> None:
    """Keep co-sited stations from being exactly a guard interval apart, where rounding decides."""
    options = len(delays.grid_us) + 1
    for twin in range(len(delay_us)):
        if twin != s and delays.site[twin] == delays.site[s]:
            for at in range(options):
                option_us = delays.grid_us[at] if at < options - 1 else delays.own_us[s]
                on_edge = abs(abs(option_us - delay_us[twin]) - guard_us) < 1e-6
                as_given = at == options - 1 and delay_us[twin] == delays.own_us[twin]
                if on_edge and not as_given:
                    objective[at] = objective[options + at] = -np.inf


@subroutine
def _unsettle(by_station: ByStation, s: int, most_kw: float, sums: RunningSums) -> None:
    """A station has changed, so its testpoints may be nearer to changing by its whole signal."""
    for link in range(by_station.start[s], by_station.start[s + 1]):
        sums.surplus[by_station.testpoint[link]] -= by_station.gain[link] * most_kw
