"""Kernels that fade a testpoint's signals at random, and judge each draw by the exact test.

A random number is a hash of the seed, draw, testpoint and station. So every plan meets the same
numbers, however the draws are shared out, and none has to be stored.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inner_kernel, kernel
from dvbcore.coverage.paper.adversary import Profile, Scratch
from dvbcore.coverage.paper.kernels import is_covered
from dvbcore.coverage.paper.links import Links
from dvbcore.studies.stress.fading import TABLE_BITS, BandTable

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_SHIFT = np.uint64(64 - TABLE_BITS)


class DrawSettings(NamedTuple):
    """The draws numbered from `first`. An empty `factors` means that they come from `bands`."""

    seed: int
    first: int
    factors: Floats
    bands: BandTable


@inner_kernel
def _mixed(key: np.uint64, counter: int) -> np.uint64:
    """Output number `counter` of the SplitMix64 generator that starts at `key`."""
    x = key + _GOLDEN * np.uint64(counter + 1)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@inner_kernel
def choose_bands(
    key: np.uint64,
    station: Ints,
    by_weight: Ints,
    stations: int,
    bands: BandTable,
    taken: Ints,
    band: Ints,
) -> None:
    """Put each signal in a band, keeping every band's least and greatest count.

    Each signal is drawn into a band at random, and the weightiest are served first: bands
    scattered evenly over hundreds of signals would hardly ever touch the few that matter.
    Stations with no signal here come last, and take up whatever least counts are still owed.
    """
    owed = 0
    for k in range(len(taken)):
        taken[k] = 0
        owed += bands.least[k]
    for rank in range(len(by_weight)):
        j = by_weight[rank]
        k = int(np.int64(_mixed(key, station[j]) >> np.uint64(32))) * len(taken) >> 32
        if owed == stations - rank:
            while taken[k] >= bands.least[k]:
                k = (k + 1) % len(taken)
        elif taken[k] == bands.most[k]:
            k = 0
        if taken[k] < bands.least[k]:
            owed -= 1
        taken[k] += 1
        band[j] = k


@kernel
def _on_air(links: Links, t: int, erp_kw: Floats, server: int) -> tuple[Links, int, int]:
    """Testpoint t alone, without the stations that are off; and its server's useful signals."""
    station = links.station[links.start[t] : links.start[t + 1]]
    gain = links.gain[links.start[t] : links.start[t + 1]]
    windows = slice(links.window_start[t], links.window_start[t + 1])
    first, last = links.first[windows], links.last[windows]
    here = Links(
        np.zeros(2, np.int64),
        station.copy(),
        gain.copy(),
        np.zeros(2, np.int64),
        first.copy(),
        last.copy(),
    )
    kept_before = np.zeros(len(gain) + 1, np.int64)
    count = opens = 0
    for j in range(len(gain)):
        if station[j] == server:
            opens = count
        if erp_kw[station[j]] > 0:
            here.station[count], here.gain[count] = station[j], gain[j]
            count += 1
        kept_before[j + 1] = count
    kept = useful_from = useful_to = 0
    for w in range(len(first)):
        begin, end = kept_before[first[w]], kept_before[last[w]]
        if kept == 0 or end > here.last[kept - 1]:
            here.first[kept], here.last[kept] = begin, end
            kept += 1
            if begin <= opens:
                useful_from, useful_to = begin, end
    here.start[1], here.window_start[1] = count, kept
    return here, useful_from, useful_to


@kernel
def judge_draws(
    links: Links,
    first_testpoint: int,
    erp_kw: Floats,
    server: Ints,
    draw_settings: DrawSettings,
    nominal: Profile,
    delta: float,
    work: Scratch,
    covered: Bools,
) -> None:
    """Fill `covered`, testpoints × draws.

    Whether a band weakens or strengthens a signal depends on the window. It is settled at the
    window of `server`, where the promise was made. The receiver may then pick any window.
    """
    taken, band = (
        np.zeros(len(draw_settings.bands.least), np.int64),
        np.zeros(len(erp_kw), np.int64),
    )
    for row in range(covered.shape[0]):
        t = first_testpoint + row
        here, useful_from, useful_to = _on_air(links, t, erp_kw, server[t])
        count, station, faded = here.start[1], here.station, here.gain
        gain = faded[:count].copy()
        weight = np.empty(0 if len(draw_settings.factors) else count)
        for j in range(len(weight)):
            weight[j] = (
                -gain[j] * erp_kw[station[j]] * (1 if useful_from <= j < useful_to else delta)
            )
        by_weight = np.argsort(weight)
        place_key = _mixed(_mixed(np.uint64(draw_settings.seed), 0), t)
        for draw in range(covered.shape[1]):
            key = _mixed(place_key, draw_settings.first + draw)
            if len(draw_settings.factors):
                for j in range(count):
                    faded[j] = gain[j] * draw_settings.factors[_mixed(key, station[j]) >> _SHIFT]
            else:
                choose_bands(key, station, by_weight, len(erp_kw), draw_settings.bands, taken, band)
                for j in range(count):
                    useful = useful_from <= j < useful_to
                    factor = (
                        draw_settings.bands.useful[band[j]]
                        if useful
                        else draw_settings.bands.interfering[band[j]]
                    )
                    faded[j] = gain[j] * factor
            covered[row, draw] = is_covered(here, 0, erp_kw, nominal, delta, work)
