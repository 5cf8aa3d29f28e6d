"""Narrow each node of a batch by its reduced costs, and choose the station to split it on."""

import numpy as np

from dvbcore.arrays import Ints
from dvbcore.compiled import inner_kernel
from dvbcore.optimise.relaxation.dual_ascent import NodeBounds
from dvbcore.optimise.relaxation.nodes import Nodes

SINGLE_PLAN = -1


@inner_kernel
def narrow_and_choose(
    nodes: Nodes, bounds: NodeBounds, cutoff: float, order: Ints, station: Ints
) -> None:
    """Drop the levels at the ends of each range that cannot beat `cutoff`, and fill `station`.

    The station to split is one that loses people at both ends of its range, and among equals the
    first in `order`. A node with nothing left gets a bound of minus infinity.
    """
    for n in range(len(station)):
        station[n], most, spare = SINGLE_PLAN, -1.0, bounds.bound[n] - cutoff
        for s in order:
            low, high = int(nodes.low[n, s]), int(nodes.high[n, s])
            cost, loss = bounds.reduced_cost[n, s], bounds.cut_loss[n, s]
            while low <= high and cost[low] >= spare:
                low += 1
            while low < high and cost[high] >= spare:
                high -= 1
            if low > high:
                bounds.bound[n] = -np.inf
                break
            nodes.low[n, s], nodes.high[n, s] = low, high
            typical = 0.0
            for level in range(low, high + 1):
                typical += loss[level] / (high - low + 1)
            conflict = (loss[low] + typical) * (loss[high] + typical)
            if low < high and conflict > most:
                station[n], most = s, conflict
