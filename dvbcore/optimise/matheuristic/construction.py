"""Steps 1 to 13 of Algorithm 1: the relaxations, and the plans that are drawn from them."""

from collections.abc import Callable

import numpy as np

from dvbcore.arrays import Ints
from dvbcore.optimise.matheuristic.attractiveness import Attractiveness
from dvbcore.optimise.matheuristic.deterministic import deterministic
from dvbcore.optimise.milp_reporting import ScoredPlan, best_so_far, report_bound, score
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.relaxation.fixing import LevelCosts, estimated_losses, fix_all, solved_losses
from dvbcore.optimise.relaxation.lp import relax
from dvbcore.optimise.relaxation.node import Node
from dvbcore.optimise.relaxation.reduction import reduce

# Up to this many (station, level, testpoint) triples, each pair's relaxation is really solved.
MOST_LITERAL_TRIPLES = 10_000
_FLATTEN, _SHARPEN, _LEAST_FOCUS = 0.5, 2.0, 1e-3


class Construction:
    def __init__(self, monitor: Monitor, rng: np.random.Generator) -> None:
        self._monitor, self._rng = monitor, rng
        problem, self._settings = monitor.problem, monitor.options.matheuristic
        self._literal = problem.power_kw.size * len(problem.weight) <= MOST_LITERAL_TRIPLES
        self._focus = 1.0
        self._objectives_seen: set[float] = set()
        network = reduce(problem)
        robust = Node(problem, network, problem.weight)
        relaxed = relax(robust)
        report_bound(monitor, relaxed.value)
        losses = np.zeros(problem.power_kw.shape)
        if self._settings.lp_guidance:
            for s, allowed in enumerate(robust.allowed):
                levels = np.flatnonzero(allowed)
                if self._literal and not monitor.interrupted():
                    losses[s, levels] = solved_losses(robust, s, levels)
                else:
                    losses[s, levels] = estimated_losses(robust, relaxed, s, levels)
        self._measure = Attractiveness(
            losses,
            relaxed.value,
            network.influence,
            problem.instance.total_population,
            self._settings.alpha,
        )
        self._deterministic = Node(problem, deterministic(problem, network), problem.weight)

    def cycle(self, out_of_time: Callable[[], bool]) -> list[ScoredPlan]:
        """Build γ plans and update τ. Fewer come back if time ran out."""
        plans: list[ScoredPlan] = []
        while len(plans) < self._settings.gamma:
            levels = self._build(out_of_time)
            if levels is None:
                return plans
            plans.append(score(self._monitor, levels))
            self._refocus(plans[-1].objective)
        if self._settings.tau_update:
            self._measure.update(plans, best_so_far(self._monitor))
        self._monitor.count_iteration()
        return plans

    def _build(self, out_of_time: Callable[[], bool]) -> Ints | None:
        if out_of_time():
            return None
        if self._settings.lp_guidance:
            node = self._deterministic.copy()
            levels = fix_all(node, self._draw, self._rng, out_of_time, literal=self._literal)
            return None if levels is None else node.problem.within_cap(levels)
        problem = self._monitor.problem
        choices = map(np.arange, problem.lowest, problem.highest + 1)
        drawn = [self._draw(LevelCosts(s, c, np.zeros(len(c)))) for s, c in enumerate(choices)]
        return problem.within_cap(np.array(drawn))

    def _refocus(self, objective: float) -> None:
        """Flatten the draws while they repeat themselves, or a misled η would never be escaped."""
        change = _FLATTEN if objective in self._objectives_seen else _SHARPEN
        self._focus = min(max(self._focus * change, _LEAST_FOCUS), 1.0)
        self._objectives_seen.add(objective)

    def _draw(self, costs: LevelCosts) -> int:
        odds = self._focus * self._measure.log_odds(costs)
        return int(costs.levels[np.argmax(odds + self._rng.gumbel(size=len(odds)))])
