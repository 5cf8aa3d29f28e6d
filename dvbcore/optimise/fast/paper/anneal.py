"""Heat-bath annealing of power levels: each station in turn draws from all its levels at once.

As one station's power rises, a testpoint is covered up to some power (through a window where the
station interferes) and again from some power (where it is useful). One pass over the station's
links finds both powers for each, and so the worth of every level.
"""

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inner_kernel, kernel
from dvbcore.coverage.paper.adversary import Profile, Scratch
from dvbcore.coverage.paper.links import Links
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


@kernel
def anneal(
    links: Links,
    by_station: ByStation,
    weight: Floats,
    choices: Choices,
    profile: Profile,
    delta: float,
    levels: Ints,
    order: Ints,
    cooling: Cooling,
    work: Scratch,
    tally: Tally,
    seed: int,
    halt: Bools,
) -> None:
    """Improve the `levels` of the stations in `order`, in place."""
    np.random.seed(seed)
    useful, best = np.zeros(len(links.first) + 1), np.zeros(len(weight), np.int64)
    erp_kw, worth = np.zeros(len(levels)), np.zeros(choices.power_kw.shape[1] + 1)
    total_kw, price = load_powers(choices.power_kw, levels, erp_kw), cooling.price

    for sweep in range(cooling.sweeps):
        if halt[0]:
            return
        if measures_at(cooling, sweep):
            for t in range(len(weight)):
                best[t] = measure(links, t, erp_kw, profile, delta, work, tally)
                _sum_windows(links, t, work, useful)
        temperature = temperature_at(cooling, sweep)
        shuffle(order)
        for s in order:
            lowest, highest = choices.lowest[s], choices.highest[s]
            powers = choices.power_kw[s, lowest : highest + 1]
            _rate(links, by_station, weight, s, erp_kw[s], powers, useful, best, tally, worth)
            for at in range(len(powers)):
                worth[at] -= price * max(0.0, total_kw - erp_kw[s] + powers[at] - choices.cap_kw)
            level = lowest + draw(worth[: len(powers)], temperature)
            if level != levels[s]:
                change_kw = choices.power_kw[s, level] - erp_kw[s]
                levels[s], erp_kw[s] = level, choices.power_kw[s, level]
                total_kw += change_kw
                _apply(links, by_station, s, change_kw, useful, best, tally)
        price = next_price(cooling, sweep, price, total_kw > choices.cap_kw)


@inner_kernel
def _sum_windows(links: Links, t: int, work: Scratch, useful: Floats) -> None:
    """Each window's useful sum, from the signals that were just received."""
    running = work.running[0]
    for w in range(links.window_start[t], links.window_start[t + 1]):
        useful[w] = running[links.last[w]] - running[links.first[w]]


@inner_kernel
def _rate(
    links: Links,
    by_station: ByStation,
    weight: Floats,
    s: int,
    now_kw: float,
    powers: Floats,
    useful: Floats,
    best: Ints,
    tally: Tally,
    worth: Floats,
) -> None:
    """Fill `worth` with the weight covered at each of a station's `powers`, less a constant."""
    for at in range(len(powers) + 1):
        worth[at] = 0.0
    fall_kw, rise_kw = now_kw - powers[0], powers[-1] - now_kw
    for link in range(np.uint64(by_station.start[s]), np.uint64(by_station.start[s + 1])):
        t, gain = by_station.testpoint[link], by_station.gain[link]
        surplus, share = tally.surplus[t], tally.share[t]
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
        needed = share * tally.total[t] + tally.base[t]
        up_to_kw = now_kw + (outside - needed) / (share * gain)
        from_kw = now_kw - (inside - needed) / ((1 - share) * gain)
        lost_from = lost_until = 0
        for power in powers:
            lost_from += power <= up_to_kw
            lost_until += power < from_kw
        if lost_from < lost_until:
            worth[lost_from] -= weight[t]
            worth[lost_until] += weight[t]
    for at in range(1, len(powers)):
        worth[at] += worth[at - 1]


@inner_kernel
def _apply(
    links: Links,
    by_station: ByStation,
    s: int,
    change_kw: float,
    useful: Floats,
    best: Ints,
    tally: Tally,
) -> None:
    for link in range(np.uint64(by_station.start[s]), np.uint64(by_station.start[s + 1])):
        t, change = by_station.testpoint[link], by_station.gain[link] * change_kw
        opens, closes = by_station.opens[link], by_station.closes[link]
        for w in range(opens, closes):
            useful[w] += change
        tally.total[t] += change
        # The best window stays the best if it rose with the others, or did not fall with them.
        if (opens <= best[t] < closes) != (change > 0):
            top, most = best[t], useful[best[t]]
            for w in range(np.uint32(links.window_start[t]), np.uint32(links.window_start[t + 1])):
                if useful[w] > most:
                    top, most = np.int64(w), useful[w]
            best[t] = top
        tally.surplus[t] = useful[best[t]] - tally.share[t] * tally.total[t] - tally.base[t]
