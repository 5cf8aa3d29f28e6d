"""Where to split a node: pseudo-cost branching, with the costs learnt by strong branching.

A split parts one station's range after a level. It is worth the product of how far the bound falls
in its two children. A node's own costs give an estimate of that, and each split has a factor that
corrects its estimates by what it gave in other nodes.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inlined, inner_kernel
from dvbcore.optimise.relaxation.dual_ascent import NodeBounds
from dvbcore.optimise.relaxation.nodes import Nodes, Relaxation

SINGLE_PLAN = -1
# Strong branching bounds both children of this many splits.
SPLITS_TRIED = 64
# The fall that a good split gives, as a share of the weight: at first, and at least.
_FIRST_FALL, _LEAST_FALL = 1e-3, 1e-7
# A fall under this share of the usual one counts for little, so that no product is zero.
_SMALL_FALL = 0.02
# A split's worth grows about as its estimate to this power.
_EXPONENT = 0.3
# Averages forget, because deep nodes differ from the root: a factor's, and the usual fall's.
_FACTOR_MEMORY, _FALL_MEMORY = 20, 16
# Other things equal, a range is split in the middle.
_EVENNESS = 0.02
# Strong branching favours the little known splits of stations whose cuts lose many people.
_CURIOSITY = 0.2


class Splits(NamedTuple):
    """The lower child keeps `station` at `level` or below."""

    station: Ints
    level: Ints
    estimate: Floats


class Trial(NamedTuple):
    """Splits that were made, and how far the bound fell: in the lower children, and the upper."""

    splits: Splits
    falls: Floats


class _Table(NamedTuple):
    factor: Floats  # stations × levels
    greatest: Floats  # the most that a station with no costs can be worth
    small_fall: float
    order: Ints  # Among equals, the first station is taken.


class PseudoCosts:
    """Only `learn` and `best_of` change anything, so threads may call the rest.

    `by_influence` favours the stations that these testpoints hear best. That pays on dense
    networks, where no split lowers the bound until several stations are nearly fixed.
    """

    def __init__(self, relaxation: Relaxation, *, by_influence: bool = False) -> None:
        self._relaxation, self._weight = relaxation, max(relaxation.objective.weight.sum(), 1e-9)
        self._factor: Floats = np.ones(relaxation.price.shape)
        self._log_sum, self._count = np.zeros_like(self._factor), np.zeros_like(self._factor)
        self._favour = relaxation.influence() + 1e-9 if by_influence else np.ones(len(self._factor))
        self.usual_fall = _FIRST_FALL * float(self._weight)
        self.nodes_tried = 0  # by strong branching

    def choose(self, nodes: Nodes, bounds: NodeBounds) -> Splits:
        """The station is `SINGLE_PLAN` for a node that cannot be split."""
        return self._estimated(nodes, bounds)[0]

    def try_splits(self, node: Nodes, cutoff: float) -> Trial:
        """Strong branching on one node: its most promising splits, and some little known ones."""
        bounds = self._relaxation.bounds(node)
        estimate = self._estimated(node, bounds)[1]
        station, level = which = np.nonzero(estimate)
        stake = np.log1p(bounds.cut_loss[0].max(axis=1) / self._small_fall)[station]
        doubt = (np.minimum(stake, 1) + _CURIOSITY * stake) / np.sqrt(1 + self._count[which])
        promise = _EXPONENT * np.log(estimate[which] * self._factor[which]) + doubt
        tried = np.argsort(-promise, kind="stable")[:SPLITS_TRIED]
        splits = Splits(station[tried], level[tried], estimate[which][tried])
        children = node.take(np.zeros(len(tried), int)).split(splits.station, splits.level)
        return self.trial(splits, bounds.bound, self._relaxation.bounds(children).bound, cutoff)

    def trial(self, splits: Splits, parents: Floats, children: Floats, cutoff: float) -> Trial:
        """From the bounds of the parents and their children, which may be minus infinity."""
        falls = parents - np.maximum(children.reshape(2, -1), max(cutoff, -1e300))
        return Trial(splits, np.clip(falls, 0, self._weight))

    def best_of(self, trial: Trial) -> Splits:
        """Learn from strong branching, and return its best split."""
        station, _, estimate = trial.splits
        favour = _EXPONENT * np.log(self._favour[station])
        best = np.argmax(self._log_worth(trial.falls) + favour + 1e-6 * np.log(estimate))
        fall = np.sqrt((trial.falls[:, best] + self._small_fall).prod()) - self._small_fall
        self.nodes_tried += 1
        step = (fall - self.usual_fall) / min(self.nodes_tried + 1, _FALL_MEMORY)
        self.usual_fall = max(self.usual_fall + step, _LEAST_FALL * self._weight)
        self.learn(trial)
        return Splits(*(part[best] for part in trial.splits))

    def learn(self, trial: Trial) -> None:
        station, level, estimate = trial.splits
        log_error = self._log_worth(trial.falls) / _EXPONENT - np.log(estimate)
        np.add.at(self._log_sum, (station, level), log_error)
        np.add.at(self._count, (station, level), 1)
        kept = _FACTOR_MEMORY / np.maximum(self._count, _FACTOR_MEMORY)
        self._log_sum *= kept
        self._count *= kept
        self._factor = np.exp(self._log_sum / (self._count + 0.5))

    @property
    def _small_fall(self) -> float:
        return float(_SMALL_FALL * self.usual_fall)

    def _log_worth(self, falls: Floats) -> Floats:
        return np.log1p(falls / self._small_fall).sum(axis=0)

    def _estimated(self, nodes: Nodes, bounds: NodeBounds) -> tuple[Splits, Floats]:
        """Each node's best split, and the estimates by station and level if there is one node."""
        count, order = len(nodes.low), self._relaxation.objective.order
        factor = self._factor * self._favour[:, None]
        splits = Splits(np.empty(count, np.int32), np.empty(count, np.uint8), np.empty(count))
        greatest = factor.max(axis=1) * (1 + _EVENNESS * factor.shape[1] ** 2 / 4)
        estimate = np.zeros(factor.shape)
        _choose(nodes, bounds, _Table(factor, greatest, self._small_fall, order), splits, estimate)
        return splits, estimate


@inner_kernel
def _choose(
    nodes: Nodes, bounds: NodeBounds, table: _Table, splits: Splits, estimate: Floats
) -> None:
    for n in range(len(splits.station)):
        splits.station[n], splits.level[n], splits.estimate[n], most = SINGLE_PLAN, 0, 1.0, -1.0
        for s in table.order:
            if not bounds.costly[n, s] and table.greatest[s] <= most:
                continue
            low, high, own = np.int64(nodes.low[n, s]), np.int64(nodes.high[n, s]), estimate[s]
            cost, loss = bounds.reduced_cost[n, s], bounds.cut_loss[n, s]
            _estimate(cost, loss, (low, high), 1 / table.small_fall, own)
            for level in range(low, high):
                worth = own[level] * table.factor[s, level]
                if worth > most:
                    splits.station[n], splits.level[n], splits.estimate[n] = s, level, own[level]
                    most = worth


@inlined
def _estimate(
    cost: Floats, loss: Floats, levels: tuple[np.int64, np.int64], scale: float, out: Floats
) -> None:
    """For each split of one range, from the least cost and the least loss in each child."""
    low, high = levels
    least_cost = least_loss = np.inf
    for level in range(low, high):
        least_cost, least_loss = min(least_cost, cost[level]), min(least_loss, loss[level])
        evenness = 1 + _EVENNESS * (level + 1 - low) * (high - level)
        out[level] = (1 + scale * least_cost) * (1 + scale * least_loss) * evenness
    least_cost = least_loss = np.inf
    for level in range(high, low, -1):
        least_cost, least_loss = min(least_cost, cost[level]), min(least_loss, loss[level])
        out[level - 1] *= (1 + scale * least_cost) * (1 + scale * least_loss)
