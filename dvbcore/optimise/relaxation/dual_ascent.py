"""Dual ascent on the LP of each node's single-station cuts. `lp.py` states that LP.

Each station in turn claims, from what is left of its testpoints' weights, enough to make all its
levels lose alike. No weight is claimed twice, so the claims add up, and no solver is trusted.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inlined, inner_kernel
from dvbcore.optimise.relaxation.single_station_cuts import Cuts
from dvbcore.optimise.relaxation.window_slack import Batch


class Objective(NamedTuple):
    """The `weight` covered, less each level's `price[s, l]`. Stations claim in `order`."""

    weight: Floats
    price: Floats
    order: Ints


class NodeBounds(NamedTuple):
    """No plan in node n has an objective over `bound[n]`. The costs are nodes × stations × levels.

    With one level fixed, the bound falls by its `reduced_cost`. `joint_cost` is less, but adds up
    over the stations. `cut_loss` is the whole weight of a level's cuts. Outside a node's ranges
    they mean nothing. They are all zero for a station that is not `costly[n, s]`.
    """

    bound: Floats
    reduced_cost: Floats
    joint_cost: Floats
    cut_loss: Floats
    costly: Bools


class _Scratch(NamedTuple):
    left: Floats  # of each testpoint's weight
    cut_count: Ints  # of each testpoint
    start: Ints  # station s has the cuts `by_station[start[s]:start[s + 1]]`
    by_station: Ints
    loss: Floats  # of each level


def dual_ascent(cuts: Cuts, batch: Batch, objective: Objective) -> NodeBounds:
    nodes, (stations, levels), testpoints = len(cuts.number), objective.price.shape, len(cuts.lost)
    costly = np.tile(objective.price.any(axis=1), (nodes, 1))
    reduced_cost, joint_cost, cut_loss = np.zeros((3, nodes, stations, levels))
    bounds = NodeBounds(np.zeros(nodes), reduced_cost, joint_cost, cut_loss, costly)
    scratch = _Scratch(
        np.empty(testpoints),
        np.empty(testpoints, np.int64),
        np.empty(stations + 2, np.int64),
        np.empty(cuts.station.shape[1], np.int64),
        np.empty(levels + 1),
    )
    _ascend(cuts, batch, objective, bounds, scratch)
    return bounds


@inner_kernel
def _ascend(
    cuts: Cuts, batch: Batch, objective: Objective, bounds: NodeBounds, work: _Scratch
) -> None:
    weight, bound = objective.weight, bounds.bound
    for t in range(len(weight)):
        lost, own = cuts.lost[t], weight[t]
        for n in range(len(bound)):
            bound[n] += 0.0 if lost[n] else own
    for n in range(len(bound)):
        _gather(cuts, n, weight, work)
        for s in objective.order:
            bounds.costly[n, s] |= work.start[s] < work.start[s + 1]
            if bounds.costly[n, s]:
                levels = (np.int64(batch.low[s, n]), np.int64(batch.high[s, n]))
                cost = bounds.joint_cost[n, s]
                bound[n] -= _claim(cuts, (n, s), levels, objective.price[s], cost, work)
                for level in range(len(cost)):
                    bounds.reduced_cost[n, s, level] = cost[level]
        _share_the_rest(cuts, n, weight, bounds, work)


@inlined
def _gather(cuts: Cuts, n: int, weight: Floats, work: _Scratch) -> None:
    """Sort a node's cuts by station, and give their testpoints their whole weights."""
    start = work.start
    for s in range(len(start)):
        start[s] = 0
    for c in range(cuts.number[n]):
        t = cuts.testpoint[n, c]
        start[cuts.station[n, c] + 2] += 1
        work.left[t], work.cut_count[t] = (0.0 if cuts.lost[t, n] else weight[t]), 0
    for s in range(2, len(start)):
        start[s] += start[s - 1]
    for c in range(cuts.number[n]):
        s = cuts.station[n, c] + 1
        work.by_station[start[s]] = c
        start[s] += 1
        work.cut_count[cuts.testpoint[n, c]] += 1


@inlined
def _claim(
    cuts: Cuts,
    which: tuple[int, int],
    levels: tuple[np.int64, np.int64],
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
        _add(loss, cuts.begin[n, c], cuts.end[n, c], left[cuts.testpoint[n, c]])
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
            _add(cost, cuts.begin[n, c], cuts.end[n, c], claim)
    return least


@inlined
def _share_the_rest(cuts: Cuts, n: int, weight: Floats, bounds: NodeBounds, work: _Scratch) -> None:
    """Weight that nobody claimed counts whole for one station, or in equal shares for all."""
    for c in range(cuts.number[n]):
        s, t, begin, end = (
            cuts.station[n, c],
            cuts.testpoint[n, c],
            cuts.begin[n, c],
            cuts.end[n, c],
        )
        _add(bounds.reduced_cost[n, s], begin, end, work.left[t])
        _add(bounds.joint_cost[n, s], begin, end, work.left[t] / work.cut_count[t])
        _add(bounds.cut_loss[n, s], begin, end, 0.0 if cuts.lost[t, n] else weight[t])


@inlined
def _add(costs: Floats, begin: int, end: int, amount: float) -> None:
    """Over every level, because a loop of varying length costs more in missed predictions."""
    for level in range(len(costs)):
        costs[level] += amount if (begin <= level) & (level < end) else 0.0
