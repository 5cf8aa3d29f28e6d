"""What annealing keeps for each testpoint: its window, the sums in it, and its margin."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inlined, inner_kernel, subroutine
from dvbcore.coverage.broadcast.kernels import (
    Signals,
    Transmission,
    best_window,
    receive,
    split,
    verdict,
)
from dvbcore.optimise.fast.broadcast.estimate import Estimator, Sums, margin_and_slopes, window_sums

# The columns of `Places.table` that follow the four sums. They fill one cache line.
MARGIN, CORRECTION, OPENS_US, OPENER = range(4, 8)
# An estimate this near 0 may have the wrong sign, so the rule's own test corrects it.
DOUBTFUL = 0.5


class ByStation(NamedTuple):
    """The thinned links again, station by station; after the aerial, unless that turns.

    `travel_us` is infinite for a signal that is in no window.
    """

    start: Ints
    testpoint: Ints
    wanted: Floats
    interfering: Floats
    travel_us: Floats


class Places(NamedTuple):
    """`on_air` has the thinned links and `whole` all of them; they share the plan's arrays.

    `protected` marks the testpoints that must be covered: the rule's test checks each change there.
    """

    on_air: Transmission
    whole: Transmission
    by_station: ByStation
    estimator: Estimator
    table: Floats
    protected: Bools
    work: Signals


@inlined
def sums_at(table: Floats, t: int) -> Sums:
    return Sums(table[t, 0], table[t, 1], table[t, 2], table[t, 3])


@inlined
def store_sums(table: Floats, t: int, sums: Sums) -> None:
    table[t, 0], table[t, 1], table[t, 2], table[t, 3] = sums


@subroutine
def estimate(
    on_air: Transmission, estimator: Estimator, t: int, work: Signals
) -> tuple[float, Sums, int]:
    """A testpoint's margin with no correction, its sums, and the signal that opens its window."""
    count, _ = receive(on_air, t, work)
    opener = best_window(on_air.receiver, work, count)
    if opener < 0:
        return -np.inf, Sums(0.0, 0.0, 0.0, 0.0), opener
    split(on_air.receiver, work, count, opener)
    sums = window_sums(work, count)
    return margin_and_slopes(estimator, sums)[0], sums, opener


@subroutine
def measure(places: Places, t: int) -> None:
    table, work = places.table, places.work
    margin, sums, opener = estimate(places.on_air, places.estimator, t, work)
    store_sums(table, t, sums)
    table[t, MARGIN] = margin + table[t, CORRECTION]
    table[t, OPENS_US] = work.arrival_us[opener] if opener >= 0 else 0.0
    table[t, OPENER] = work.station[opener] if opener >= 0 else -1


@inner_kernel
def measure_all(places: Places, corrects: bool) -> None:
    table = places.table
    for t in range(len(table)):
        measure(places, t)
        if (corrects or places.protected[t]) and abs(table[t, MARGIN]) < DOUBTFUL:
            correct(places, t)


@subroutine
def correct(places: Places, t: int) -> None:
    error = max(verdict(places.whole, t, places.work).margin, -1e3) - places.table[t, MARGIN]
    places.table[t, MARGIN] += error
    places.table[t, CORRECTION] += error
