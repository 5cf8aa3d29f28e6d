"""Build a batch of plans by fixing one station at a time, as the relaxation prices the levels."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.optimise.milp_reporting import ScoredPlan, best_of, scored
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.relaxation.nodes import Nodes, Relaxation
from dvbcore.optimise.relaxation.single_station_cuts import add_losses, find_cuts
from dvbcore.optimise.relaxation.window_slack import Batch

# Stations are drawn in proportion to this power of their influence, so the weighty ones go first.
_INFLUENCE_POWER = 2
# The LP is solved again once stations with this much influence in all have been fixed.
_INFLUENCE_FOR_EACH_LP = 0.2
_REDUCED_COST_SHARE = 0.25
# Under a cap, each plan draws its price for power: the whole cap costs this share of the people.
_LEAST_CAP_PRICE, _GREATEST_CAP_PRICE = 1e-3, 0.5
# Chance decides only between levels that lose alike, to this share of the population.
_TIE = 1e-9


class Guidance(NamedTuple):
    """Where a level's loss comes from: the LP's reduced costs, the weight of its cuts, or both.

    The cuts are always up to date, but blind to the stations not yet fixed. The reduced costs see
    those, but only as they were at the last LP.
    """

    lp_solves: bool = True
    cut_counts: bool = True


class Preferences(NamedTuple):
    """Plan n gives station s the level with the greatest `score[n, s] − slope[n, s] × loss`."""

    score: Floats
    slope: Floats


class PlanBuilder:
    """Fewer plans come back than were asked for if the run is interrupted, or the time comes."""

    def __init__(self, relaxation: Relaxation, threads: Threads, guidance: Guidance) -> None:
        self._relaxation, self._threads, self._guidance = relaxation, threads, guidance
        self._problem, self._network = relaxation.problem, relaxation.network
        self._weight = self._problem.weight * self._problem.reachable
        snr = self._network.snr
        heard = np.split(snr.indices.astype(np.int64), snr.indptr[1:-1])
        self._heard = [testpoints[self._weight[testpoints] > 0] for testpoints in heard]
        self._power_kw = self._network.typical.power_kw
        self._levels = np.arange(self._power_kw.shape[1])

    def greedy(self, count: int, rng: np.random.Generator) -> Preferences:
        """Preferences for the level that loses least."""
        ties = _TIE * self._problem.instance.total_population
        score = ties * rng.random((count, *self._power_kw.shape))
        return Preferences(score, np.ones(score.shape[:2]))

    def build(
        self,
        nodes: Nodes,
        preferences: Preferences,
        rng: np.random.Generator,
        until_seconds: float = np.inf,
    ) -> list[ScoredPlan]:
        """A plan in each node."""
        problem, influence, count = self._problem, self._network.influence, len(nodes.low)
        order = np.argsort(-_INFLUENCE_POWER * np.log(influence) - rng.gumbel(size=len(influence)))
        cap_share = np.exp(
            rng.uniform(np.log(_LEAST_CAP_PRICE), np.log(_GREATEST_CAP_PRICE), count)
        )
        kw_price = cap_share * problem.instance.total_population / (problem.cap_kw or 1.0)
        power_cost = (preferences.slope * kw_price[:, None])[..., None] * problem.power_kw
        score = preferences.score - power_cost * any(self._guidance)

        def build_part(part: slice) -> list[ScoredPlan] | None:
            own = Preferences(score[part], preferences.slope[part])
            return self._fix_all(nodes.take(part).batch(self._power_kw), order, own)

        parts = self._threads.parts(count, self._relaxation.batch_size)
        built = self._threads.map(build_part, parts, until_seconds)
        return [plan for part in built for plan in part]

    def improve(
        self, plans: list[ScoredPlan], rng: np.random.Generator, until_seconds: float = np.inf
    ) -> list[ScoredPlan]:
        """Local search: free each station in turn, and fix it again where it loses least."""
        levels = np.array([plan.levels for plan in plans], np.uint8)
        order = rng.permutation(np.flatnonzero(self._problem.lowest < self._problem.affordable))
        ties = self.greedy(len(plans), rng).score

        def improve_part(part: slice) -> list[ScoredPlan] | None:
            batch = Nodes(levels[part], levels[part]).batch(self._power_kw)
            for s in order.tolist():
                if self._threads.halted():
                    return None
                self._set_range(batch, s, self._problem.lowest[s], self._problem.affordable[s])
                self._keep_cap(batch)
                self._fix(batch, s, ties[part, s] - self._cut_losses(batch, s))
            return [best_of(pair) for pair in zip(self._scored(batch), plans[part], strict=True)]

        parts = self._threads.parts(len(plans), self._relaxation.batch_size)
        improved = self._threads.map(improve_part, parts, until_seconds)
        return [plan for part in improved for plan in part]

    def _fix_all(self, batch: Batch, order: Ints, own: Preferences) -> list[ScoredPlan] | None:
        guidance, fixed_since_lp = self._guidance, np.inf
        share = _REDUCED_COST_SHARE if guidance.cut_counts else 1.0
        for s in order.tolist():
            if self._threads.halted():
                return None
            if (batch.low[s] == batch.high[s]).all():
                continue
            loss = self._cut_losses(batch, s) if guidance.cut_counts else 0 * own.score[:, s]
            if guidance.lp_solves:
                if fixed_since_lp >= _INFLUENCE_FOR_EACH_LP:
                    reduced_cost, fixed_since_lp = self._lp_losses(batch), 0.0
                fixed_since_lp += self._network.influence[s]
                loss = loss + share * (reduced_cost[:, s] - loss)
            self._fix(batch, s, own.score[:, s] - own.slope[:, s, None] * loss)
            self._keep_cap(batch)
        return self._scored(batch)

    def _cut_losses(self, batch: Batch, s: int) -> Floats:
        """Nodes × levels: the weight that each of a station's levels alone would lose."""
        loss, heard = np.zeros((batch.low.shape[1], len(self._levels))), self._heard[s]
        add_losses(find_cuts(self._network.typical, batch, heard, s), self._weight[heard], loss)
        return loss

    def _lp_losses(self, batch: Batch) -> Floats:
        reduced_cost = self._relaxation.bounds(Nodes(batch.low.T, batch.high.T)).reduced_cost
        return np.nan_to_num(reduced_cost, copy=False, posinf=0.0)

    def _fix(self, batch: Batch, s: int, score: Floats) -> None:
        allowed = (batch.low[s, :, None] <= self._levels) & (self._levels <= batch.high[s, :, None])
        level = np.where(allowed, score, -np.inf).argmax(axis=1)
        self._set_range(batch, s, level, level)

    def _set_range(self, batch: Batch, s: int, low: Ints, high: Ints) -> None:
        batch.low[s], batch.low_kw[s] = low, self._power_kw[s, low]
        batch.high[s], batch.high_kw[s] = high, self._power_kw[s, high]

    def _keep_cap(self, batch: Batch) -> None:
        if np.isfinite(cap_kw := self._problem.cap_kw):
            batch.high[:] = Nodes(batch.low.T, batch.high.T).within(self._problem, cap_kw).high.T
            batch.high_kw[:] = np.take_along_axis(self._power_kw, batch.high, axis=1)

    def _scored(self, batch: Batch) -> list[ScoredPlan]:
        problem = self._problem
        return [scored(problem, problem.within_cap(levels)) for levels in batch.low.T.astype(int)]
