"""Dual ascent on the LP of each node's single-station cuts. `lp.py` states that LP.

Each station in turn claims, from what is left of its testpoints' weights, enough to make all its
levels lose alike. No weight is claimed twice, so the claims add up, and no solver is trusted.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel, kernel
from dvbcore.optimise.relaxation.single_station_cuts import Cuts
from dvbcore.optimise.relaxation.window_slack import Batch


class Objective(NamedTuple):
    """The `weight` covered, less each level's `price[s, l]`. Stations claim in `order`."""

    weight: Floats
    price: Floats
    order: Ints


class NodeBounds(NamedTuple):
    """No plan in node n has an objective over `bound[n]`. The rest are nodes × stations × levels.

    With one level fixed, the bound falls by its `reduced_cost`. `joint_cost` is less, but adds up
    over the stations. `cut_loss` is the whole weight of a level's cuts.
    """

    bound: Floats
    reduced_cost: Floats
    joint_cost: Floats
    cut_loss: Floats


class _Scratch(NamedTuple):
    left: Floats  # of each testpoint's weight
    cut_count: Ints  # of each testpoint
    start: Ints  # station s has the cuts `by_station[start[s]:start[s + 1]]`
    by_station: Ints
    loss: Floats  # of each level


def dual_ascent(cuts: Cuts, batch: Batch, objective: Objective) -> NodeBounds:
    nodes, (stations, levels), testpoints = len(cuts.number), objective.price.shape, len(cuts.lost)
    bounds = NodeBounds(np.empty(nodes), *np.empty((3, nodes, stations, levels)))
    scratch = _Scratch(
        np.empty(testpoints),
        np.empty(testpoints, np.int64),
        np.empty(stations + 2, np.int64),
        np.empty(cuts.station.shape[1], np.int64),
        np.empty(levels + 1),
    )
    _ascend(cuts, batch, objective, bounds, scratch)
    return bounds


@kernel
def _ascend(
    cuts: Cuts, batch: Batch, objective: Objective, bounds: NodeBounds, work: _Scratch
) -> None:
    weight, total = objective.weight, objective.weight.sum()
    for n in range(len(cuts.number)):
        loss = 0.0
        for t in range(len(weight)):
            work.left[t], work.cut_count[t] = (0.0 if cuts.lost[t, n] else weight[t]), 0
            loss += weight[t] - work.left[t]
        _sort_by_station(cuts, n, work)
        for s in objective.order:
            levels = (int(batch.low[s, n]), int(batch.high[s, n]))
            loss += _claim(cuts, (n, s), levels, objective.price[s], bounds.joint_cost[n, s], work)
        bounds.bound[n] = total - loss
        _share_the_rest(cuts, n, weight, bounds, work)


@inner_kernel
def _sort_by_station(cuts: Cuts, n: int, work: _Scratch) -> None:
    start = work.start
    for s in range(len(start)):
        start[s] = 0
    for c in range(cuts.number[n]):
        start[cuts.station[n, c] + 2] += 1
        work.cut_count[cuts.testpoint[n, c]] += 1
    for s in range(2, len(start)):
        start[s] += start[s - 1]
    for c in range(cuts.number[n]):
        s = cuts.station[n, c] + 1
        work.by_station[start[s]] = c
        start[s] += 1


@inner_kernel
def _claim(
    cuts: Cuts,
    which: tuple[int, int],
    levels: tuple[int, int],
    price: Floats,
    cost: Floats,
    work: _Scratch,
) -> float:
    """The least that a station costs in a node. Fills `cost` with each level's excess over that."""
    (n, s), (low, high), loss, left = which, levels, work.loss, work.left
    own = work.by_station[work.start[s] : work.start[s + 1]]
    for level in range(low, high + 1):
        loss[level] = 0.0
    for c in own:
        for level in range(cuts.begin[n, c], cuts.end[n, c]):
            loss[level] += left[cuts.testpoint[n, c]]
    least = cheapest = np.inf
    for level in range(low, high + 1):
        least, cheapest = min(least, loss[level] + price[level]), min(cheapest, price[level])
    for level in range(len(cost)):
        cost[level] = price[level] - least if low <= level <= high else np.inf
    if least > cheapest:
        for level in range(low, high + 1):  # `loss` becomes the share that a level must claim.
            loss[level] = min(1.0, max(0.0, least - price[level]) / max(loss[level], 1e-300))
        for c in own:
            t, share = cuts.testpoint[n, c], 0.0
            for level in range(cuts.begin[n, c], cuts.end[n, c]):
                share = max(share, loss[level])
            claim = share * left[t]
            left[t] -= claim
            for level in range(cuts.begin[n, c], cuts.end[n, c]):
                cost[level] += claim
    return least


@inner_kernel
def _share_the_rest(cuts: Cuts, n: int, weight: Floats, bounds: NodeBounds, work: _Scratch) -> None:
    """Weight that nobody claimed counts whole for one station, or in equal shares for all."""
    reduced, joint, cut_loss = bounds.reduced_cost[n], bounds.joint_cost[n], bounds.cut_loss[n]
    for s in range(joint.shape[0]):
        for level in range(joint.shape[1]):
            reduced[s, level], cut_loss[s, level] = joint[s, level], 0.0
    for c in range(cuts.number[n]):
        s, t = cuts.station[n, c], cuts.testpoint[n, c]
        whole = 0.0 if cuts.lost[t, n] else weight[t]
        left, share = work.left[t], work.left[t] / work.cut_count[t]
        for level in range(cuts.begin[n, c], cuts.end[n, c]):
            reduced[s, level] += left
            joint[s, level] += share
            cut_loss[s, level] += whole
