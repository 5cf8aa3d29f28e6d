"""Heat-bath annealing of power levels: each station in turn draws from all its levels at once.

As one station's power rises, a testpoint is covered up to some power (through a window where the
station interferes) and again from some power (where it is useful). One pass over the station's
links finds both powers for each, and so the objective at every level.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import kernel, subroutine
from dvbcore.coverage.paper.adversary import Scratch
from dvbcore.coverage.paper.links import Links
from dvbcore.optimise.fast.annealing import (
    Annealing,
    draw_level,
    load_powers,
    measures_at,
    next_price,
    shuffle,
    temperature_at,
)
from dvbcore.optimise.fast.paper.layout import ByStation, Layout
from dvbcore.optimise.fast.paper.sums import RunningSums, measure


class _Windows(NamedTuple):
    """Each window's useful sum, and each testpoint's best window."""

    links: Links
    by_station: ByStation
    weight: Floats
    useful: Floats
    best: Ints


@kernel
def anneal(layout: Layout, run: Annealing, sums: RunningSums) -> None:
    np.random.seed(run.seed)
    links, weight, levels, ranges, cooling = (
        layout.links,
        run.weight,
        run.levels,
        run.ranges,
        run.cooling,
    )
    useful, best = np.zeros(len(links.first) + 1), np.zeros(len(weight), np.int64)
    windows = _Windows(links, layout.by_station, weight, useful, best)
    erp_kw, objective = np.zeros(len(levels)), np.zeros(ranges.power_kw.shape[1] + 1)
    total_kw, price = load_powers(ranges.power_kw, levels, erp_kw), cooling.price

    for sweep in range(cooling.sweeps):
        if run.halt[0]:
            return
        if measures_at(cooling, sweep):
            for t in range(len(weight)):
                best[t] = measure(links, t, erp_kw, sums)
                _sum_windows(links, t, sums.work, useful)
        temperature = temperature_at(cooling, sweep)
        shuffle(run.order)
        for s in run.order:
            lowest, highest = ranges.lowest[s], ranges.highest[s]
            powers = ranges.power_kw[s, lowest : highest + 1]
            _rate(windows, sums, s, erp_kw[s], powers, objective)
            level = draw_level(run, s, objective, total_kw - erp_kw[s], price, temperature)
            if level != levels[s]:
                change_kw = ranges.power_kw[s, level] - erp_kw[s]
                levels[s], erp_kw[s] = level, ranges.power_kw[s, level]
                total_kw += change_kw
                _apply(windows, sums, s, change_kw)
        price = next_price(cooling, sweep, price, total_kw > ranges.cap_kw)


@subroutine
def _sum_windows(links: Links, t: int, work: Scratch, useful: Floats) -> None:
    """Each window's useful sum, from the signals that were just received."""
    running = work.running[0]
    for w in range(links.window_start[t], links.window_start[t + 1]):
        useful[w] = running[links.last[w]] - running[links.first[w]]


@subroutine
def _rate(
    windows: _Windows, sums: RunningSums, s: int, now_kw: float, powers: Floats, objective: Floats
) -> None:
    """Fill `objective` with the weight covered at each of a station's `powers`, less a constant."""
    links, by_station, weight, useful, best = windows
    for at in range(len(powers) + 1):
        objective[at] = 0.0
    fall_kw, rise_kw = now_kw - powers[0], powers[-1] - now_kw
    for link in range(np.uint64(by_station.start[s]), np.uint64(by_station.start[s + 1])):
        t, gain = by_station.testpoint[link], by_station.gain[link]
        surplus, share = sums.surplus[t], sums.share[t]
        if abs(surplus) > gain * (fall_kw + rise_kw):
            continue
        opens, closes = by_station.opens[link], by_station.closes[link]
        if surplus >= 0:
            at_risk = (1 - share) * fall_kw if opens <= best[t] < closes else share * rise_kw
            if surplus >= gain * at_risk:
                continue
        elif -surplus > gain * max((1 - share) * rise_kw, share * fall_kw):
            continue

        inside = outside = -np.inf
        for w in range(np.uint32(links.window_start[t]), opens):
            outside = max(outside, useful[w])
        for w in range(opens, closes):
            inside = max(inside, useful[w])
        for w in range(closes, np.uint32(links.window_start[t + 1])):
            outside = max(outside, useful[w])
        needed = share * sums.total[t] + sums.base[t]
        up_to_kw = now_kw + (outside - needed) / (share * gain)
        from_kw = now_kw - (inside - needed) / ((1 - share) * gain)
        lost_from = lost_until = 0
        for power in powers:
            lost_from += power <= up_to_kw
            lost_until += power < from_kw
        if lost_from < lost_until:
            objective[lost_from] -= weight[t]
            objective[lost_until] += weight[t]
    for at in range(1, len(powers)):
        objective[at] += objective[at - 1]


@subroutine
def _apply(windows: _Windows, sums: RunningSums, s: int, change_kw: float) -> None:
    links, by_station, _, useful, best = windows
    for link in range(np.uint64(by_station.start[s]), np.uint64(by_station.start[s + 1])):
        t, change = by_station.testpoint[link], by_station.gain[link] * change_kw
        opens, closes = by_station.opens[link], by_station.closes[link]
        for w in range(opens, closes):
            useful[w] += change
        sums.total[t] += change
        # The best window stays the best if it rose with the others, or did not fall with them.
        if (opens <= best[t] < closes) != (change > 0):
            top, most = best[t], useful[best[t]]
            for w in range(np.uint32(links.window_start[t]), np.uint32(links.window_start[t + 1])):
                if useful[w] > most:
                    top, most = np.int64(w), useful[w]
            best[t] = top
        sums.surplus[t] = useful[best[t]] - sums.share[t] * sums.total[t] - sums.base[t]
