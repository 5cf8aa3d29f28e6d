"""Kernels that find, in each node of a batch, the levels of one station that lose a testpoint.

These are cover cuts on a single station. Each holds even if all the others, within their ranges,
do what suits the testpoint best.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inlined, inner_kernel
from dvbcore.optimise.relaxation.window_slack import (
    INFINITY,
    Batch,
    Signals,
    Windows,
    find_slack,
)

EVERY_STATION = -1
# Leaving out a cut only weakens a bound, and a testpoint has about one.
_CUTS_FOR_EACH_TESTPOINT = 6


class Cuts(NamedTuple):
    """Testpoints are counted by their place in the list that was searched.

    `lost[t, n]`: no powers in node n cover t. The node has `number[n]` cuts. Its cut c loses
    `testpoint[n, c]` when `station[n, c]` is at a level in `begin[n, c]:end[n, c]`.
    """

    lost: Bools
    number: Ints
    testpoint: Ints
    station: Ints
    begin: Ints
    end: Ints


class _Link(NamedTuple):
    """One link in each node. It loses the testpoint if its harm is over `most`, which fails every
    window that it interferes with, and its signal is under `least`, which fails the others."""

    most: Floats
    least: Floats
    has_cut: Ints


def find_cuts(signals: Signals, batch: Batch, testpoints: Ints, only: int = EVERY_STATION) -> Cuts:
    """The cuts of these testpoints, on every station or on `only` one."""
    nodes = batch.low.shape[1]
    room = (nodes, len(testpoints) * (_CUTS_FOR_EACH_TESTPOINT if only == EVERY_STATION else 1))
    cuts = Cuts(
        np.empty((len(testpoints), nodes), np.bool_),
        np.zeros(nodes, np.int64),
        np.empty(room, np.int32),
        *np.empty((3, *room), np.int16),
    )
    most_windows = int(np.diff(signals.window_start).max())
    windows = Windows(*np.empty((5, most_windows + 1, 3, nodes), np.float32))
    most, least = np.empty((2, nodes), np.float32)
    link = _Link(most, least, np.empty(nodes, np.int32))
    _find_cuts(signals, batch, (testpoints, only), cuts, windows, link)
    return cuts


@inner_kernel
def _find_cuts(
    signals: Signals,
    batch: Batch,
    wanted: tuple[Ints, int],
    cuts: Cuts,
    windows: Windows,
    link: _Link,
) -> None:
    testpoints, only = wanted
    for at, t in enumerate(testpoints):
        find_slack(signals, batch, t, windows)
        lost, best = cuts.lost[at], windows.room[0, 1]
        for n in range(len(lost)):
            lost[n] = best[n] == -INFINITY
        begin, offset = signals.start[t], signals.window_start[t]
        count = signals.window_start[t + 1] - offset
        opens = closes = 0  # the link is useful in the windows `opens:closes`
        for j in range(begin, signals.start[t + 1]):
            while opens < count and begin + signals.last[offset + opens] <= j:
                opens += 1
            while closes < count and begin + signals.first[offset + closes] <= j:
                closes += 1
            if only != EVERY_STATION and only != signals.station[j]:
                continue
            if not _can_harm(signals, batch, j, (opens, closes), windows, link):
                continue
            if _can_fade(signals, batch, j, (opens, closes), windows, link):
                _add_cuts(signals, batch, j, at, link, cuts)


@inlined
def _can_harm(
    signals: Signals,
    batch: Batch,
    j: int,
    useful_in: tuple[int, int],
    windows: Windows,
    link: _Link,
) -> bool:
    """Whether, in some node, link j can fail all the windows that it interferes with."""
    s, harmful, (most, least, has_cut) = signals.station[j], signals.harmful[j], link
    low_kw, high_kw, best = batch.low_kw[s], batch.high_kw[s], windows.room[0, 1]
    earlier, later = windows.room[useful_in[0], 0], windows.room[useful_in[1], 1]
    over_rise, found = np.float32(1) / (np.float32(1) + signals.rises[1]), np.int32(0)
    for n in range(len(most)):
        harm = (max(earlier[n], later[n]) + harmful * low_kw[n]) * over_rise
        cut = (harm < harmful * high_kw[n]) & (best[n] > -INFINITY) & (low_kw[n] < high_kw[n])
        most[n], least[n], has_cut[n] = harm, INFINITY, cut
        found |= np.int32(cut)
    return bool(found)


@inlined
def _can_fade(
    signals: Signals,
    batch: Batch,
    j: int,
    useful_in: tuple[int, int],
    windows: Windows,
    link: _Link,
) -> bool:
    """Whether, in one of those nodes, it can also fail all the windows that it is useful in."""
    s, useful, (_, least, has_cut) = signals.station[j], signals.useful[j], link
    low_kw, high_kw = batch.low_kw[s], batch.high_kw[s]
    for w in range(useful_in[0], useful_in[1]):
        top, top_least, other_fall = windows.inside[w, 0], windows.slack[w, 0], windows.slack[w, 1]
        for n in range(len(least)):
            signal, as_top, fall = useful * high_kw[n], top_least[n], other_fall[n]
            least[n] = min(least[n], as_top if signal >= top[n] else signal - fall)
    found = np.int32(0)
    for n in range(len(least)):
        has_cut[n] &= least[n] > useful * low_kw[n]
        found |= has_cut[n]
    return bool(found)


@inlined
def _add_cuts(signals: Signals, batch: Batch, j: int, t: int, link: _Link, cuts: Cuts) -> None:
    s, useful, harmful = signals.station[j], signals.useful[j], signals.harmful[j]
    power_kw = signals.power_kw[s]
    for n in range(len(link.has_cut)):
        if not link.has_cut[n]:
            continue
        begin = end = 0
        for level in range(len(power_kw)):
            begin += harmful * power_kw[level] <= link.most[n]
            end += useful * power_kw[level] < link.least[n]
        begin, end, c = max(begin, batch.low[s, n]), min(end, batch.high[s, n] + 1), cuts.number[n]
        if begin < end and c < cuts.station.shape[1]:
            cuts.testpoint[n, c], cuts.station[n, c] = t, s
            cuts.begin[n, c], cuts.end[n, c] = begin, end
            cuts.number[n] += 1


@inner_kernel
def add_losses(cuts: Cuts, weight: Floats, loss: Floats) -> None:
    """Add the weight that the cuts on one station lose to `loss`, which is nodes × levels."""
    for n in range(len(cuts.number)):
        for c in range(cuts.number[n]):
            for level in range(cuts.begin[n, c], cuts.end[n, c]):
                loss[n, level] += weight[cuts.testpoint[n, c]]
