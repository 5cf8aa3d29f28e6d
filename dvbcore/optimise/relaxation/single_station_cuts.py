"""Kernels that find, for ranges of levels, the levels of one station that alone lose a testpoint.

These are cover cuts on a single station. Each holds even if all the others, within their
ranges, do what suits the testpoint best.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.coverage.paper.adversary import Scratch
from dvbcore.coverage.paper.kernels import worst_case
from dvbcore.optimise.relaxation.reduction import ReducedNetwork

# A testpoint's status within the ranges: it depends on the levels, is never covered, or always is.
OPEN, LOST, SAFE = 0, 1, 2
# Margins are given this share of their terms, so that rounding never forbids a level wrongly.
_ROUNDING = 1e-11
# Old cuts stay valid as ranges narrow. They are found again once this share of the margin is gone.
_REFRESH_SHARE = 0.05


class SingleStationCuts(NamedTuple):
    """Testpoint t has `number[t]` cuts, stored from the index of its first link.

    Cut b loses it when `station[b]` is at a level in `begin[b]:end[b]`. `loss[s, l]` is the weight
    that station s at level l loses in this way. Station s ranges from level `low[s]` to `high[s]`,
    and `slack[t]` is the margin that may yet go before a testpoint's cuts are found again.
    """

    low: Ints
    high: Ints
    low_kw: Floats
    high_kw: Floats
    weight: Floats
    status: Ints
    slack: Floats
    number: Ints
    station: Ints
    begin: Ints
    end: Ints
    loss: Floats


@inner_kernel
def _bound_margins(
    network: ReducedNetwork, cuts: SingleStationCuts, t: int, work: Scratch, assigned: bool
) -> None:
    """Lower each window's bound to its best margin under `work.place`, or the kindest band."""
    links, begin = network.links, network.links.start[t]
    useful, harm = work.running[0], work.running[1]
    count, kindest = links.start[t + 1] - begin, len(network.profile.useful) - 1
    for j in range(count):
        s, place = links.station[begin + j], work.place[j] if assigned else kindest
        gain = links.gain[begin + j]
        useful[j + 1] = useful[j] + gain * cuts.high_kw[s] * network.profile.useful[place]
        harm[j + 1] = harm[j] + gain * cuts.low_kw[s] * network.profile.interfering[place]
    spare = _ROUNDING * (useful[count] + network.delta * (harm[count] + 1.0)) - network.delta
    offset = links.window_start[t]
    for w in range(links.window_start[t + 1] - offset):
        first, last = links.first[offset + w], links.last[offset + w]
        outside = harm[first] + (harm[count] - harm[last])
        margin = (
            useful[last]
            - useful[first]
            + network.bulk[offset + w]
            - network.delta * outside
            + spare
        )
        if not assigned or work.ceiling[w] >= 0:
            work.ceiling[w] = margin


@inner_kernel
def _working_window(network: ReducedNetwork, cuts: SingleStationCuts, t: int, work: Scratch) -> int:
    """A window that works at its best powers, or -1. Leaves its worst case in `work.place`."""
    links, begin, offset = network.links, network.links.start[t], network.links.window_start[t]
    count, windows = links.start[t + 1] - begin, links.window_start[t + 1] - offset
    _bound_margins(network, cuts, t, work, False)
    while windows:
        best = 0
        for w in range(windows):
            if work.ceiling[w] > work.ceiling[best]:
                best = w
        if work.ceiling[best] < 0:
            break
        if network.profile.head + network.profile.tail == 0:
            for j in range(count):
                work.place[j] = 0
            return best
        first, last = int(links.first[offset + best]), int(links.last[offset + best])
        for j in range(count):
            s = links.station[begin + j]
            erp_kw = cuts.high_kw[s] if first <= j < last else cuts.low_kw[s]
            work.signal[j] = links.gain[begin + j] * erp_kw
        worst_case(network.profile, work, count, first, last, network.delta)
        _bound_margins(network, cuts, t, work, True)
        if work.ceiling[best] >= 0:
            return best
    return -1


@inner_kernel
def _find_cuts(network: ReducedNetwork, cuts: SingleStationCuts, t: int, work: Scratch) -> None:
    best = _working_window(network, cuts, t, work)
    if best < 0:
        cuts.status[t] = LOST
        return
    links, begin, offset = network.links, network.links.start[t], network.links.window_start[t]
    first, last = links.first[offset + best], links.last[offset + best]
    at_risk, least_margin = 0.0, network.bulk[offset + best] - network.delta
    for j in range(links.start[t + 1] - begin):
        s, gain = links.station[begin + j], links.gain[begin + j]
        helps = gain * network.profile.useful[work.place[j]]
        harms = gain * network.profile.interfering[work.place[j]] * network.delta
        swing = (cuts.high_kw[s] - cuts.low_kw[s]) * (helps if first <= j < last else harms)
        at_risk += swing
        if first <= j < last:
            least_margin += gain * cuts.low_kw[s] * network.profile.useful[0]
        else:
            least_margin -= gain * cuts.high_kw[s] * network.profile.interfering[0] * network.delta
        if swing <= work.ceiling[best]:
            continue
        useful_slack = other_slack = -1.0
        for w in range(links.window_start[t + 1] - offset):
            if links.first[offset + w] <= j < links.last[offset + w]:
                useful_slack = max(useful_slack, work.ceiling[w])
            else:
                other_slack = max(other_slack, work.ceiling[w])
        low, high = cuts.low[s], cuts.high[s]
        while low <= high and (network.power_kw[s, low] - cuts.low_kw[s]) * harms <= other_slack:
            low += 1
        while low <= high and (cuts.high_kw[s] - network.power_kw[s, high]) * helps <= useful_slack:
            high -= 1
        if low <= high:
            b = begin + cuts.number[t]
            cuts.station[b], cuts.begin[b], cuts.end[b] = s, low, high + 1
            cuts.number[t] += 1
    cuts.slack[t] = _REFRESH_SHARE * work.ceiling[best]
    if least_margin >= 0 or at_risk == 0:
        cuts.status[t] = SAFE


@inner_kernel
def _add_loss(cuts: SingleStationCuts, begin: int, count: int, weight: float) -> None:
    for b in range(begin, begin + count):
        for level in range(cuts.begin[b], cuts.end[b]):
            cuts.loss[cuts.station[b], level] += weight


@inner_kernel
def _refresh(network: ReducedNetwork, cuts: SingleStationCuts, t: int, work: Scratch) -> None:
    _add_loss(cuts, network.links.start[t], cuts.number[t], -cuts.weight[t])
    cuts.number[t] = 0
    _find_cuts(network, cuts, t, work)
    _add_loss(cuts, network.links.start[t], cuts.number[t], cuts.weight[t])


@inner_kernel
def find_all(network: ReducedNetwork, cuts: SingleStationCuts, work: Scratch) -> None:
    for t in range(len(cuts.status)):
        if cuts.status[t] == OPEN:
            _refresh(network, cuts, t, work)


@inner_kernel
def narrow(
    network: ReducedNetwork, cuts: SingleStationCuts, s: int, low: int, high: int, work: Scratch
) -> None:
    """Narrow one station's range, and update the testpoints that feel it."""
    low_kw, high_kw = network.power_kw[s, low], network.power_kw[s, high]
    swing_kw = max(cuts.high_kw[s] - high_kw, network.delta * (low_kw - cuts.low_kw[s]))
    cuts.low[s], cuts.high[s], cuts.low_kw[s], cuts.high_kw[s] = low, high, low_kw, high_kw
    for at in range(network.heard_start[s], network.heard_start[s + 1]):
        t = network.heard[at]
        if cuts.status[t] == OPEN:
            cuts.slack[t] -= swing_kw * network.heard_gain[at]
            stale = cuts.slack[t] <= 0
            for b in range(network.links.start[t], network.links.start[t] + cuts.number[t]):
                stale |= cuts.station[b] == s
            if stale:
                _refresh(network, cuts, t, work)


@inner_kernel
def unavoidable_loss(
    network: ReducedNetwork, cuts: SingleStationCuts, left: Floats, loss: Floats
) -> float:
    """Weight that is lost whatever the levels: a greedy solution to the dual of the cuts' LP.

    Each station in turn claims, from what is `left` of its testpoints, enough to make all its
    levels lose alike. No weight is claimed twice, so the claims add up.
    """
    total = 0.0
    for s in range(len(cuts.low)):
        least = np.inf
        for level in range(cuts.low[s], cuts.high[s] + 1):
            least, loss[level] = min(least, cuts.loss[s, level]), 0.0
        if least <= 0:
            continue
        for claiming in range(2):
            for t in network.heard[network.heard_start[s] : network.heard_start[s + 1]]:
                for b in range(network.links.start[t], network.links.start[t] + cuts.number[t]):
                    if cuts.station[b] != s:
                        continue
                    lightest = np.inf
                    for level in range(cuts.begin[b], cuts.end[b]):
                        loss[level] += 0.0 if claiming else left[t]
                        lightest = min(lightest, loss[level])
                    if claiming:
                        left[t] *= max(0.0, 1.0 - least / lightest)
            least = np.inf
            for level in range(cuts.low[s], cuts.high[s] + 1):
                least = min(least, loss[level])
            if least <= 0:
                break
        total += least
    return total
