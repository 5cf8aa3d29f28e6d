"""The compiled coverage test. Signals are in units of the noise, so N = 1."""

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inner_kernel, kernel
from dvbcore.coverage.paper.adversary import Profile, Scratch
from dvbcore.coverage.paper.links import Links

_RATIO_TOLERANCE = 1e-12


@inner_kernel
def _pick(work: Scratch, row: int, held: int, most: int, sign: float, begin: int, end: int) -> int:
    """Keep the `most` signals with the greatest `sign * signal` in a row of picks, in order."""
    keys, picks = work.picked_key, work.picked_link
    for j in range(begin, end):
        key = sign * work.signal[j]
        if held == most and key <= keys[row, most - 1]:
            continue
        held = min(held + 1, most)
        at = held - 1
        while at > 0 and keys[row, at - 1] < key:
            keys[row, at], picks[row, at] = keys[row, at - 1], picks[row, at - 1]
            at -= 1
        keys[row, at], picks[row, at] = key, j
    return held


@inner_kernel
def _place_of(profile: Profile, side: int, rank: int) -> int:
    """The place of the rank-th strongest signal (side 0) or the rank-th weakest (side 1)."""
    return rank if side == 0 else len(profile.useful) - 1 - rank


@inner_kernel
def _harm_by(
    profile: Profile, work: Scratch, delta: float, side: int, a: int, b: int
) -> tuple[float, float]:
    """Harm beyond the bulk's from `a` useful and `b` other picks, ending with either kind."""
    place, bulk = _place_of(profile, side, a + b - 1), profile.head
    by_useful = by_interferer = -np.inf
    if a > 0:
        lost = profile.useful[bulk] - profile.useful[place]
        by_useful = work.harm[side, a - 1, b] + lost * abs(work.picked_key[2 * side, a - 1])
    if b > 0:
        added = delta * (profile.interfering[place] - profile.interfering[bulk])
        by_interferer = work.harm[side, a, b - 1] + added * abs(
            work.picked_key[2 * side + 1, b - 1]
        )
    return by_useful, by_interferer


@inner_kernel
def worst_case(
    profile: Profile, work: Scratch, count: int, first: int, last: int, delta: float
) -> tuple[float, float]:
    """The useful and interfering sums of `work.signal[:count]` under the worst assignment.

    The signals `first:last` are useful. Within a class, stronger signals take worse places, so
    only the interleaving of the two classes is open: a dynamic programme over each end of the
    profile. Stations with no link count as interferers of no strength. Fills `work.place`.
    """
    stations = len(profile.useful)
    useful_count = last - first
    other_count = stations - useful_count
    for j in range(count):
        work.place[j] = profile.head

    for side in range(2):
        places = profile.head if side == 0 else profile.tail
        work.harm[side, 0, 0] = 0.0
        if places == 0:
            continue
        sign = 1.0 - 2.0 * side
        _pick(work, 2 * side, 0, places, sign, first, last)
        row = 2 * side + 1
        for rank in range(places):
            work.picked_key[row, rank], work.picked_link[row, rank] = 0.0, -1
        held = 0 if side == 0 else min(places, stations - count)
        held = _pick(work, row, held, places, sign, 0, first)
        _pick(work, row, held, places, sign, last, count)
        for a in range(min(places, useful_count) + 1):
            for b in range(min(places - a, other_count) + 1):
                if a + b > 0:
                    by_useful, by_interferer = _harm_by(profile, work, delta, side, a, b)
                    work.harm[side, a, b] = max(by_useful, by_interferer)

    most, in_head, in_tail = -np.inf, 0, 0
    for a in range(min(profile.head, useful_count) + 1):
        for c in range(min(profile.tail, useful_count - a) + 1):
            b, d = profile.head - a, profile.tail - c
            if b + d <= other_count and work.harm[0, a, b] + work.harm[1, c, d] > most:
                most, in_head, in_tail = work.harm[0, a, b] + work.harm[1, c, d], a, c

    for side in range(2):
        a = in_head if side == 0 else in_tail
        b = (profile.head if side == 0 else profile.tail) - a
        while a + b > 0:
            by_useful, by_interferer = _harm_by(profile, work, delta, side, a, b)
            place = _place_of(profile, side, a + b - 1)
            if by_useful >= by_interferer:
                a -= 1
                link = work.picked_link[2 * side, a]
            else:
                b -= 1
                link = work.picked_link[2 * side + 1, b]
            _assign(work, profile.head, link, place, first, last, count)

    useful = interfering = 0.0
    for j in range(first):
        interfering += work.signal[j] * profile.interfering[work.place[j]]
    for j in range(first, last):
        useful += work.signal[j] * profile.useful[work.place[j]]
    for j in range(last, count):
        interfering += work.signal[j] * profile.interfering[work.place[j]]
    return useful, interfering


@inner_kernel
def _assign(
    work: Scratch, bulk: int, link: int, place: int, first: int, last: int, count: int
) -> None:
    """Give a link its place. Among equal signals both ends may pick one link: take its twin."""
    if link < 0:
        return
    if work.place[link] != bulk:
        for j in range(count):
            alike = (first <= j < last) == (first <= link < last)
            if alike and work.place[j] == bulk and work.signal[j] == work.signal[link]:
                work.place[j] = place
                return
    else:
        work.place[link] = place


@inner_kernel
def receive(links: Links, t: int, erp_kw: Floats, work: Scratch) -> tuple[int, int, float, float]:
    """Load a testpoint's signals. Returns their count, the best nominal window (counted from the
    testpoint's first; -1 if nothing is heard), and its useful and interfering sums."""
    station = links.station[links.start[t] : links.start[t + 1]]
    gain = links.gain[links.start[t] : links.start[t + 1]]
    signal, running = work.signal, work.running[0]
    total = 0.0
    for j in range(len(gain)):
        signal[j] = gain[j] * erp_kw[station[j]]
        total += signal[j]
        running[j + 1] = total
    best, most = -1, 0.0
    first = links.first[links.window_start[t] : links.window_start[t + 1]]
    last = links.last[links.window_start[t] : links.window_start[t + 1]]
    for w in range(len(first)):
        useful = running[last[w]] - running[first[w]]
        if useful > most:
            best, most = w, useful
    if best < 0:
        return len(gain), -1, 0.0, 0.0
    return len(gain), best, most, running[first[best]] + (total - running[last[best]])


@inner_kernel
def _next_window(links: Links, t: int, profile: Profile, work: Scratch, count: int) -> int:
    """The window with the highest ceiling on its worst-case SIR.

    The assignment just found is open to the adversary at every window, so it lowers all ceilings.
    """
    useful, interfering = work.running[0], work.running[1]
    for j in range(count):
        useful[j + 1] = useful[j] + work.signal[j] * profile.useful[work.place[j]]
        interfering[j + 1] = interfering[j] + work.signal[j] * profile.interfering[work.place[j]]
    offset, best = links.window_start[t], 0
    for w in range(links.window_start[t + 1] - offset):
        first, last = links.first[offset + w], links.last[offset + w]
        outside = interfering[first] + (interfering[count] - interfering[last])
        work.ceiling[w] = min(work.ceiling[w], (useful[last] - useful[first]) / (1.0 + outside))
        if work.ceiling[w] > work.ceiling[best]:
            best = w
    return best


@inner_kernel
def is_covered(
    links: Links, t: int, erp_kw: Floats, profile: Profile, delta: float, work: Scratch
) -> bool:
    """Whether some window of testpoint t has a margin of 0 or more in the worst case."""
    count, window, useful, interfering = receive(links, t, erp_kw, work)
    if profile.useful[0] * useful - delta * profile.interfering[0] * interfering >= delta:
        return True
    if profile.useful[-1] * useful - delta * profile.interfering[-1] * interfering < delta:
        return False
    offset = links.window_start[t]
    for w in range(links.window_start[t + 1] - offset):
        work.ceiling[w] = np.inf
    while work.ceiling[window] >= delta * (1.0 - 1e-9):
        first, last = int(links.first[offset + window]), int(links.last[offset + window])
        useful, interfering = worst_case(profile, work, count, first, last, delta)
        if useful - delta * interfering >= delta:
            return True
        work.ceiling[window] = -1.0
        window = _next_window(links, t, profile, work, count)
    return False


@kernel
def cover(
    links: Links, erp_kw: Floats, profile: Profile, delta: float, work: Scratch, covered: Bools
) -> None:
    for t in range(len(covered)):
        covered[t] = is_covered(links, t, erp_kw, profile, delta, work)


@inner_kernel
def window_margin(
    links: Links,
    t: int,
    window: int,
    useful_kw: Floats,
    interfering_kw: Floats,
    profile: Profile,
    delta: float,
    work: Scratch,
) -> float:
    """The worst-case margin of one window (an index into `links.first`), with a power for each
    station if it is useful there and another if it interferes."""
    begin, count = links.start[t], links.start[t + 1] - links.start[t]
    first, last = int(links.first[window]), int(links.last[window])
    for j in range(count):
        s = links.station[begin + j]
        erp_kw = useful_kw[s] if first <= j < last else interfering_kw[s]
        work.signal[j] = links.gain[begin + j] * erp_kw
    useful, interfering = worst_case(profile, work, count, first, last, delta)
    return useful - delta * interfering - delta


@kernel
def reach(
    links: Links,
    most_kw: Floats,
    least_kw: Floats,
    profile: Profile,
    delta: float,
    work: Scratch,
    reachable: Bools,
) -> None:
    """Whether each testpoint is covered by the powers that suit it alone."""
    for t in range(len(reachable)):
        reachable[t] = False
        _, best, useful, _ = receive(links, t, most_kw, work)
        if profile.useful[-1] * useful < delta:
            continue
        offset, windows = links.window_start[t], links.window_start[t + 1] - links.window_start[t]
        for step in range(windows):
            window = offset + (best + step) % windows
            if window_margin(links, t, window, most_kw, least_kw, profile, delta, work) >= 0:
                reachable[t] = True
                break


@inner_kernel
def _worst_ratio(
    profile: Profile, work: Scratch, count: int, first: int, last: int, guess: float
) -> float:
    """The least SIR over all assignments, by Dinkelbach's iteration."""
    least = np.inf
    while True:
        useful, interfering = worst_case(profile, work, count, first, last, guess)
        guess = useful / (1.0 + interfering)
        if guess >= least * (1.0 - _RATIO_TOLERANCE) or profile.head + profile.tail == 0:
            return min(guess, least)
        least = guess


@kernel
def describe(
    links: Links, erp_kw: Floats, profile: Profile, work: Scratch, server: Ints, ratios: Floats
) -> None:
    """Each testpoint's server, and the rows of `ratios`: nominal SNR, nominal SIR, worst SIR."""
    for t in range(len(server)):
        count, window, useful, interfering = receive(links, t, erp_kw, work)
        nominal = useful / (1.0 + interfering)
        server[t], ratios[0, t], ratios[1, t], ratios[2, t] = -1, useful, nominal, 0.0
        if window < 0:
            continue
        offset = links.window_start[t]
        for w in range(links.window_start[t + 1] - offset):
            work.ceiling[w] = np.inf
        best, opens = -0.5, 0
        while work.ceiling[window] > best + abs(best) * _RATIO_TOLERANCE:
            first, last = int(links.first[offset + window]), int(links.last[offset + window])
            ratio = _worst_ratio(profile, work, count, first, last, nominal)
            if ratio > best:
                best, opens = ratio, first
            work.ceiling[window] = -1.0
            window = _next_window(links, t, profile, work, count)
        while work.signal[opens] == 0:
            opens += 1
        server[t], ratios[2, t] = links.station[links.start[t] + opens], best
