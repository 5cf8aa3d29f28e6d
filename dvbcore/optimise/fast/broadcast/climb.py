"""The slope of a smoothed coverage: each testpoint counts by a sigmoid of its estimated margin."""

import numpy as np

from dvbcore.compiled import inner_kernel
from dvbcore.coverage.broadcast.kernels import Signals, Transmission, best_window, receive, split
from dvbcore.optimise.fast.ascent import (
    BATCH,
    FIRST_PRICE,
    Ascent,
    add_pattern_slope,
    begin_step,
    end_step,
    pattern_gain,
    sampled,
    sigmoid_slope,
)
from dvbcore.optimise.fast.broadcast.estimate import Estimator, margin_and_slopes, window_sums

# A small network needs no full batch: Adam averages over several steps.
_TESTPOINTS_PER_DRAW = 4


@inner_kernel
def climb(on_air: Transmission, estimator: Estimator, ascent: Ascent, work: Signals) -> None:
    """`on_air` shares `erp_kw` with the ascent, and its first patterns are those that move."""
    np.random.seed(ascent.seed)
    shaping, slope, price = ascent.shaping, ascent.log_kw.slope, FIRST_PRICE
    batch = min(BATCH, 1 + len(ascent.cumulative_share) // _TESTPOINTS_PER_DRAW)
    for step in range(ascent.schedule.steps):
        if ascent.halt[0]:
            return
        width, offset = begin_step(ascent, step), np.random.random()
        for draw in range(batch):
            t = sampled(ascent.cumulative_share, draw, offset, batch)
            for row in range(len(shaping.stations)):
                on_air.pattern_gain[row, t] = pattern_gain(shaping, row, t)
            count, _ = receive(on_air, t, work)
            opener = best_window(on_air.receiver, work, count)
            if opener < 0:
                continue
            split(on_air.receiver, work, count, opener)
            margin, by = margin_and_slopes(estimator, window_sums(work, count))
            pull = sigmoid_slope(margin, width)
            for j in range(np.uint64(count)):
                helps, harms, s = work.helps[j], work.harms[j], np.uint64(work.station[j])
                by_signal = helps * (by.useful + by.useful_square * helps)
                by_signal += harms * (by.interfering + by.interfering_square * harms)
                slope[s] += pull * by_signal
                if shaping.row[s] >= 0:
                    add_pattern_slope(shaping, shaping.row[s], t, pull * by_signal)
        price = end_step(ascent, step, price)
