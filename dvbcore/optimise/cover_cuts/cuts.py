"""Kernels that find cover cuts: ranges of levels within which a testpoint is never covered.

Each cut joins the cover cuts of all the testpoint's windows, so the model needs no variable for a
window. The exact coverage test decides where a cut is due.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.coverage.paper.adversary import Profile, Scratch
from dvbcore.coverage.paper.kernels import is_covered, window_margin, worst_case
from dvbcore.coverage.paper.links import Links

NEVER, UNDECIDED, ALWAYS = 0, 1, 2
# This share of a window's terms is held back when lifting, so that rounding never spoils a cut.
_ROUNDING = 1e-11


class Subproblem(NamedTuple):
    """Free station i is `free[i]`, and `slot` maps back (-1 if held at its `erp_kw`).

    It chooses among the rising powers `power_kw[i, :level_counts[i]]`.
    """

    links: Links
    profile: Profile
    delta: float
    erp_kw: Floats
    free: Ints
    slot: Ints
    power_kw: Floats
    level_counts: Ints


class CutPool(NamedTuple):
    """Cut c: testpoint `owner[c]` fails while each free station i is at a choice from `low[c, i]`
    to `high[c, i]`. A testpoint's cuts are chained from `latest[t]` through `before`."""

    size: Ints
    owner: Ints
    low: Ints
    high: Ints
    latest: Ints
    before: Ints


class LiftingScratch(NamedTuple):
    """Working space: each window's margin, and its slope in each free station's power."""

    work: Scratch
    margin: Floats
    slope: Floats
    influence: Floats


@inner_kernel
def _best_window(
    sub: Subproblem, t: int, useful_kw: Floats, other_kw: Floats, place: int, work: Scratch
) -> tuple[int, float]:
    """The best window and its margin, with every signal in one place of the profile."""
    links, begin, count = sub.links, sub.links.start[t], sub.links.start[t + 1] - sub.links.start[t]
    useful, harm = work.running[0], work.running[1]
    for j in range(count):
        s, gain = links.station[begin + j], links.gain[begin + j]
        useful[j + 1] = useful[j] + gain * useful_kw[s]
        harm[j + 1] = harm[j] + gain * other_kw[s]
    helps, harms = sub.profile.useful[place], sub.delta * sub.profile.interfering[place]
    best, most = -1, -np.inf
    for w in range(links.window_start[t], links.window_start[t + 1]):
        first, last = links.first[w], links.last[w]
        outside = harm[first] + (harm[count] - harm[last])
        margin = helps * (useful[last] - useful[first]) - harms * outside
        if margin > most:
            best, most = w, margin
    return best, most - sub.delta + _ROUNDING * (helps * useful[count] + harms * harm[count])


@inner_kernel
def classify(
    sub: Subproblem, least_kw: Floats, most_kw: Floats, work: Scratch, status: Ints
) -> None:
    """Find the testpoints whose status no choice of the free stations can change."""
    kindest = len(sub.profile.useful) - 1
    for t in range(len(status)):
        w, margin = _best_window(sub, t, least_kw, most_kw, 0, work)
        if w < 0:
            status[t] = NEVER
        elif (
            margin >= 0
            or window_margin(sub.links, t, w, least_kw, most_kw, sub.profile, sub.delta, work) >= 0
        ):
            status[t] = ALWAYS
        else:
            hopeless = _best_window(sub, t, most_kw, least_kw, kindest, work)[1] < 0
            status[t] = NEVER if hopeless else UNDECIDED


@inner_kernel
def _linearise(sub: Subproblem, t: int, space: LiftingScratch) -> None:
    """Give each window an assignment of bands under which it fails at the present powers.

    Held fixed, an assignment makes the margin linear in the powers, and never below the worst.
    """
    links, work, profile = sub.links, space.work, sub.profile
    begin, count = links.start[t], links.start[t + 1] - links.start[t]
    offset, windows = links.window_start[t], links.window_start[t + 1] - links.window_start[t]
    target = _best_window(sub, t, sub.erp_kw, sub.erp_kw, 0, work)[0] - offset
    for j in range(count):
        work.signal[j] = links.gain[begin + j] * sub.erp_kw[links.station[begin + j]]
    for w in range(windows):
        space.margin[w] = np.inf
    useful, harm = work.running[0], work.running[1]
    while space.margin[target] > 0:
        first, last = int(links.first[offset + target]), int(links.last[offset + target])
        worst_case(profile, work, count, first, last, sub.delta)
        heard = 0  # `work.ceiling` is idle here, so it lists the links of the free stations.
        for j in range(count):
            useful[j + 1] = useful[j] + work.signal[j] * profile.useful[work.place[j]]
            harm[j + 1] = harm[j] + work.signal[j] * profile.interfering[work.place[j]] * sub.delta
            if sub.slot[links.station[begin + j]] >= 0:
                work.ceiling[heard], heard = j, heard + 1
        spare = _ROUNDING * (useful[count] + harm[count] + sub.delta) - sub.delta
        for w in range(windows):
            first, last = int(links.first[offset + w]), int(links.last[offset + w])
            margin = useful[last] - useful[first] - harm[first] - (harm[count] - harm[last]) + spare
            if w == target:
                margin = min(margin, 0.0)
            elif margin >= space.margin[w]:
                continue
            space.margin[w] = margin
            for i in range(len(sub.free)):
                space.slope[i, w] = 0.0
            for at in range(heard):
                j = int(work.ceiling[at])
                factor = profile.useful[work.place[j]]
                if not first <= j < last:
                    factor = -sub.delta * profile.interfering[work.place[j]]
                space.slope[sub.slot[links.station[begin + j]], w] = factor * links.gain[begin + j]
        for w in range(windows):
            if space.margin[w] > space.margin[target]:
                target = w


@inner_kernel
def _room_kw(space: LiftingScratch, i: int, windows: int, direction: float) -> float:
    """How far station i can go up (1) or down (-1) before some window works."""
    room = np.inf
    for w in range(windows):
        slope = direction * space.slope[i, w]
        if slope > 0:
            room = min(room, -space.margin[w] / slope)
    return room


@inner_kernel
def _lift(sub: Subproblem, t: int, low: Ints, high: Ints, space: LiftingScratch) -> None:
    """Widen a failing point, least influential move first, while every window still fails."""
    windows, free = sub.links.window_start[t + 1] - sub.links.window_start[t], len(sub.free)
    _linearise(sub, t, space)
    for move in range(2 * free):
        i, direction = move // 2, 1.0 - 2.0 * (move % 2)
        end = sub.level_counts[i] - 1 if direction > 0 else 0
        span = abs(sub.power_kw[i, end] - sub.power_kw[i, low[i]])
        space.influence[move] = span / (_room_kw(space, i, windows, direction) + 1e-200)
    for _ in range(2 * free):
        move = 0
        for other in range(2 * free):
            if space.influence[other] < space.influence[move]:
                move = other
        space.influence[move] = np.inf
        i, direction = move // 2, 1.0 - 2.0 * (move % 2)
        edge, step = (high, 1) if direction > 0 else (low, -1)
        room, choice = _room_kw(space, i, windows, direction), int(edge[i])
        start_kw = sub.power_kw[i, choice]
        while (
            0 <= choice + step < sub.level_counts[i]
            and abs(sub.power_kw[i, choice + step] - start_kw) < room
        ):
            choice += step
        edge[i] = choice
        for w in range(windows):
            space.margin[w] += max(0.0, space.slope[i, w] * (sub.power_kw[i, choice] - start_kw))


@inner_kernel
def _is_cut(pool: CutPool, t: int, point: Ints) -> bool:
    c = pool.latest[t]
    while c >= 0:
        i = 0
        while i < len(point) and pool.low[c, i] <= point[i] <= pool.high[c, i]:
            i += 1
        if i == len(point):
            return True
        c = pool.before[c]
    return False


@inner_kernel
def separate(
    sub: Subproblem, pool: CutPool, testpoints: Ints, point: Ints, space: LiftingScratch
) -> None:
    """Cut each testpoint that fails at this point and is not yet cut there, if there is room."""
    for i in range(len(point)):
        sub.erp_kw[sub.free[i]] = sub.power_kw[i, point[i]]
    for t in testpoints:
        c = pool.size[0]
        if c == len(pool.owner) or _is_cut(pool, t, point):
            continue
        if not is_covered(sub.links, t, sub.erp_kw, sub.profile, sub.delta, space.work):
            for i in range(len(point)):
                pool.low[c, i] = pool.high[c, i] = point[i]
            _lift(sub, t, pool.low[c], pool.high[c], space)
            pool.owner[c], pool.before[c], pool.latest[t] = t, pool.latest[t], c
            pool.size[0] += 1
