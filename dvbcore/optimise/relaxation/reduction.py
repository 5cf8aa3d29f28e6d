"""A relaxation of the network that keeps each testpoint's strong signals, and the rest in bulk."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints, offsets
from dvbcore.compiled import inner_kernel
from dvbcore.coverage.paper.adversary import Profile
from dvbcore.coverage.paper.links import Links
from dvbcore.optimise.paper_terms import paper_terms
from dvbcore.optimise.problem import Problem

STRONG_SIGNALS = 32


class ReducedNetwork(NamedTuple):
    """No margin here is below the true one, so bounds from it are valid.

    Weak interferers are dropped. Weak useful signals are a window's `bulk`, at full power and in
    the kindest band, which leaves the worst places of the profile to the strong signals.
    Station s is strong at the testpoints `heard[heard_start[s]:heard_start[s + 1]]`, and
    `heard_gain` goes with `heard`. A station's `influence` is its share of the signal at full
    power, averaged over the people.
    """

    links: Links
    bulk: Floats
    profile: Profile
    delta: float
    power_kw: Floats
    heard_start: Ints
    heard: Ints
    heard_gain: Floats
    influence: Floats


class _Scratch(NamedTuple):
    strongest: Floats
    weak_sums: Floats
    ranks: Ints


def reduce(problem: Problem) -> ReducedNetwork:
    """With no more than `STRONG_SIGNALS` stations, nothing is lost."""
    testpoints, stations = len(problem.weight), len(problem.power_kw)
    strong = min(STRONG_SIGNALS, stations)
    size = testpoints * strong
    start, window_start = np.zeros((2, testpoints + 1), np.int64)
    station, first, last = np.zeros((3, size + testpoints), np.uint16)
    gain, bulk = np.zeros((2, size + testpoints))
    links = Links(start, station, gain, window_start, first, last)
    sums, ranks = np.zeros((2, stations + 1)), np.zeros(stations + 1, np.int64)
    terms, scratch = paper_terms(problem), _Scratch(sums[0], sums[1], ranks)
    _keep_strong(terms.links, problem.erp_kw(problem.highest), strong, links, bulk, scratch)

    station, gain = station[: start[-1]], gain[: start[-1]]
    testpoint = np.repeat(np.arange(testpoints), np.diff(start))
    by_station = np.argsort(station, kind="stable")
    return ReducedNetwork(
        links._replace(station=station, gain=gain),
        bulk * terms.profile.useful[-1],
        _worst_places(terms.profile, strong),
        terms.delta,
        problem.power_kw,
        offsets(np.bincount(station, minlength=stations)),
        testpoint[by_station],
        gain[by_station],
        _influence(problem, testpoint, station, gain),
    )


def _influence(problem: Problem, testpoint: Ints, station: Ints, gain: Floats) -> Floats:
    signal = gain * problem.erp_kw(problem.highest)[station]
    share = signal / (1.0 + np.bincount(testpoint, signal)[testpoint])
    people = np.bincount(station, share * problem.weight[testpoint], len(problem.power_kw))
    return np.maximum(people / problem.weight.sum(), 1e-12)


def _worst_places(profile: Profile, count: int) -> Profile:
    counts = np.unique(profile.useful[:count], return_counts=True)[1]
    bulk = int(np.argmax(counts))
    head, tail = int(counts[:bulk].sum()), int(counts[bulk + 1 :].sum())
    return Profile(profile.useful[:count], profile.interfering[:count], head, tail)


@inner_kernel
def _keep_strong(
    full: Links, most_kw: Floats, strong: int, kept: Links, bulk: Floats, scratch: _Scratch
) -> None:
    top, weak, ranks = scratch
    link = window = 0
    for t in range(len(full.start) - 1):
        begin, end = full.start[t], full.start[t + 1]
        for place in range(strong + 1):
            top[place] = 0.0
        for j in range(begin, end):
            signal, place = full.gain[j] * most_kw[full.station[j]], strong
            if signal > top[strong]:
                while place > 0 and top[place - 1] < signal:
                    top[place] = top[place - 1]
                    place -= 1
                top[place] = signal
        for j in range(begin, end):
            signal = full.gain[j] * most_kw[full.station[j]]
            if signal > top[strong]:
                kept.station[link], kept.gain[link] = full.station[j], full.gain[j]
                link, signal = link + 1, 0.0
            ranks[j - begin + 1] = link - kept.start[t]
            weak[j - begin + 1] = weak[j - begin] + signal
        # Windows whose strong signals nest become one, which takes the larger bulk.
        for w in range(full.window_start[t], full.window_start[t + 1]):
            first, last = ranks[full.first[w]], ranks[full.last[w]]
            opens = window == kept.window_start[t]
            if opens or (first > kept.first[window - 1] and last > kept.last[window - 1]):
                kept.first[window] = first
                window += 1
            kept.last[window - 1] = last
            bulk[window - 1] = max(bulk[window - 1], weak[full.last[w]] - weak[full.first[w]])
        kept.start[t + 1], kept.window_start[t + 1] = link, window
