"""The simulation that checks the sums: signals fade at random, and each draw picks its window."""

import numpy as np

from dvbcore.arrays import Bools, Floats
from dvbcore.compiled import kernel, vectorised
from dvbcore.coverage.broadcast.kernels import (
    LOCK_RANGE,
    Signals,
    Transmission,
    best_window,
    receive,
    split,
)
from dvbcore.coverage.draws import draw_key, fade


@vectorised
def _dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for j in range(len(one)):
        total += one[j] * other[j]
    return total


@kernel
def judge_draws(
    on_air: Transmission,
    first_testpoint: int,
    draws: tuple[int, int],
    factors: Floats,
    work: Signals,
    served: Bools,
) -> None:
    """Fill `served`, testpoints × draws. `draws` is the seed and the first draw's number."""
    (seed, first_draw), receiver = draws, on_air.receiver
    delta = np.exp(receiver.log_delta)
    for row in range(served.shape[0]):
        t = first_testpoint + row
        count, _ = receive(on_air, t, work)
        best = best_window(receiver, work, count)
        if best < 0:
            continue
        # A window serves a draw if its row, times the fades, reaches δ. The likeliest comes first.
        openers = np.flatnonzero(work.wanted[:count] >= LOCK_RANGE * work.wanted[:count].max())
        rows, fades = np.empty((len(openers), count)), np.empty(count)
        for w in range(len(openers)):
            opener = best if w == 0 else openers[0] if openers[w] == best else openers[w]
            split(receiver, work, count, opener)
            for j in range(count):
                rows[w, j] = work.helps[j] - delta * work.harms[j]
        for draw in range(served.shape[1]):
            key = draw_key(seed, t, first_draw + draw)
            for j in range(count):
                fades[j] = fade(factors, key, work.station[j])
            for w in range(len(openers)):
                if _dot(rows[w], fades) >= delta:
                    served[row, draw] = True
                    break
