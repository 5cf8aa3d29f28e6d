"""The slope of a smoothed coverage: each testpoint counts by a sigmoid of its log SIR."""

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.compiled import kernel, subroutine
from dvbcore.coverage.paper.adversary import Scratch
from dvbcore.coverage.paper.kernels import receive
from dvbcore.coverage.paper.links import Links
from dvbcore.optimise.fast.ascent import (
    BATCH,
    FIRST_PRICE,
    Ascent,
    Shaping,
    add_pattern_slope,
    begin_step,
    end_step,
    pattern_gain,
    sampled,
    sigmoid_slope,
)


@kernel
def climb(
    links: Links, target: float, unshaped_gain: Floats, ascent: Ascent, work: Scratch
) -> None:
    """`target` is the log of the nominal SIR that a testpoint typically needs. Where patterns move,
    `links.gain` is overwritten from `unshaped_gain`."""
    np.random.seed(ascent.seed)
    erp_kw, slope, price = ascent.erp_kw, ascent.log_kw.slope, FIRST_PRICE
    shaping, shapes = ascent.shaping, len(ascent.shaping.stations) > 0
    for step in range(ascent.schedule.steps):
        if ascent.halt[0]:
            return
        width, offset = begin_step(ascent, step), np.random.random()
        for draw in range(BATCH):
            t = sampled(ascent.cumulative_share, draw, offset, BATCH)
            if shapes:
                _apply_patterns(links, unshaped_gain, shaping, t)
            count, window, useful, interfering = receive(links, t, erp_kw, work)
            if window < 0:
                continue
            pull = sigmoid_slope(np.log(useful / (1.0 + interfering)) - target, width)
            window += links.window_start[t]
            first, last = links.first[window], links.last[window]
            up, down = pull / useful, -pull / (1.0 + interfering)
            station = links.station[links.start[t] : links.start[t + 1]]
            for j in range(count):
                slope[station[j]] += work.signal[j] * (up if first <= j < last else down)
            if shapes:
                for j in range(count):
                    row = shaping.row[station[j]]
                    by_signal = up if first <= j < last else down
                    if row >= 0:
                        add_pattern_slope(shaping, row, t, work.signal[j] * by_signal)
        price = end_step(ascent, step, price)


@subroutine
def _apply_patterns(links: Links, unshaped_gain: Floats, shaping: Shaping, t: int) -> None:
    for j in range(links.start[t], links.start[t + 1]):
        row = shaping.row[links.station[j]]
        if row >= 0:
            links.gain[j] = unshaped_gain[j] * pattern_gain(shaping, row, t)
