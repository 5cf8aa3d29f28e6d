"""Why a place is served or not under the broadcast rule."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inner_kernel, subroutine
from dvbcore.coverage.broadcast.kernels import (
    VERDICT_SIZE,
    Signals,
    Transmission,
    best_window,
    margin_of,
    receive,
    split,
    store,
    verdict_on,
)


class Findings(NamedTuple):
    """For each testpoint. A station is -1 where there is none."""

    verdicts: Floats
    server: Ints
    interferer: Ints
    other_network: Bools  # whether the worst interferer is in another SFN
    too_weak: Bools  # whether it would fail with no interference at all


def findings_for(testpoints: int) -> Findings:
    stations, flags = np.full((2, testpoints), -1), np.zeros((2, testpoints), np.bool_)
    return Findings(np.empty((testpoints, VERDICT_SIZE)), *stations, *flags)


@subroutine
def _strongest(medians: Floats, station: Ints) -> int:
    found, most = -1, 0.0
    for j in range(len(medians)):
        if medians[j] > most:
            found, most = station[j], medians[j]
    return found


@inner_kernel
def describe(on_air: Transmission, work: Signals, findings: Findings) -> None:
    sfn = on_air.links.aerial.sfn
    for t in range(len(findings.server)):
        count, aim = receive(on_air, t, work)
        found = verdict_on(on_air.receiver, work, count)
        store(found, findings.verdicts, t)
        if found.useful == 0:
            findings.too_weak[t] = True
            continue
        findings.server[t] = _strongest(work.helps[:count], work.station)
        worst = findings.interferer[t] = _strongest(work.harms[:count], work.station)
        findings.other_network[t] = worst >= 0 and sfn[worst] != sfn[aim]
        if found.margin < 0:
            alone, _ = margin_of(on_air.receiver, work.helps[:count], work.harms[:0], work.sorted)
            findings.too_weak[t] = alone < 0


@inner_kernel
def signals_at(on_air: Transmission, t: int, work: Signals) -> tuple[int, int]:
    """Fill `work` for one testpoint. Returns the count of signals, and the one that opens the
    window, or -1."""
    count, _ = receive(on_air, t, work)
    opener = best_window(on_air.receiver, work, count)
    for j in range(count):
        work.helps[j], work.harms[j] = 0.0, work.interfering[j]
    if opener >= 0:
        split(on_air.receiver, work, count, opener)
    return count, opener
