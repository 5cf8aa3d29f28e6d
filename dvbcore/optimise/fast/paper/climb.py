"""Move all powers at once up a smoothed coverage, by stochastic gradient ascent in log power.

Each testpoint counts by a sigmoid of its log SIR, which sharpens as the climb goes on. Every step
samples testpoints by population, and moves by Adam's rule so that weak stations move too.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats
from dvbcore.compiled import kernel
from dvbcore.coverage.paper.adversary import Scratch
from dvbcore.coverage.paper.kernels import receive
from dvbcore.coverage.paper.links import Links

_BATCH = 128


class Climb(NamedTuple):
    steps: int
    first_width: float  # of the sigmoid, in natural log units (1 is 4.3 dB)
    last_width: float
    first_stride: float
    last_stride: float
    target: float  # the log of the nominal SIR that a testpoint typically needs
    cap_kw: float


@kernel
def climb(
    links: Links,
    cumulative_share: Floats,
    log_kw: Floats,
    floor: Floats,
    ceiling: Floats,
    schedule: Climb,
    work: Scratch,
    seed: int,
    halt: Bools,
) -> None:
    """Improve `log_kw` in place, between `floor` and `ceiling`."""
    np.random.seed(seed)
    stations = len(log_kw)
    erp_kw, slope = np.zeros(stations), np.zeros(stations)
    mean, square = np.zeros(stations), np.zeros(stations)
    price = 1e-3
    for step in range(schedule.steps):
        if halt[0]:
            return
        done = step / max(1, schedule.steps - 1)
        width = schedule.first_width * (schedule.last_width / schedule.first_width) ** done
        stride = schedule.first_stride * (schedule.last_stride / schedule.first_stride) ** done
        total_kw = 0.0
        for s in range(stations):
            erp_kw[s], slope[s] = np.exp(log_kw[s]), 0.0
            total_kw += erp_kw[s]

        offset = np.random.random()
        for draw in range(_BATCH):
            t = _first_above(cumulative_share, (draw + offset) / _BATCH)
            count, window, useful, interfering = receive(links, t, erp_kw, work)
            if window < 0:
                continue
            excess = (np.log(useful / (1.0 + interfering)) - schedule.target) / width
            tail = np.exp(-abs(excess))
            pull = tail / (1.0 + tail) ** 2 / (width * _BATCH)
            window += links.window_start[t]
            first, last = links.first[window], links.last[window]
            up, down = pull / useful, -pull / (1.0 + interfering)
            station = links.station[links.start[t] : links.start[t + 1]]
            for j in range(count):
                slope[station[j]] += work.signal[j] * (up if first <= j < last else down)

        if schedule.cap_kw < np.inf:
            price *= np.exp(min(max(0.3 * np.log(total_kw / schedule.cap_kw), -0.1), 0.2))
            price = min(max(price, 1e-6), 1e3)
            for s in range(stations):
                slope[s] -= price * erp_kw[s] / total_kw
        warmed = 1.0 - 0.98 ** (step + 1)
        for s in range(stations):
            mean[s] += 0.2 * (slope[s] - mean[s])
            square[s] += 0.02 * (slope[s] ** 2 - square[s])
            moved = log_kw[s] + stride * mean[s] / (np.sqrt(square[s] / warmed) + 1e-12)
            log_kw[s] = min(max(moved, floor[s]), ceiling[s])


@kernel
def _first_above(rising: Floats, value: float) -> int:
    low, high = 0, len(rising) - 1
    while low < high:
        middle = (low + high) // 2
        if rising[middle] > value:
            high = middle
        else:
            low = middle + 1
    return low
