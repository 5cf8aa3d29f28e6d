"""Dives and sub-models: better plans let the tree prune more nodes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dvbcore.optimise.cover_cuts.neighbourhood import Neighbourhoods
from dvbcore.optimise.milp_reporting import best_so_far, offer_best
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.relaxation.fixing import Guidance, PlanBuilder
from dvbcore.optimise.relaxation.tree import Tree

_DIVES = 32
_IMPROVED = 16
_LEVELS_EITHER_WAY = 2
# A search counts as a failure unless it gains this share of the gap.
_LEAST_GAIN = 0.01
# Sub-models cost far more than dives. After a start plan that no dive beats, they wait this long.
_FIRST_PAUSE_OF_SUB_MODELS = 16


@dataclass
class _Turns:
    """Each failure makes the pause between turns `growth` times as long."""

    growth: int
    pause: int = 1
    waited: int = 0

    def is_due(self) -> bool:
        self.waited += 1
        return self.waited >= self.pause

    def record(self, *, gained: bool) -> None:
        self.pause, self.waited = 1 if gained else self.growth * self.pause, 0


class PrimalHeuristics:
    """The longer they find nothing better, the rarer their turns."""

    def __init__(self, monitor: Monitor, threads: Threads, tree: Tree) -> None:
        self._monitor, self._tree = monitor, tree
        self._rng = np.random.default_rng(monitor.options.seed)
        self._builder = PlanBuilder(tree.relaxation, threads, Guidance())
        self._neighbourhoods = Neighbourhoods(monitor, threads, self._rng, _LEVELS_EITHER_WAY)
        self._dives, self._sub_models = _Turns(2), _Turns(4, _FIRST_PAUSE_OF_SUB_MODELS)

    def search(self, *, always: bool) -> None:
        monitor = self._monitor
        if self._dives.is_due() or always:
            gained = self._gains("Diving on the relaxation", self._dive)
            self._dives.record(gained=gained)
            if gained:
                self._sub_models.record(gained=True)
        if (self._sub_models.is_due() or always) and not (monitor.interrupted() or monitor.proved):
            gained = self._gains("Solving sub-models round the best plan", self._solve_sub_models)
            self._sub_models.record(gained=gained)

    def _gains(self, message: str, search: Callable[[], None]) -> bool:
        monitor, before = self._monitor, self._monitor.best.objective
        monitor.say(message)
        search()
        return monitor.best.objective - before > _LEAST_GAIN * (self._tree.bound - before)

    def _solve_sub_models(self) -> None:
        self._neighbourhoods.improve(best_so_far(self._monitor))

    def _dive(self) -> None:
        """In open nodes, fix each station at the level that the relaxation prices best."""
        builder, leaves, rng = self._builder, self._tree.leaves, self._rng
        if len(open_nodes := np.flatnonzero(leaves.bound > self._tree.cutoff)):
            nodes = leaves.nodes.take(rng.choice(open_nodes, _DIVES))
            plans = builder.build(nodes, builder.greedy(_DIVES, rng), rng)
            offer_best(self._monitor, plans)
            plans = sorted(plans, key=lambda plan: -plan.objective)[: _IMPROVED - 1]
            plans.append(best_so_far(self._monitor))
            offer_best(self._monitor, builder.improve(plans, rng))
