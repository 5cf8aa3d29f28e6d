"""Branch and bound on ranges of levels. Its bounds rest on no solver's tolerances."""

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Ints
from dvbcore.optimise.relaxation.node import Box
from dvbcore.optimise.relaxation.single_station_cuts import LOST, SAFE

_MOST_BYTES = 1_000_000_000
_NODE_OVERHEAD_BYTES = 400
# Sums of weights are trusted to this share of the population.
_ROUNDING = 1e-11


class _Node(NamedTuple):
    less_ceiling: float  # negated, for the heap
    order: int  # the newest first, among equals
    low: bytes
    high: bytes
    fate: bytes


class Tree:
    """Always splits the box with the highest ceiling. `judge` gives a plan's exact worth."""

    def __init__(self, root: Box, judge: Callable[[Ints], float]) -> None:
        self._box, self._judge = root.copy(), judge
        self._order = itertools.count(0, -1)
        self._rounding = _ROUNDING * root.problem.instance.total_population
        self._open: list[_Node] = []
        self._push(root.reach, root.low, root.high, self._packed_fate())
        self._node_bytes = _NODE_OVERHEAD_BYTES + sum(map(len, self._open[0][2:]))
        self.floor = -np.inf  # boxes that cannot beat this worth are dropped

    @property
    def ceiling(self) -> float:
        """No plan is worth more."""
        return self.floor if self.is_done else -self._open[0].less_ceiling + self._rounding

    @property
    def is_done(self) -> bool:
        return not self._open or -self._open[0].less_ceiling <= self.floor + self._rounding

    @property
    def is_full(self) -> bool:
        return len(self._open) * self._node_bytes > _MOST_BYTES

    def open_box(self, rng: np.random.Generator) -> Box | None:
        """One of the boxes that may still hold a better plan."""
        node = self._open[rng.integers(len(self._open))]
        return self._box.copy() if self._enter(node) else None

    def grow(self, nodes: int, interrupted: Callable[[], bool]) -> None:
        for _ in range(nodes):
            if self.is_done or self.is_full or interrupted():
                return
            node = heapq.heappop(self._open)
            if self._enter(node):
                self._split(min(-node.less_ceiling, self._box.ceiling()))

    def _split(self, ceiling: float) -> None:
        box, floor = self._box, self.floor + self._rounding
        if ceiling <= floor:
            return
        if (box.low == box.high).all():
            self.floor = max(self.floor, self._judge(box.low.copy()))
            return
        reach = box.reach - box.bans.loss
        hopeful = box.allowed & (reach > floor)
        if not hopeful.any(axis=1).all():
            return
        low, high = hopeful.argmax(axis=1), hopeful.shape[1] - 1 - hopeful[:, ::-1].argmax(axis=1)
        if (low == high).all():
            self._push(ceiling, low, high, self._packed_fate())
            return
        # The station to split is one that loses people at both ends of its range.
        loss, stations = np.maximum(box.bans.loss, 0.0), np.arange(len(low))
        typical = 0.1 * (loss * hopeful).sum(axis=1) / hopeful.sum(axis=1) + self._rounding
        conflict = (loss[stations, low] + typical) * (loss[stations, high] + typical)
        s = int(np.argmax(np.where(low < high, conflict, -np.inf)))
        middle, fate = (low[s] + high[s]) // 2, self._packed_fate()
        halves = (low[s], middle), (middle + 1, high[s])
        for half in halves:
            low[s], high[s] = half
            self._push(min(ceiling, reach[s, low[s] : high[s] + 1].max()), low, high, fate)

    def _push(self, ceiling: float, low: Ints, high: Ints, fate: bytes) -> None:
        lows, highs = (levels.astype(np.uint8).tobytes() for levels in (low, high))
        heapq.heappush(self._open, _Node(-float(ceiling), next(self._order), lows, highs, fate))

    def _packed_fate(self) -> bytes:
        fate = self._box.bans.fate
        return np.packbits([fate == LOST, fate == SAFE]).tobytes()

    def _enter(self, node: _Node) -> bool:
        low, high, bits = (np.frombuffer(part, np.uint8) for part in node[2:])
        lost, safe = np.unpackbits(bits, count=2 * len(self._box.bans.fate)).reshape(2, -1)
        return self._box.reset(low, high, LOST * lost + SAFE * safe)
