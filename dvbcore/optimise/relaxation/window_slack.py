"""Kernels that find the slack in a testpoint's windows, for many nodes at once.

A node gives each station a range of levels. The last axis of each array runs over the nodes, so
that the processor's vector units do the work. In each window, the two strongest useful signals and
the two strongest interferers take the four worst places of the profile. The adversary may choose
that, so no margin here is below the true one.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inlined

WORST_PLACES = 4
INFINITY = np.float32(np.inf)
_ZERO, _ONE = np.float32(0), np.float32(1)


class Signals(NamedTuple):
    """Laid out as `Links` is, in single precision that is rounded in the testpoint's favour.

    For each kW, a link adds `useful` inside a window and takes `harmful` outside it. A window must
    make up its `noise`. The k-th worst place multiplies a link by `fades[k]` or `1 + rises[k]`.
    """

    start: Ints
    station: Ints
    useful: Floats
    harmful: Floats
    window_start: Ints
    first: Ints
    last: Ints
    noise: Floats
    fades: Floats
    rises: Floats
    power_kw: Floats


class Batch(NamedTuple):
    """Stations × nodes: each range of levels, and the powers at its ends."""

    low: Ints
    high: Ints
    low_kw: Floats
    high_kw: Floats


class Windows(NamedTuple):
    """Working space, windows × 3 × nodes."""

    inside: Floats  # the strongest useful signal, the second, and the sum of the rest
    before: Floats  # the strongest earlier interferer, the second, and the sum of all
    after: Floats  # the same for later interferers
    # The least that the strongest signal may be, how far another may fall, and room to interfere.
    slack: Floats
    room: Floats  # the most room in any earlier window, and in this or any later one


@inlined
def find_slack(signals: Signals, batch: Batch, t: int, windows: Windows) -> None:
    """Fill `windows` for testpoint t, with each window at the powers that suit it best."""
    offset = signals.window_start[t]
    count = signals.window_start[t + 1] - offset
    _sum_signals(signals, batch, t, windows)
    for w in range(count):
        _slack_of(signals, signals.noise[offset + w], w, windows)
    room, slack = windows.room, windows.slack
    for n in range(room.shape[2]):
        room[0, 0, n] = room[count, 1, n] = -INFINITY
    for w in range(count):
        back = count - 1 - w
        _greater(room[w, 0], slack[w, 2], room[w + 1, 0])
        _greater(room[back + 1, 1], slack[back, 2], room[back, 1])


@inlined
def _greater(one: Floats, other: Floats, out: Floats) -> None:
    for n in range(len(out)):
        out[n] = max(one[n], other[n])


@inlined
def _sum_signals(signals: Signals, batch: Batch, t: int, windows: Windows) -> None:
    begin, offset = signals.start[t], signals.window_start[t]
    count, station = signals.window_start[t + 1] - offset, signals.station
    done = begin
    for w in range(count):
        first, last = begin + signals.first[offset + w], begin + signals.last[offset + w]
        _start_from(windows.before, w, w - 1, count)
        for j in range(done, first):
            _add_interferer(windows.before[w], signals.harmful[j], batch.low_kw[station[j]])
        _start_from(windows.inside, w, -1, count)
        for j in range(first, last):
            _add_useful(windows.inside[w], signals.useful[j], batch.high_kw[station[j]])
        done = first
    done = signals.start[t + 1]
    for w in range(count - 1, -1, -1):
        last = begin + signals.last[offset + w]
        _start_from(windows.after, w, w + 1, count)
        for j in range(last, done):
            _add_interferer(windows.after[w], signals.harmful[j], batch.low_kw[station[j]])
        done = last


@inlined
def _start_from(sums: Floats, w: int, other: int, count: int) -> None:
    """Copy another window's sums, or clear them if there is no such window."""
    for row in range(3):
        to = sums[w, row]
        if 0 <= other < count:
            source = sums[other, row]
            for n in range(len(to)):
                to[n] = source[n]
        else:
            for n in range(len(to)):
                to[n] = _ZERO


@inlined
def _add_interferer(sums: Floats, gain: float, erp_kw: Floats) -> None:
    for n in range(len(erp_kw)):
        signal, strongest = gain * erp_kw[n], sums[0, n]
        sums[0, n] = max(strongest, signal)
        sums[1, n] = max(sums[1, n], min(strongest, signal))
        sums[2, n] += signal


@inlined
def _add_useful(sums: Floats, gain: float, erp_kw: Floats) -> None:
    for n in range(len(erp_kw)):
        signal, strongest, second = gain * erp_kw[n], sums[0, n], sums[1, n]
        weaker = min(strongest, signal)
        sums[0, n] = max(strongest, signal)
        sums[1, n] = max(second, weaker)
        sums[2, n] += min(second, weaker)


@inlined
def _slack_of(signals: Signals, noise: float, w: int, windows: Windows) -> None:
    """The useful signals take places 0 and 2, and the interferers 1 and 3. A window also fails if
    it does so with places 1 and 2 swapped. One that fails allows nothing."""
    fades, rises = signals.fades, signals.rises
    fade_0, fade_1, fade_2 = fades[0], fades[1], fades[2]
    rise_1, rise_2, rise_3 = rises[1], rises[2], rises[3]
    over_0, over_2 = _ONE / fade_0, _ONE / fade_2
    inside, before, after = windows.inside[w], windows.before[w], windows.after[w]
    slack = windows.slack[w]
    for n in range(inside.shape[1]):
        top, second, rest = inside[0, n], inside[1, n], inside[2, n]
        worst = max(before[0, n], after[0, n])
        next_worst = max(min(before[0, n], after[0, n]), max(before[1, n], after[1, n]))
        short = before[2, n] + after[2, n] + rise_3 * next_worst + noise - rest
        needed, useful = short + rise_1 * worst, fade_0 * top + fade_2 * second
        fails = (useful < needed) | (fade_0 * top + fade_1 * second < short + rise_2 * worst)
        least = max((needed - fade_2 * second) * over_0, (needed - fade_0 * second) * over_2)
        slack[0, n] = INFINITY if fails else min(least, top)
        slack[1, n] = -INFINITY if fails else (useful - needed) * over_2
        slack[2, n] = -INFINITY if fails else useful - short
