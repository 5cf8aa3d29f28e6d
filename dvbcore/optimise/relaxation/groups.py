"""A bound by Lagrangian decomposition: the testpoints are split into groups, each with a tree.

Each group may choose its own levels, but pays a price for those of the stations that groups share.
The prices of a level add up to zero over the groups, so the sum of the groups' bounds holds for
every plan. Where one tree needs the product of the groups' leaves, these need only their sum.
"""

import math

import numpy as np

from dvbcore.arrays import Ints
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.relaxation.nodes import Relaxation
from dvbcore.optimise.relaxation.priced_costs import charge, release
from dvbcore.optimise.relaxation.reduction import ReducedNetwork
from dvbcore.optimise.relaxation.tree import Tree, split

# Each leaf keeps a cost for every level of these.
_PRICED_STATIONS = 16
# A tree's due of work grows with how far its splits lower its bound: by the root, so that one
# whose bound has yet to fall gets its chance. It waits while it has had this much more than its
# due, counted from a head start that lets every tree begin.
_MOST_LEAD, _HEAD_START_NODES = 1.3, 200
# A change of prices passes over every leaf, so it waits for this many new nodes for each.
_NEW_NODES_FOR_PRICES = 0.05
# Each change of price is added to the bounds, and so their errors add up too.
_ROUNDING = 1e-9


class Groups:
    """Testpoint t is in `group[t]`. `by_influence` is for the trees' `PseudoCosts`."""

    def __init__(
        self, problem: Problem, network: ReducedNetwork, group: Ints, *, by_influence: bool = False
    ) -> None:
        weights = np.array([problem.weight * (group == each) for each in np.unique(group)])
        # A group's stake in a station is its people's share of that station's field strength.
        field = network.snr.sqrt()
        stake = (weights / (1.0 + field.sum(axis=1))) @ field
        shared = (stake.sum(axis=0) - stake.max(axis=0)) * (problem.lowest < problem.affordable)
        self._priced = np.argsort(-shared, kind="stable")[:_PRICED_STATIONS]
        root = np.sqrt(stake[:, self._priced]) + 1e-9
        self._share = root / root.sum(axis=0)
        self._greatest_price = float(problem.weight.sum())
        self.trees = [
            Tree(Relaxation(problem, network, each), self._priced, by_influence=by_influence)
            for each in weights
        ]
        self._nodes_when_priced = 0

    @property
    def bound(self) -> float:
        return sum(tree.bound for tree in self.trees) + _ROUNDING * self._greatest_price

    @property
    def work(self) -> int:
        return sum(tree.work for tree in self.trees)

    @property
    def bytes_used(self) -> int:
        return sum(tree.bytes_used for tree in self.trees)

    def grow(self, threads: Threads) -> None:
        chosen = {tree: leaves for tree in self.trees if len(leaves := tree.best_to_split())}
        load = {tree: _load(tree) for tree in chosen}
        due = [tree for tree in chosen if load[tree] <= _MOST_LEAD * min(load.values())]
        split(due, [chosen[tree] for tree in due], threads)
        nodes = sum(tree.nodes_visited for tree in self.trees)
        stored = sum(len(tree.leaves.bound) for tree in self.trees)
        is_due = nodes - self._nodes_when_priced >= _NEW_NODES_FOR_PRICES * stored
        if is_due and not threads.halted():
            self._update_prices()
            self._nodes_when_priced = nodes

    def _update_prices(self) -> None:
        """Block coordinate descent: each station's prices make all groups rank its levels alike."""
        leaves = [tree.leaves for tree in self.trees]
        for i, s in enumerate(self._priced.tolist()):
            prices = [tree.relaxation.price[s] for tree in self.trees]
            best = np.full((len(prices), len(prices[0])), -np.inf)
            for own, price, at_level in zip(leaves, prices, best, strict=True):
                release(own.cost, i, price, own.bound, at_level)
            best = np.maximum(best - best.max(axis=1, keepdims=True), -self._greatest_price)
            updated = best - np.outer(self._share[:, i], best.sum(axis=0))
            for own, price, new in zip(leaves, prices, updated, strict=True):
                price[:] = new
                charge(own.cost, i, price, own.bound)


def _load(tree: Tree) -> float:
    work = tree.work + _HEAD_START_NODES * tree.relaxation.work_per_node
    return work / math.sqrt(tree.pseudo_costs.usual_fall)
