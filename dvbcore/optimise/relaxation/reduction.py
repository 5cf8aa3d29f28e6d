"""A relaxation of the network that keeps each testpoint's strong signals, and the rest in bulk."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.coverage.paper.adversary import Profile
from dvbcore.coverage.paper.links import Links
from dvbcore.optimise.paper_terms import paper_terms
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.relaxation.window_slack import WORST_PLACES, Signals

# A light testpoint keeps fewer signals, because little is lost by misjudging it.
STRONG_SIGNALS = 32
_FEWEST_SIGNALS = 12
_SIGNALS_AT_MEAN_WEIGHT = 22
# Signals that stay under this share of the noise are never worth a place.
_NEGLIGIBLE = 0.003
# Single precision errs by under 3e-6 over a window, so this much is given to the testpoint.
_ROUNDING = 1e-5
_TINY = 1e-15
# In a good plan, the weak signals are at about this share of their full power.
_TYPICAL_POWER = 0.1


class ReducedNetwork(NamedTuple):
    """No margin of `signals` is below the true one, so bounds from them are valid.

    They drop weak interferers, and count weak useful signals at full power and in the kindest
    band. `typical` is a better guess at the weak signals, but no bound. `snr` is testpoints ×
    stations, for the strong signals at full power. A station's `influence` is its share of that
    signal, averaged over the people.
    """

    signals: Signals
    typical: Signals
    snr: sparse.csc_array
    influence: Floats


class _Kept(NamedTuple):
    links: Links
    rank: Ints  # of each link, by its strength at full power
    weak_inside: Floats  # for each window
    weak_total: Floats  # for each testpoint


class _Scratch(NamedTuple):
    strongest: Floats
    weak_sums: Floats
    kept_before: Ints


def reduce(problem: Problem) -> ReducedNetwork:
    full, profile, delta = paper_terms(problem)
    most_kw, strong = problem.erp_kw(problem.highest), _strong_counts(problem)
    testpoints, stations = len(strong), len(most_kw)
    size = int(strong.sum()) + testpoints
    start, window_start = np.zeros((2, testpoints + 1), np.int64)
    station, first, last, rank = np.zeros((4, size), np.uint16)
    gain, weak_inside = np.zeros((2, size))
    links = Links(start, station, gain, window_start, first, last)
    kept = _Kept(links, rank, weak_inside, np.zeros(testpoints))
    room = stations + 1
    scratch = _Scratch(np.zeros(room), np.zeros(room), np.zeros(room, np.int64))
    _keep_strong(full, most_kw, strong, kept, scratch)

    station, gain, rank = station[: start[-1]], gain[: start[-1]], rank[: start[-1]]
    weak_inside = weak_inside[: window_start[-1]]
    # The worst places are given out window by window. The others go by strength at full power.
    place = np.minimum(rank + WORST_PLACES, stations - 1)
    fades, rises = _worst_places(profile)
    signals = Signals(
        start=start,
        station=station,
        useful=_single(np.maximum(gain * profile.useful[place], _TINY) * (1 + _ROUNDING)),
        harmful=_single(gain * profile.interfering[place] * delta * (1 - _ROUNDING)),
        window_start=window_start,
        first=first,
        last=last,
        noise=_single(delta * (1 - _ROUNDING) - weak_inside * profile.useful[-1] * (1 + _ROUNDING)),
        fades=_single(fades),
        rises=_single(rises),
        power_kw=_single(problem.power_kw),
    )
    weak_outside = np.repeat(kept.weak_total, np.diff(window_start)) - weak_inside
    noise = delta + _TYPICAL_POWER * (delta * weak_outside - weak_inside)
    snr = sparse.csr_array((gain * most_kw[station], station, start), (testpoints, stations))
    influence = influence_on(problem.instance.population, snr)
    typical = signals._replace(noise=_single(noise))
    return ReducedNetwork(signals, typical, snr.tocsc(), np.maximum(influence, 1e-12))


def influence_on(weight: Floats, snr: sparse.csr_array) -> Floats:
    """Each station's share of the signal at full power, averaged over the weight."""
    return (weight / (1.0 + snr.sum(axis=1))) @ snr / (weight.sum() or 1.0)


def _single(values: Floats) -> Floats:
    return values.astype(np.float32)


def _strong_counts(problem: Problem) -> Ints:
    population, stations = problem.instance.population, len(problem.power_kw)
    if stations <= STRONG_SIGNALS:
        return np.full(len(population), stations)
    counts = _SIGNALS_AT_MEAN_WEIGHT * (problem.weight / population.mean()) ** 0.25
    return np.minimum(np.maximum(counts, _FEWEST_SIGNALS), STRONG_SIGNALS).astype(np.int64)


def _worst_places(profile: Profile) -> tuple[Floats, Floats]:
    """What each of the worst places does to a signal, beyond what the next place would do."""
    places = np.minimum(np.arange(WORST_PLACES + 1), len(profile.useful) - 1)
    useful, interfering = (np.maximum(factors[places], _TINY) for factors in profile[:2])
    return np.maximum(useful[:-1] / useful[-1], _TINY), interfering[:-1] / interfering[-1] - 1


@inner_kernel
def _keep_strong(full: Links, most_kw: Floats, strong: Ints, out: _Kept, scratch: _Scratch) -> None:
    (top, weak, kept_before), kept = scratch, out.links
    link = window = 0
    for t in range(len(strong)):
        begin, end, count = full.start[t], full.start[t + 1], strong[t]
        for place in range(count + 1):
            top[place] = _NEGLIGIBLE
        for j in range(begin, end):
            signal, place = full.gain[j] * most_kw[full.station[j]], count
            if signal > top[count]:
                while place > 0 and top[place - 1] < signal:
                    top[place] = top[place - 1]
                    place -= 1
                top[place] = signal
        for j in range(begin, end):
            signal = full.gain[j] * most_kw[full.station[j]]
            if signal > top[count]:
                kept.station[link], kept.gain[link] = full.station[j], full.gain[j]
                for place in range(1, count):  # Equal signals all take the last of their ranks.
                    out.rank[link] += top[place] >= signal
                link, signal = link + 1, 0.0
            kept_before[j - begin + 1] = link - kept.start[t]
            weak[j - begin + 1] = weak[j - begin] + signal
        # Windows whose strong signals nest become one, which takes the larger weak sum.
        for w in range(full.window_start[t], full.window_start[t + 1]):
            first, last = kept_before[full.first[w]], kept_before[full.last[w]]
            opens = window == kept.window_start[t]
            if opens or (first > kept.first[window - 1] and last > kept.last[window - 1]):
                kept.first[window] = first
                window += 1
            kept.last[window - 1] = last
            inside = weak[full.last[w]] - weak[full.first[w]]
            out.weak_inside[window - 1] = max(out.weak_inside[window - 1], inside)
        kept.start[t + 1], kept.window_start[t + 1] = link, window
        out.weak_total[t] = weak[end - begin]
