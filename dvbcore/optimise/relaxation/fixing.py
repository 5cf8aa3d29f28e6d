"""Build a batch of plans by fixing one station at a time, as the relaxation prices the levels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.optimise.milp_reporting import ScoredPlan, scored
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.relaxation.nodes import Nodes, Relaxation
from dvbcore.optimise.relaxation.single_station_cuts import add_losses, find_cuts

# Stations are drawn in proportion to this power of their influence, so the weighty ones go first.
_INFLUENCE_POWER = 2
# The LP is solved again once stations with this much influence in all have been fixed.
_INFLUENCE_FOR_EACH_LP = 0.2
_REDUCED_COST_SHARE = 0.25
# Under a cap, each plan draws its price for power: the whole cap costs this share of the people.
_LEAST_CAP_PRICE, _GREATEST_CAP_PRICE = 1e-3, 0.5


class Guidance(NamedTuple):
    """Where a level's loss comes from: the LP's reduced costs, the weight of its cuts, or both."""

    lp_solves: bool = True
    cut_counts: bool = True


class Preferences(NamedTuple):
    """Plan n gives station s the level with the greatest `score[n, s] − slope[n, s] × loss`."""

    score: Floats
    slope: Floats


class PlanBuilder:
    def __init__(self, relaxation: Relaxation, threads: Threads, guidance: Guidance) -> None:
        self._relaxation, self._threads, self._guidance = relaxation, threads, guidance
        self._problem, self._network = relaxation.problem, relaxation.network
        self._weight = self._problem.weight * self._problem.reachable
        snr = self._network.snr
        heard = np.split(snr.indices.astype(np.int64), snr.indptr[1:-1])
        self._heard = [testpoints[self._weight[testpoints] > 0] for testpoints in heard]

    def build(
        self,
        nodes: Nodes,
        preferences: Preferences,
        rng: np.random.Generator,
        until_seconds: float = np.inf,
    ) -> list[ScoredPlan]:
        """A plan in each node. Fewer come back if the run is interrupted, or the time comes."""
        problem, influence, count = self._problem, self._network.influence, len(nodes.low)
        order = np.argsort(-_INFLUENCE_POWER * np.log(influence) - rng.gumbel(size=len(influence)))
        cap_share = np.exp(rng.uniform(*np.log([_LEAST_CAP_PRICE, _GREATEST_CAP_PRICE]), count))
        kw_price = cap_share * problem.instance.total_population / (problem.cap_kw or 1.0)
        power_cost = (preferences.slope * kw_price[:, None])[..., None] * problem.power_kw
        score = preferences.score - power_cost * any(self._guidance)

        def build_part(part: slice) -> list[ScoredPlan] | None:
            own = Preferences(score[part], preferences.slope[part])
            plans = self._fix_all(nodes.take(part), order, own, self._threads.halted)
            return None if plans is None else [scored(problem, levels) for levels in plans]

        parts = self._threads.parts(count, self._relaxation.batch_size)
        return [
            plan for done in self._threads.map(build_part, parts, until_seconds) for plan in done
        ]

    def _lp_losses(self, nodes: Nodes) -> Floats:
        return self._relaxation.bounds(nodes).reduced_cost

    def _fix_all(
        self, nodes: Nodes, order: Ints, preferences: Preferences, halted: Callable[[], bool]
    ) -> Ints | None:
        problem, guidance, power_kw = self._problem, self._guidance, self._network.typical.power_kw
        batch, levels = nodes.batch(power_kw), np.arange(power_kw.shape[1])
        nodes, fixed_since_lp = Nodes(batch.low.T, batch.high.T), np.inf
        for s in order.tolist():
            if halted():
                return None
            if (batch.low[s] == batch.high[s]).all():
                continue
            allowed = (batch.low[s, :, None] <= levels) & (levels <= batch.high[s, :, None])
            loss = np.zeros(allowed.shape)
            if guidance.cut_counts:
                cuts = find_cuts(self._network.typical, batch, self._heard[s], only=s)
                add_losses(cuts, self._weight[self._heard[s]], loss)
            if guidance.lp_solves:
                if fixed_since_lp >= _INFLUENCE_FOR_EACH_LP:
                    reduced_cost, fixed_since_lp = self._lp_losses(nodes), 0.0
                fixed_since_lp += self._network.influence[s]
                share = _REDUCED_COST_SHARE if guidance.cut_counts else 1.0
                loss += share * (np.where(allowed, reduced_cost[:, s], 0.0) - loss)
            score = preferences.score[:, s] - preferences.slope[:, s, None] * loss
            batch.low[s] = batch.high[s] = np.where(allowed, score, -np.inf).argmax(axis=1)
            batch.low_kw[s] = batch.high_kw[s] = power_kw[s, batch.low[s]]
            if np.isfinite(problem.cap_kw):
                batch.high[:] = nodes.within(problem, problem.cap_kw).high.T
                batch.high_kw[:] = np.take_along_axis(power_kw, batch.high, axis=1)
        return np.array([problem.within_cap(levels) for levels in nodes.low.astype(np.int64)])
