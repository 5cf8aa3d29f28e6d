"""A bound by Lagrangian decomposition: the testpoints are split into groups, each with a tree.

Each group may choose its own levels, but pays a price for those of the stations that groups share.
The prices of a level add up to zero over the groups, so the sum of the groups' bounds holds for
every plan. Where one tree needs the product of the groups' leaves, these need only their sum.
"""

import warnings

import numpy as np
from scipy import sparse
from scipy.cluster.vq import kmeans2

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.relaxation.nodes import Relaxation
from dvbcore.optimise.relaxation.reduction import ReducedNetwork
from dvbcore.optimise.relaxation.tree import Tree, split

# Each leaf keeps a cost for every level of these.
_PRICED_STATIONS = 32
# Testpoints are grouped by how well they hear the most influential stations, in dB over this SNR.
_FAINT_SNR = 10.0
_STATIONS_TO_GROUP_BY = 300
# Each change of price is added to the bounds, and so their errors add up too.
_ROUNDING = 1e-9


class Groups:
    def __init__(self, problem: Problem, network: ReducedNetwork, count: int) -> None:
        group = _group_of_each(network, count)
        weights = np.array([problem.weight * (group == each) for each in np.unique(group)])
        # A group's stake in a station is its people's share of that station's field strength.
        field = network.snr.sqrt()
        stake = (weights / (1.0 + field.sum(axis=1))) @ field
        shared = (stake.sum(axis=0) - stake.max(axis=0)) * (problem.lowest < problem.affordable)
        self._priced = np.argsort(-shared, kind="stable")[:_PRICED_STATIONS]
        root = np.sqrt(stake[:, self._priced]) + 1e-9
        self._share = root / root.sum(axis=0)
        self._greatest_price = float(problem.weight.sum())
        self.trees = [Tree(Relaxation(problem, network, each), self._priced) for each in weights]

    @property
    def bound(self) -> float:
        return sum(tree.bound for tree in self.trees) + _ROUNDING * self._greatest_price

    @property
    def links_visited(self) -> int:
        return sum(tree.links_visited for tree in self.trees)

    @property
    def bytes_used(self) -> int:
        return sum(tree.bytes_used for tree in self.trees)

    def grow(self, threads: Threads) -> None:
        split(self.trees, [tree.best_to_split() for tree in self.trees], threads)
        if not threads.halted():
            self._update_prices()

    def _update_prices(self) -> None:
        """Block coordinate descent: each station's prices make all groups rank its levels alike."""
        leaves = [tree.leaves for tree in self.trees]
        for i, s in enumerate(self._priced.tolist()):
            prices = [tree.relaxation.price[s] for tree in self.trees]
            best = np.full((len(prices), len(prices[0])), -np.inf)
            for own, price, at_level in zip(leaves, prices, best, strict=True):
                _release(own.cost, i, price, own.bound, at_level)
            best = np.maximum(best - best.max(axis=1, keepdims=True), -self._greatest_price)
            updated = best - np.outer(self._share[:, i], best.sum(axis=0))
            for own, price, new in zip(leaves, prices, updated, strict=True):
                price[:] = new
                _charge(own.cost, i, price, own.bound)


def _group_of_each(network: ReducedNetwork, count: int) -> Ints:
    stations = np.argsort(-network.influence, kind="stable")[:_STATIONS_TO_GROUP_BY]
    heard = sparse.csr_array(network.snr[:, stations] / _FAINT_SNR).log1p().toarray()
    heard /= np.linalg.norm(heard, axis=1, keepdims=True) + 1e-12
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # A group may be empty, which does no harm.
        return kmeans2(heard, count, minit="++", seed=0)[1]


@inner_kernel
def _least_cost(cost: Floats, price: Floats) -> float:
    least = np.inf
    for level in range(len(price)):
        least = min(least, cost[level] + price[level])
    return least


@inner_kernel
def _release(cost: Floats, i: int, price: Floats, bound: Floats, best: Floats) -> None:
    """Take the i-th station's cost out of each leaf's bound. `best` gets the tree's bound with
    that station at each level, and free of its price."""
    for n in range(len(bound)):
        if bound[n] > -np.inf:
            bound[n] += _least_cost(cost[n, i], price)
            for level in range(len(price)):
                best[level] = max(best[level], bound[n] - cost[n, i, level])


@inner_kernel
def _charge(cost: Floats, i: int, price: Floats, bound: Floats) -> None:
    for n in range(len(bound)):
        if bound[n] > -np.inf:
            bound[n] -= _least_cost(cost[n, i], price)
