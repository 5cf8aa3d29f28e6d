"""The slope of a smoothed coverage: each testpoint counts by a sigmoid of its log SIR."""

import numpy as np

from dvbcore.compiled import kernel
from dvbcore.coverage.paper.adversary import Scratch
from dvbcore.coverage.paper.kernels import receive
from dvbcore.coverage.paper.links import Links
from dvbcore.optimise.fast.ascent import (
    BATCH,
    FIRST_PRICE,
    Ascent,
    begin_step,
    end_step,
    sampled,
    sigmoid_slope,
)


@kernel
def climb(links: Links, target: float, ascent: Ascent, work: Scratch) -> None:
    """`target` is the log of the nominal SIR that a testpoint typically needs."""
    np.random.seed(ascent.seed)
    erp_kw, slope, price = ascent.erp_kw, ascent.log_kw.slope, FIRST_PRICE
    for step in range(ascent.schedule.steps):
        if ascent.halt[0]:
            return
        width, offset = begin_step(ascent, step), np.random.random()
        for draw in range(BATCH):
            t = sampled(ascent.cumulative_share, draw, offset)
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
        price = end_step(ascent, step, price)
