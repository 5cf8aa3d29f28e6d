"""Branch and bound on ranges of levels. Its bounds rest on no solver's tolerances."""

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Ints
from dvbcore.optimise.relaxation.node import Node
from dvbcore.optimise.relaxation.single_station_cuts import LOST, SAFE

_MOST_BYTES = 1_000_000_000
_NODE_OVERHEAD_BYTES = 400
# Sums of weights are trusted to this share of the population.
_ROUNDING = 1e-11


class _OpenNode(NamedTuple):
    negated_bound: float  # the heap gives the least first
    order: int  # the newest first, among equals
    low: bytes
    high: bytes
    status: bytes


class BranchAndBound:
    """Always splits the node with the highest bound. `objective_of` is the exact test."""

    def __init__(self, root: Node, objective_of: Callable[[Ints], float]) -> None:
        self._node, self._objective_of = root.copy(), objective_of
        self._order = itertools.count(0, -1)
        self._rounding = _ROUNDING * root.problem.instance.total_population
        self._open: list[_OpenNode] = []
        self._push(root.reach, root.low, root.high, self._packed_status())
        self._node_bytes = _NODE_OVERHEAD_BYTES + sum(map(len, self._open[0][2:]))
        self.cutoff = -np.inf  # nodes that cannot beat this objective are pruned

    @property
    def bound(self) -> float:
        """No plan has a higher objective."""
        return self.cutoff if self.is_done else -self._open[0].negated_bound + self._rounding

    @property
    def is_done(self) -> bool:
        return not self._open or -self._open[0].negated_bound <= self.cutoff + self._rounding

    @property
    def is_full(self) -> bool:
        return len(self._open) * self._node_bytes > _MOST_BYTES

    def open_node(self, rng: np.random.Generator) -> Node | None:
        """One of the nodes that may still hold a better plan."""
        entry = self._open[rng.integers(len(self._open))]
        return self._node.copy() if self._enter(entry) else None

    def grow(self, nodes: int, interrupted: Callable[[], bool]) -> None:
        for _ in range(nodes):
            if self.is_done or self.is_full or interrupted():
                return
            entry = heapq.heappop(self._open)
            if self._enter(entry):
                self._split(min(-entry.negated_bound, self._node.bound()))

    def _split(self, bound: float) -> None:
        node, cutoff = self._node, self.cutoff + self._rounding
        if bound <= cutoff:
            return
        if (node.low == node.high).all():
            self.cutoff = max(self.cutoff, self._objective_of(node.low.copy()))
            return
        reach = node.reach - node.cuts.loss
        promising = node.allowed & (reach > cutoff)
        if not promising.any(axis=1).all():
            return
        low, high = (
            promising.argmax(axis=1),
            promising.shape[1] - 1 - promising[:, ::-1].argmax(axis=1),
        )
        if (low == high).all():
            self._push(bound, low, high, self._packed_status())
            return
        # The station to split is one that loses people at both ends of its range.
        loss, stations = np.maximum(node.cuts.loss, 0.0), np.arange(len(low))
        typical = 0.1 * (loss * promising).sum(axis=1) / promising.sum(axis=1) + self._rounding
        conflict = (loss[stations, low] + typical) * (loss[stations, high] + typical)
        s = int(np.argmax(np.where(low < high, conflict, -np.inf)))
        middle, status = (low[s] + high[s]) // 2, self._packed_status()
        halves = (low[s], middle), (middle + 1, high[s])
        for half in halves:
            low[s], high[s] = half
            self._push(min(bound, reach[s, low[s] : high[s] + 1].max()), low, high, status)

    def _push(self, bound: float, low: Ints, high: Ints, status: bytes) -> None:
        lows, highs = (levels.astype(np.uint8).tobytes() for levels in (low, high))
        heapq.heappush(self._open, _OpenNode(-float(bound), next(self._order), lows, highs, status))

    def _packed_status(self) -> bytes:
        status = self._node.cuts.status
        return np.packbits([status == LOST, status == SAFE]).tobytes()

    def _enter(self, entry: _OpenNode) -> bool:
        low, high, bits = (np.frombuffer(part, np.uint8) for part in entry[2:])
        lost, safe = np.unpackbits(bits, count=2 * len(self._node.cuts.status)).reshape(2, -1)
        return self._node.reset(low, high, LOST * lost + SAFE * safe)
