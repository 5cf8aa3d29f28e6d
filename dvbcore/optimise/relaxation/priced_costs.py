"""Kernels on the costs that leaves keep for the priced stations, so that a change of price can
be carried into their bounds with no need to bound them again."""

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inlined, inner_kernel
from dvbcore.optimise.relaxation.dual_ascent import NodeBounds
from dvbcore.optimise.relaxation.nodes import Nodes

_SINGLE_PRECISION = 1e-7


@inner_kernel
def keep_costs(nodes: Nodes, bounds: NodeBounds, priced: Ints, price: Floats, kept: Floats) -> None:
    """Fill `kept`, which is `Leaves.cost`. It is in single precision: rounded down, and with each
    bound raised by what that takes off."""
    for n in range(len(kept)):
        for i, s in enumerate(priced):
            low, high = np.int64(nodes.low[n, s]), np.int64(nodes.high[n, s])
            least = before = after = np.inf
            for level in range(low, high + 1):
                least = min(least, bounds.joint_cost[n, s, level] - price[s, level])
            for level in range(kept.shape[2]):
                kept[n, i, level] = np.inf
            for level in range(low, high + 1):
                cost = bounds.joint_cost[n, s, level] - price[s, level] - least
                kept[n, i, level] = cost * (1 - _SINGLE_PRECISION)
                before = min(before, cost + price[s, level])
                after = min(after, kept[n, i, level] + price[s, level])
            bounds.bound[n] += before - after


@inlined
def _least_cost(cost: Floats, price: Floats) -> float:
    least = np.inf
    for level in range(len(price)):
        least = min(least, cost[level] + price[level])
    return least


@inner_kernel
def release(cost: Floats, i: int, price: Floats, bound: Floats, best: Floats) -> None:
    """Take the i-th station's cost out of each leaf's bound. `best` gets the tree's bound with
    that station at each level, and free of its price."""
    for n in range(len(bound)):
        if bound[n] > -np.inf:
            bound[n] += _least_cost(cost[n, i], price)
            for level in range(len(price)):
                best[level] = max(best[level], bound[n] - cost[n, i, level])


@inner_kernel
def charge(cost: Floats, i: int, price: Floats, bound: Floats) -> None:
    for n in range(len(bound)):
        if bound[n] > -np.inf:
            bound[n] -= _least_cost(cost[n, i], price)
