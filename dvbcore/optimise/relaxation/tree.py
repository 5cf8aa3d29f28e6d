"""The leaves of a branch-and-bound tree on ranges of levels, which is grown a batch at a time."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.optimise.milp_reporting import ScoredPlan
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.relaxation.branching_rule import (
    SINGLE_PLAN,
    SPLITS_TRIED,
    PseudoCosts,
    Splits,
    Trial,
)
from dvbcore.optimise.relaxation.nodes import Nodes, Relaxation, narrow
from dvbcore.optimise.relaxation.priced_costs import keep_costs

# Each step splits this share of the leaves: few enough that it is still nearly best first.
_GROWTH = 0.015
_FEWEST_SPLIT, _MOST_SPLIT = 16, 1_024
# Strong branching gets a tree's first few nodes, and then this share of its work.
_FIRST_NODES_TRIED, _STRONG_BRANCHING_SHARE = 3, 0.25
# The exact test is slow, and a cancel waits for the batch.
_EXACT_NODES_IN_A_BATCH = 8
MOST_BYTES = 800_000_000
_NO_STATIONS = np.zeros(0, np.int64)


class Leaves(NamedTuple):
    """`station`, `level` and `estimate` are each leaf's split. `cost[n, i, l]` is the joint cost
    of the i-th priced station's level l, without its price, and counted from the cheapest."""

    low: Ints
    high: Ints
    bound: Floats
    station: Ints
    level: Ints
    estimate: Floats
    cost: Floats

    @property
    def nodes(self) -> Nodes:
        return Nodes(self.low, self.high)

    @property
    def splits(self) -> Splits:
        return Splits(self.station, self.level, self.estimate)

    def take(self, which: object) -> "Leaves":
        return Leaves(*(part[which] for part in self))  # type: ignore[call-overload]


class Tree:
    """Every plan that beats `cutoff` lies in one of the leaves, and cannot beat its bound.

    The leaves keep their costs for the `priced` stations, so that those prices can change.
    """

    def __init__(
        self, relaxation: Relaxation, priced: Ints = _NO_STATIONS, *, by_influence: bool = False
    ) -> None:
        self.relaxation, self.priced = relaxation, priced
        self.cutoff, self.exact = -np.inf, False
        self.nodes_visited = 0
        self.pseudo_costs = PseudoCosts(relaxation, by_influence=by_influence)
        self.restart()

    def restart(self) -> None:
        """Go back to the root, as is needed before `cutoff` may fall."""
        self._store, self._size = self.bounded(Nodes.root(self.relaxation.problem)), 1

    @property
    def leaves(self) -> Leaves:
        return self._store.take(slice(self._size))

    @property
    def bound(self) -> float:
        return float(self.leaves.bound.max(initial=self.cutoff))

    @property
    def work(self) -> int:
        return self.nodes_visited * self.relaxation.work_per_node

    @property
    def batch_size(self) -> int:
        return _EXACT_NODES_IN_A_BATCH if self.exact else self.relaxation.batch_size

    @property
    def bytes_used(self) -> int:
        return sum(part.nbytes for part in self.leaves)

    @property
    def is_done(self) -> bool:
        return self.bound <= self.cutoff

    def grow(self, threads: Threads, priority: Floats | None = None) -> list[ScoredPlan]:
        """Split the best leaves. Those that are down to one plan leave the tree, and are returned
        with the weight that they cover by the exact test. The caller must then raise `cutoff`."""
        split([self], [self.best_to_split(priority)], threads)
        leaves = self.leaves
        single = np.flatnonzero((leaves.station == SINGLE_PLAN) & (leaves.bound > self.cutoff))
        plans = threads.map(self.relaxation.scored, leaves.low[single])
        if len(plans) == len(single):
            self.replace(single)
        return plans

    def bounded(self, nodes: Nodes) -> Leaves:
        """New leaves. This changes nothing, so threads may call it."""
        relaxation = self.relaxation
        nodes = nodes.within(relaxation.problem, relaxation.cap_kw)
        bounds = relaxation.bounds(nodes, exact=self.exact)
        narrow(nodes, bounds, self.cutoff)
        station, level, estimate = self.pseudo_costs.choose(nodes, bounds)
        cost = np.empty((len(station), *relaxation.price[self.priced].shape), np.float32)
        keep_costs(nodes, bounds, self.priced, relaxation.price, cost)
        return Leaves(*nodes, bounds.bound, station, level, estimate, cost)

    def best_to_split(self, priority: Floats | None = None) -> Ints:
        """The leaves with the highest bounds, or with the highest `priority`."""
        leaves = self.leaves
        splittable = np.flatnonzero((leaves.bound > self.cutoff) & (leaves.station != SINGLE_PLAN))
        count = min(max(int(_GROWTH * len(splittable)), _FEWEST_SPLIT), _MOST_SPLIT)
        key = (leaves.bound if priority is None else priority)[splittable]
        # Among equals the newest go first, which reaches whole plans sooner.
        least = np.partition(key, -count)[-count] if len(key) > count else -np.inf
        return np.concatenate([splittable[key == least], splittable[key > least]])[-count:]

    def replace(self, old: Ints, new: Leaves | None = None) -> None:
        """Drop some leaves, and add others."""
        self._store.bound[old] = -np.inf
        if new is not None:
            self.nodes_visited += len(new.bound)
            leaves = new.take(new.bound > self.cutoff)
            if self._size + len(leaves.bound) > len(self._store.bound):
                self._make_room(len(leaves.bound))
            for stored, part in zip(self._store, leaves, strict=True):
                stored[self._size : self._size + len(part)] = part
            self._size += len(leaves.bound)

    def _make_room(self, count: int) -> None:
        kept = np.flatnonzero(self.leaves.bound > self.cutoff)
        room = 3 * (len(kept) + count) // 2
        store = Leaves(*(np.empty((room, *part.shape[1:]), part.dtype) for part in self._store))
        for new, old in zip(store, self._store, strict=True):
            np.take(old, kept, axis=0, out=new[: len(kept)], mode="clip")
        self._store, self._size = store, len(kept)


def split(trees: Sequence[Tree], chosen: Sequence[Ints], threads: Threads) -> None:
    """Split the chosen leaves of each tree. If the run is interrupted, no leaf is replaced."""
    _branch_strongly(trees, chosen, threads)
    tasks = []
    for tree, parents in zip(trees, chosen, strict=True):
        leaves = tree.leaves
        children = leaves.nodes.take(parents).split(leaves.station[parents], leaves.level[parents])
        parts = threads.parts(2 * len(parents), tree.batch_size)
        tasks += [(tree, children.take(part)) for part in parts]
    done = threads.map(lambda task: (task[0], task[0].bounded(task[1])), tasks)
    if len(done) == len(tasks):
        for tree, parents in zip(trees, chosen, strict=True):
            if own := [leaves for owner, leaves in done if owner is tree]:
                # In one piece, so that the order of the leaves is the same on any number of cores.
                new = Leaves(*map(np.concatenate, zip(*own, strict=True)))
                old, costs = tree.leaves.take(parents), tree.pseudo_costs
                costs.learn(costs.trial(old.splits, old.bound, new.bound, tree.cutoff))
                tree.replace(parents, new)


def _branch_strongly(trees: Sequence[Tree], chosen: Sequence[Ints], threads: Threads) -> None:
    """Give the highest of the chosen leaves the best of many splits, as far as that is due."""
    tasks = []
    for tree, parents in zip(trees, chosen, strict=True):
        allowed = _STRONG_BRANCHING_SHARE * tree.nodes_visited / (2 * SPLITS_TRIED)
        due = max(_FIRST_NODES_TRIED + int(allowed) - tree.pseudo_costs.nodes_tried, 0)
        highest = np.argsort(-tree.leaves.bound[parents], kind="stable")[:due]
        tasks += [(tree, leaf) for leaf in parents[highest].tolist()]

    def tried(task: tuple[Tree, int]) -> tuple[Tree, int, Trial]:
        tree, leaf = task
        return *task, tree.pseudo_costs.try_splits(tree.leaves.nodes.take([leaf]), tree.cutoff)

    for tree, leaf, trial in threads.map(tried, tasks):
        for stored, best in zip(tree.leaves.splits, tree.pseudo_costs.best_of(trial), strict=True):
            stored[leaf] = best
        tree.nodes_visited += trial.falls.size
