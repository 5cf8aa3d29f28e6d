"""Kernels that fade a testpoint's signals at random, and judge each draw by the paper's rule."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inner_kernel, kernel
from dvbcore.coverage.draws import draw_key, fade, hashed
from dvbcore.coverage.paper.adversary import Profile, Scratch
from dvbcore.coverage.paper.kernels import is_covered
from dvbcore.coverage.paper.links import Links
from dvbcore.model.uncertainty import Band, Uncertainty


class BandTable(NamedTuple):
    """What each band multiplies a signal by, and its counts. Band zero comes first."""

    useful: Floats
    interfering: Floats
    least: Ints
    most: Ints


class Simulation(NamedTuple):
    """A plan, and the draws numbered from `first`. With no `factors`, they come from `bands`."""

    links: Links
    erp_kw: Floats
    server: Ints
    nominal: Profile
    delta: float
    seed: int
    first: int
    factors: Floats
    bands: BandTable


def band_table(uncertainty: Uncertainty, stations: int) -> BandTable:
    uncertainty.worst_counts(stations)
    zero = Band(deviation=0, min=sum(x.min for x in uncertainty.bands if x.deviation == 0))
    bands = [zero, *(x for x in uncertainty.bands if x.deviation != 0 and x.max != 0)]
    useful, interfering = uncertainty.factors(np.array([x.deviation for x in bands], float))
    least = np.array([x.min for x in bands], np.int64)
    most = np.array([stations if x.max is None else min(x.max, stations) for x in bands], np.int64)
    return BandTable(useful, interfering, least, most)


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
        k = int(np.int64(hashed(key, station[j]) >> np.uint64(32))) * len(taken) >> 32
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
    simulation: Simulation, first_testpoint: int, work: Scratch, covered: Bools
) -> None:
    """Fill `covered`, testpoints × draws.

    Whether a band weakens or strengthens a signal depends on the window. It is settled at the
    window of `server`, where the promise was made. The receiver may then pick any window.
    """
    links, erp_kw, server, nominal, delta, seed, first, factors, bands = simulation
    taken, band = np.zeros(len(bands.least), np.int64), np.zeros(len(erp_kw), np.int64)
    for row in range(covered.shape[0]):
        t = first_testpoint + row
        here, useful_from, useful_to = _on_air(links, t, erp_kw, server[t])
        count, station, faded = here.start[1], here.station, here.gain
        gain = faded[:count].copy()
        weight = np.empty(0 if len(factors) else count)
        for j in range(len(weight)):
            weight[j] = (
                -gain[j] * erp_kw[station[j]] * (1 if useful_from <= j < useful_to else delta)
            )
        by_weight = np.argsort(weight)
        for draw in range(covered.shape[1]):
            key = draw_key(seed, t, first + draw)
            if len(factors):
                for j in range(count):
                    faded[j] = gain[j] * fade(factors, key, station[j])
            else:
                choose_bands(key, station, by_weight, len(erp_kw), bands, taken, band)
                for j in range(count):
                    useful = useful_from <= j < useful_to
                    factor = bands.useful[band[j]] if useful else bands.interfering[band[j]]
                    faded[j] = gain[j] * factor
            covered[row, draw] = is_covered(here, 0, erp_kw, nominal, delta, work)
