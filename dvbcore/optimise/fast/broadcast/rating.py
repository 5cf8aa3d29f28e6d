"""The weight covered under each of several settings of one station, in one pass over its links."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.compiled import inlined, subroutine
from dvbcore.coverage.broadcast.kernels import LOCK_RANGE, Receiver, receive, split, useful_share
from dvbcore.optimise.fast.broadcast.estimate import (
    Sums,
    margin_and_slopes,
    window_sums,
    with_signal,
)
from dvbcore.optimise.fast.broadcast.places import (
    CORRECTION,
    DOUBTFUL,
    MARGIN,
    OPENER,
    OPENS_US,
    Places,
    correct,
    estimate,
    measure,
    store_sums,
    sums_at,
)

# A margin moves by at most about this many times the share by which a sum changes.
_LEVERAGE = 4.0
# A signal over this share of its sum may make the receiver choose another window.
_MOVES_WINDOW = 0.3
# Once a change is made, one under the first share is left to the next measuring, and one over the
# second has its testpoint measured at once.
_NEGLIGIBLE, _LARGE = 0.003, 0.1
# A window whose median ratio is this far under δ serves nobody, at any usual share of locations.
_HOPELESS = 0.25


class Options(NamedTuple):
    """Settings of one station, and the weight that each covers, less a constant.

    `windows` is working space: a row for each window, with its sums, start and opening signal.
    """

    erp_kw: Floats
    delay_us: Floats
    objective: Floats
    windows: Floats


@inlined
def _share(receiver: Receiver, lag_us: float) -> float:
    return useful_share(lag_us, receiver.guard_us, receiver.echo_margin_us, receiver.symbol_us)


@inlined
def _signal(places: Places, s: int, link: int) -> tuple[int, float, float]:
    """A link's testpoint, and its wanted and interfering signals at 1 kW."""
    by_station, row = places.by_station, places.on_air.pattern_row[s]
    t = by_station.testpoint[link]
    gain = 1.0 if row < 0 else places.on_air.pattern_gain[row, t]
    return t, gain * by_station.wanted[link], gain * by_station.interfering[link]


@subroutine
def rate(places: Places, s: int, options: Options, count: int, weight: Floats) -> None:
    """Fill the first `count` entries of `options.objective`."""
    on_air, table, estimator = places.on_air, places.table, places.estimator
    receiver, now_kw, now_us = on_air.receiver, on_air.erp_kw[s], on_air.delay_us[s]
    top_kw, any_share = now_kw, False
    for at in range(count):
        options.objective[at] = 0.0
        top_kw = max(top_kw, options.erp_kw[at])
        any_share |= options.delay_us[at] != now_us
    for link in range(places.by_station.start[s], places.by_station.start[s + 1]):
        t, wanted, interfering = _signal(places, s, link)
        sums, margin = sums_at(table, t), table[t, MARGIN]
        of_useful = top_kw * wanted / (sums.useful + 1e-30)
        of_other = top_kw * interfering / (1.0 + sums.interfering)
        small = max(of_useful, of_other) < _MOVES_WINDOW
        if weight[t] == 0 or (small and _LEVERAGE * (of_useful + of_other) < abs(margin)):
            continue
        if receiver.turns:
            _rate_afresh(places, s, t, options, count, weight[t])
            continue
        travel_us = np.float64(places.by_station.travel_us[link])
        share = _share(receiver, travel_us + now_us - table[t, OPENS_US])
        others = with_signal(
            sums, share * wanted * now_kw, (1 - share) * interfering * now_kw, -1.0
        )
        if margin >= 0:  # Is it covered whatever this station does?
            harms = (1.0 if any_share else 1 - share) * interfering * top_kw
            worst = margin_and_slopes(estimator, with_signal(others, 0.0, harms, 1.0))[0]
            if worst + table[t, CORRECTION] >= 0:
                continue
        elif of_useful < _MOVES_WINDOW:
            helps = (1.0 if any_share else share) * wanted * top_kw
            best = margin_and_slopes(estimator, with_signal(others, helps, 0.0, 1.0))[0]
            if best + table[t, CORRECTION] < 0:
                continue
        signal = (wanted, interfering, travel_us)
        if small and table[t, OPENER] != s:
            _rate_in_window(places, t, others, signal, options, count, weight[t])
        else:
            _rate_in_every_window(places, s, t, signal, options, count, weight[t])


@inlined
def _rate_in_window(
    places: Places,
    t: int,
    others: Sums,
    signal: tuple[float, float, float],
    options: Options,
    count: int,
    weight: float,
) -> None:
    (wanted, interfering, travel_us), table = signal, places.table
    now, margin = sums_at(table, t), table[t, MARGIN]
    per_useful, per_other = _LEVERAGE / now.useful, _LEVERAGE / (1.0 + now.interfering)
    for at in range(count):
        lag_us = travel_us + options.delay_us[at] - table[t, OPENS_US]
        share, erp_kw = _share(places.on_air.receiver, lag_us), options.erp_kw[at]
        sums = with_signal(others, share * wanted * erp_kw, (1 - share) * interfering * erp_kw, 1.0)
        better, worse = sums.useful - now.useful, sums.interfering - now.interfering
        least = min(0.0, better * per_useful) - max(0.0, worse * per_other)
        most = max(0.0, better * per_useful) - min(0.0, worse * per_other)
        if margin + least >= 0:
            options.objective[at] += weight
        elif margin + most >= 0:
            found = margin_and_slopes(places.estimator, sums)[0] + table[t, CORRECTION]
            options.objective[at] += weight * (found >= 0)


@subroutine
def _rate_in_every_window(
    places: Places,
    s: int,
    t: int,
    signal: tuple[float, float, float],
    options: Options,
    count: int,
    weight: float,
) -> None:
    on_air, work, windows = places.on_air, places.work, options.windows
    (wanted, interfering, travel_us), receiver = signal, on_air.receiver
    now_kw, on_air.erp_kw[s] = on_air.erp_kw[s], 0.0
    heard, _ = receive(on_air, t, work)
    on_air.erp_kw[s] = now_kw
    strongest = top_kw = everything = 0.0
    for at in range(count):
        top_kw = max(top_kw, options.erp_kw[at])
    loudest = 0
    for j in range(heard):
        everything += work.wanted[j]
        if work.wanted[j] > strongest:
            loudest, strongest = j, work.wanted[j]
    kept, least_ratio = 0, _HOPELESS * np.exp(receiver.log_delta)
    for j in range(heard):
        if work.wanted[j] <= LOCK_RANGE * strongest:
            continue
        lost = 1.0 - _share(receiver, work.arrival_us[loudest] - work.arrival_us[j])
        if everything + wanted * top_kw < least_ratio * (1.0 + lost * work.interfering[loudest]):
            continue
        split(receiver, work, heard, j)
        sums = window_sums(work, heard)
        if sums.useful + wanted * top_kw >= least_ratio * (1.0 + sums.interfering):
            store_sums(windows, kept, sums)
            windows[kept, 4], windows[kept, 5] = work.arrival_us[j], work.wanted[j]
            kept += 1

    own, own_us = Sums(0.0, 0.0, 0.0, 0.0), np.nan
    for at in range(count):
        helps, harms = wanted * options.erp_kw[at], interfering * options.erp_kw[at]
        arrival_us, best = travel_us + options.delay_us[at], Sums(0.0, 0.0, 0.0, 0.0)
        if helps > LOCK_RANGE * strongest:  # It may open the window itself.
            if arrival_us != own_us:
                work.arrival_us[heard] = own_us = arrival_us
                split(receiver, work, heard, heard)
                own = window_sums(work, heard)
            best = with_signal(own, helps, 0.0, 1.0)
        for w in range(kept):
            if windows[w, 5] >= LOCK_RANGE * helps:
                share = _share(receiver, arrival_us - windows[w, 4])
                useful, other = windows[w, 0] + share * helps, windows[w, 2] + (1 - share) * harms
                if useful * (1.0 + best.interfering) > best.useful * (1.0 + other):
                    best = with_signal(sums_at(windows, w), share * helps, (1 - share) * harms, 1.0)
        if best.useful >= least_ratio * (1.0 + best.interfering):
            found = margin_and_slopes(places.estimator, best)[0] + places.table[t, CORRECTION]
            options.objective[at] += weight * (found >= 0)


@subroutine
def _rate_afresh(
    places: Places, s: int, t: int, options: Options, count: int, weight: float
) -> None:
    """Where aerials turn, any setting may turn this one."""
    on_air = places.on_air
    now = on_air.erp_kw[s], on_air.delay_us[s]
    for at in range(count):
        on_air.erp_kw[s], on_air.delay_us[s] = options.erp_kw[at], options.delay_us[at]
        found = estimate(on_air, places.estimator, t, places.work)[0]
        options.objective[at] += weight * (found + places.table[t, CORRECTION] >= 0)
    on_air.erp_kw[s], on_air.delay_us[s] = now


@subroutine
def change(places: Places, s: int, erp_kw: float, delay_us: float) -> int:
    """Set a station, and bring its testpoints up to date. Returns how many more of those that must
    be covered now are."""
    gained = 0
    on_air, table = places.on_air, places.table
    receiver, old_kw, old_us = on_air.receiver, on_air.erp_kw[s], on_air.delay_us[s]
    on_air.erp_kw[s], on_air.delay_us[s] = erp_kw, delay_us
    change_kw = abs(erp_kw - old_kw) if delay_us == old_us else max(erp_kw, old_kw)
    for link in range(places.by_station.start[s], places.by_station.start[s + 1]):
        t, wanted, interfering = _signal(places, s, link)
        sums, was_covered = sums_at(table, t), table[t, MARGIN] >= 0
        size = change_kw * (wanted / (sums.useful + 1e-30) + interfering / (1.0 + sums.interfering))
        if size > (_NEGLIGIBLE if receiver.turns else _LARGE) or table[t, OPENER] == s:
            measure(places, t)
        elif not receiver.turns:
            lag_us = places.by_station.travel_us[link] - table[t, OPENS_US]
            was, share = _share(receiver, lag_us + old_us), _share(receiver, lag_us + delay_us)
            sums = with_signal(sums, was * wanted * old_kw, (1 - was) * interfering * old_kw, -1.0)
            sums = with_signal(
                sums, share * wanted * erp_kw, (1 - share) * interfering * erp_kw, 1.0
            )
            store_sums(table, t, sums)
            if size > _NEGLIGIBLE:
                found = margin_and_slopes(places.estimator, sums)[0]
                table[t, MARGIN] = found + table[t, CORRECTION]
        if places.protected[t]:
            margin = abs(table[t, MARGIN])
            if margin < DOUBTFUL and (size > _NEGLIGIBLE or _LEVERAGE * size > margin):
                correct(places, t)
            gained += int(table[t, MARGIN] >= 0) - int(was_covered)
    return gained
