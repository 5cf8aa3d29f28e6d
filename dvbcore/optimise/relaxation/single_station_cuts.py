"""Kernels that find, for ranges of levels, the levels of one station that alone lose a testpoint.

Such a ban is a cover cut on a single station. It holds even if all the others, within their
ranges, do what suits the testpoint best.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.coverage.paper.adversary import Scratch
from dvbcore.coverage.paper.kernels import worst_case
from dvbcore.optimise.relaxation.reduction import Reduction

# A testpoint's fate within the ranges: it depends on the levels, is never covered, or always is.
OPEN, LOST, SAFE = 0, 1, 2
# Margins are given this share of their terms, so that rounding never bans a level wrongly.
_ROUNDING = 1e-11
# Old bans stay valid as ranges narrow. They are found again once this share of the margin is gone.
_LEEWAY = 0.05


class Bans(NamedTuple):
    """Testpoint t has `number[t]` bans, stored from the index of its first link.

    Ban b loses it when `station[b]` is at a level in `begin[b]:end[b]`. `loss[s, l]` is the weight
    that station s at level l loses in this way. Station s ranges from level `low[s]` to `high[s]`,
    and `leeway[t]` is the margin that may yet go before a testpoint's bans are found again.
    """

    low: Ints
    high: Ints
    low_kw: Floats
    high_kw: Floats
    weight: Floats
    fate: Ints
    leeway: Floats
    number: Ints
    station: Ints
    begin: Ints
    end: Ints
    loss: Floats


@inner_kernel
def _ceilings(net: Reduction, bans: Bans, t: int, work: Scratch, assigned: bool) -> None:
    """Lower each window's ceiling to its best margin under `work.place`, or the kindest band."""
    links, begin = net.links, net.links.start[t]
    useful, harm = work.running[0], work.running[1]
    count, kindest = links.start[t + 1] - begin, len(net.profile.useful) - 1
    for j in range(count):
        s, place = links.station[begin + j], work.place[j] if assigned else kindest
        gain = links.gain[begin + j]
        useful[j + 1] = useful[j] + gain * bans.high_kw[s] * net.profile.useful[place]
        harm[j + 1] = harm[j] + gain * bans.low_kw[s] * net.profile.interfering[place]
    spare = _ROUNDING * (useful[count] + net.delta * (harm[count] + 1.0)) - net.delta
    offset = links.window_start[t]
    for w in range(links.window_start[t + 1] - offset):
        first, last = links.first[offset + w], links.last[offset + w]
        outside = harm[first] + (harm[count] - harm[last])
        margin = useful[last] - useful[first] + net.bulk[offset + w] - net.delta * outside + spare
        if not assigned or work.ceiling[w] >= 0:
            work.ceiling[w] = margin


@inner_kernel
def _working_window(net: Reduction, bans: Bans, t: int, work: Scratch) -> int:
    """A window that works at its best powers, or -1. Leaves its worst case in `work.place`."""
    links, begin, offset = net.links, net.links.start[t], net.links.window_start[t]
    count, windows = links.start[t + 1] - begin, links.window_start[t + 1] - offset
    _ceilings(net, bans, t, work, False)
    while windows:
        best = 0
        for w in range(windows):
            if work.ceiling[w] > work.ceiling[best]:
                best = w
        if work.ceiling[best] < 0:
            break
        if net.profile.head + net.profile.tail == 0:
            for j in range(count):
                work.place[j] = 0
            return best
        first, last = int(links.first[offset + best]), int(links.last[offset + best])
        for j in range(count):
            s = links.station[begin + j]
            erp_kw = bans.high_kw[s] if first <= j < last else bans.low_kw[s]
            work.signal[j] = links.gain[begin + j] * erp_kw
        worst_case(net.profile, work, count, first, last, net.delta)
        _ceilings(net, bans, t, work, True)
        if work.ceiling[best] >= 0:
            return best
    return -1


@inner_kernel
def _find_bans(net: Reduction, bans: Bans, t: int, work: Scratch) -> None:
    best = _working_window(net, bans, t, work)
    if best < 0:
        bans.fate[t] = LOST
        return
    links, begin, offset = net.links, net.links.start[t], net.links.window_start[t]
    first, last = links.first[offset + best], links.last[offset + best]
    at_risk, floor = 0.0, net.bulk[offset + best] - net.delta
    for j in range(links.start[t + 1] - begin):
        s, gain = links.station[begin + j], links.gain[begin + j]
        helps = gain * net.profile.useful[work.place[j]]
        harms = gain * net.profile.interfering[work.place[j]] * net.delta
        swing = (bans.high_kw[s] - bans.low_kw[s]) * (helps if first <= j < last else harms)
        at_risk += swing
        if first <= j < last:
            floor += gain * bans.low_kw[s] * net.profile.useful[0]
        else:
            floor -= gain * bans.high_kw[s] * net.profile.interfering[0] * net.delta
        if swing <= work.ceiling[best]:
            continue
        useful_slack = other_slack = -1.0
        for w in range(links.window_start[t + 1] - offset):
            if links.first[offset + w] <= j < links.last[offset + w]:
                useful_slack = max(useful_slack, work.ceiling[w])
            else:
                other_slack = max(other_slack, work.ceiling[w])
        low, high = bans.low[s], bans.high[s]
        while low <= high and (net.power_kw[s, low] - bans.low_kw[s]) * harms <= other_slack:
            low += 1
        while low <= high and (bans.high_kw[s] - net.power_kw[s, high]) * helps <= useful_slack:
            high -= 1
        if low <= high:
            b = begin + bans.number[t]
            bans.station[b], bans.begin[b], bans.end[b] = s, low, high + 1
            bans.number[t] += 1
    bans.leeway[t] = _LEEWAY * work.ceiling[best]
    if floor >= 0 or at_risk == 0:
        bans.fate[t] = SAFE


@inner_kernel
def _post(bans: Bans, begin: int, count: int, weight: float) -> None:
    for b in range(begin, begin + count):
        for level in range(bans.begin[b], bans.end[b]):
            bans.loss[bans.station[b], level] += weight


@inner_kernel
def _refresh(net: Reduction, bans: Bans, t: int, work: Scratch) -> None:
    _post(bans, net.links.start[t], bans.number[t], -bans.weight[t])
    bans.number[t] = 0
    _find_bans(net, bans, t, work)
    _post(bans, net.links.start[t], bans.number[t], bans.weight[t])


@inner_kernel
def find_all(net: Reduction, bans: Bans, work: Scratch) -> None:
    for t in range(len(bans.fate)):
        if bans.fate[t] == OPEN:
            _refresh(net, bans, t, work)


@inner_kernel
def narrow(net: Reduction, bans: Bans, s: int, low: int, high: int, work: Scratch) -> None:
    """Narrow one station's range, and update the testpoints that feel it."""
    low_kw, high_kw = net.power_kw[s, low], net.power_kw[s, high]
    swing_kw = max(bans.high_kw[s] - high_kw, net.delta * (low_kw - bans.low_kw[s]))
    bans.low[s], bans.high[s], bans.low_kw[s], bans.high_kw[s] = low, high, low_kw, high_kw
    for at in range(net.heard_start[s], net.heard_start[s + 1]):
        t = net.heard[at]
        if bans.fate[t] == OPEN:
            bans.leeway[t] -= swing_kw * net.heard_gain[at]
            stale = bans.leeway[t] <= 0
            for b in range(net.links.start[t], net.links.start[t] + bans.number[t]):
                stale |= bans.station[b] == s
            if stale:
                _refresh(net, bans, t, work)


@inner_kernel
def unavoidable_loss(net: Reduction, bans: Bans, left: Floats, loss: Floats) -> float:
    """Weight that is lost whatever the levels: a greedy solution to the dual of the bans' LP.

    Each station in turn claims, from what is `left` of its testpoints, enough to make all its
    levels lose alike. No weight is claimed twice, so the claims add up.
    """
    total = 0.0
    for s in range(len(bans.low)):
        least = np.inf
        for level in range(bans.low[s], bans.high[s] + 1):
            least, loss[level] = min(least, bans.loss[s, level]), 0.0
        if least <= 0:
            continue
        for claiming in range(2):
            for t in net.heard[net.heard_start[s] : net.heard_start[s + 1]]:
                for b in range(net.links.start[t], net.links.start[t] + bans.number[t]):
                    if bans.station[b] != s:
                        continue
                    lightest = np.inf
                    for level in range(bans.begin[b], bans.end[b]):
                        loss[level] += 0.0 if claiming else left[t]
                        lightest = min(lightest, loss[level])
                    if claiming:
                        left[t] *= max(0.0, 1.0 - least / lightest)
            least = np.inf
            for level in range(bans.low[s], bans.high[s] + 1):
                least = min(least, loss[level])
            if least <= 0:
                break
        total += least
    return total
