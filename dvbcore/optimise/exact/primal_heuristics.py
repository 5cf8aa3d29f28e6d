"""Dives and sub-models: better plans let the tree prune more nodes."""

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


class PrimalHeuristics:
    """The longer they find nothing better, the rarer their turns."""

    def __init__(self, monitor: Monitor, threads: Threads, tree: Tree) -> None:
        self._monitor, self._tree = monitor, tree
        self._rng = np.random.default_rng(monitor.options.seed)
        self._builder = PlanBuilder(tree.relaxation, threads, Guidance())
        self._neighbourhoods = Neighbourhoods(monitor, threads, self._rng, _LEVELS_EITHER_WAY)
        self._pause = self._rounds_to_wait = 0

    def search(self, *, always: bool) -> None:
        monitor = self._monitor
        if self._rounds_to_wait > 0 and not always:
            self._rounds_to_wait -= 1
            return
        before = monitor.best.objective
        monitor.say("Diving on the relaxation")
        self._dive()
        if not monitor.interrupted() and not monitor.proved:
            monitor.say("Solving sub-models round the best plan")
            self._neighbourhoods.improve(best_so_far(monitor))
        gained = monitor.best.objective - before > _LEAST_GAIN * (self._tree.bound - before)
        self._pause = self._rounds_to_wait = 0 if gained else 2 * self._pause + 1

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
