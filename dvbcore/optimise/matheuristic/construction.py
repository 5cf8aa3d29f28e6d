"""Steps 1 to 13 of the adapted variant: the relaxations, and the plans drawn from them."""

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.optimise.matheuristic.attractiveness import Colony
from dvbcore.optimise.milp_reporting import (
    ScoredPlan,
    best_so_far,
    offer_best,
    report_bound,
    rounding,
)
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.relaxation.fixing import Guidance, PlanBuilder, Preferences
from dvbcore.optimise.relaxation.lp import solve_lp
from dvbcore.optimise.relaxation.nodes import Nodes, Relaxation
from dvbcore.optimise.relaxation.reduction import reduce

# Over a run, the worst colony is replaced by a copy of a good one this often, for each colony.
_REPLACEMENTS = 3
_GOOD_SHARE = 0.25
# A cycle has about this many plans in all, or fewer on a very large network.
_PLANS = 96


class Construction:
    """Several colonies build their γ plans side by side, since a batch is far cheaper than its
    plans one by one, and since colonies settle on unlike plans."""

    def __init__(self, monitor: Monitor, threads: Threads, rng: np.random.Generator) -> None:
        self._monitor, self._rng = monitor, rng
        problem, settings = monitor.problem, monitor.options.matheuristic
        self._settings, network = settings, reduce(problem)
        relaxation = Relaxation(problem, network, problem.weight)
        guided = settings.lp_guidance
        guidance = Guidance(guided and settings.lp_solves, guided and settings.cut_counts)
        self._builder = PlanBuilder(relaxation, threads, guidance)
        bound, losses = _first_losses(relaxation, guidance)
        report_bound(monitor, bound + rounding(problem))
        colony = Colony(losses, bound, network.influence, problem.instance.total_population)
        count = max(min(_PLANS, relaxation.batch_size) // settings.gamma, 1)
        self._colonies, self._replaced = [colony.copy() for _ in range(count)], 0
        self._colonies[0].best = best_so_far(monitor)

    def cycle(self, until_seconds: float) -> list[ScoredPlan]:
        """Each colony builds γ plans, improves them and updates its τ, if time allows."""
        monitor, settings, gamma = self._monitor, self._settings, self._settings.gamma
        drawn = (colony.preferences(settings.alpha, gamma, self._rng) for colony in self._colonies)
        preferences = Preferences(*map(np.concatenate, zip(*drawn, strict=True)))
        nodes = Nodes.root(monitor.problem, len(preferences.score))
        plans = self._builder.build(nodes, preferences, self._rng, until_seconds)
        offer_best(monitor, plans)
        if plans and settings.local_search:
            plans = self._builder.improve(plans, self._rng, until_seconds)
            offer_best(monitor, plans)
        if len(plans) == len(nodes.low):
            for number, colony in enumerate(self._colonies):
                own = plans[number * gamma : (number + 1) * gamma]
                colony.record(own)
                if settings.tau_update:
                    colony.update(own)
            monitor.count_iteration()
            cycles = monitor.options.iterations
            self._select(monitor.iterations / cycles if cycles else monitor.elapsed / until_seconds)
        return plans

    def _select(self, progress: float) -> None:
        colonies = self._colonies
        colonies.sort(key=lambda colony: -colony.best.objective)
        due = int(_REPLACEMENTS * len(colonies) * progress) - self._replaced
        for worst in range(1, min(due, len(colonies) // 2) + 1):
            good = self._rng.integers(np.ceil(_GOOD_SHARE * len(colonies)))
            colonies[-worst] = colonies[good].copy()
            self._replaced += 1


def _first_losses(relaxation: Relaxation, guidance: Guidance) -> tuple[float, Floats]:
    """u, and how far it falls with each level fixed."""
    root = Nodes.root(relaxation.problem)
    bounds = relaxation.bounds(root)
    bound, allowed = float(bounds.bound[0]), np.isfinite(bounds.reduced_cost[0])
    sources = [bounds.cut_loss[0]] if guidance.cut_counts else []
    if guidance.lp_solves:
        lp = solve_lp(relaxation, root)
        bound, sources = min(bound, lp.value), [*sources, lp.reduced_cost]
    losses = np.where(allowed, sum(sources) / max(len(sources), 1), np.inf)
    return bound, losses - losses.min(axis=1, keepdims=True)
