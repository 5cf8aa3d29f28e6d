"""Prove that the testpoints that must be covered cannot all be, and name the ones at fault."""

import dataclasses

import numpy as np

from dvbcore.arrays import Ints
from dvbcore.errors import InputError
from dvbcore.optimise.build_problem import must_cover_error
from dvbcore.optimise.milp_reporting import score
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.relaxation.nodes import Relaxation
from dvbcore.optimise.relaxation.reduction import reduce
from dvbcore.optimise.relaxation.tree import Tree

_NODES_FOR_EACH_PROOF = 3_000
# With thousands of testpoints to cover, making the conflict smaller must end somewhere.
_MOST_PROOFS = 200
# Up to this many links, the exact test at each node costs little.
_MOST_LINKS_FOR_EXACT_NODES = 20_000


def refuse_if_in_conflict(monitor: Monitor, threads: Threads) -> None:
    """Raise if a short search proves a conflict. A plan that it finds instead is offered."""
    if not monitor.meets_must_cover:
        needed = np.flatnonzero(monitor.problem.must_cover)
        if _Prover(monitor, threads, monitor.problem).cannot_cover(needed):
            raise conflict_error(monitor, threads)


def conflict_error(monitor: Monitor, threads: Threads) -> InputError:
    """For a proved conflict. Leaves out whatever it is proved, in the time left, to do without."""
    problem, limits = monitor.problem, monitor.options.limits
    needed, prover = np.flatnonzero(problem.must_cover), _Prover(monitor, threads, problem)
    size, proofs_left = len(needed), _MOST_PROOFS
    while size > 1:
        size, at = (size + 1) // 2, 0
        while at < len(needed) and proofs_left and not monitor.interrupted():
            fewer, proofs_left = np.delete(needed, slice(at, at + size)), proofs_left - 1
            if prover.cannot_cover(fewer):
                needed = fewer
            else:
                at += size
    if np.isfinite(problem.cap_kw):
        uncapped = dataclasses.replace(problem, cap_kw=np.inf)
        if _Prover(monitor, threads, uncapped).cannot_cover(needed):
            limits = limits.replace(max_total_erp_kw=None)
    return must_cover_error(problem.instance, limits, needed, each_alone=False)


class _Prover:
    def __init__(self, monitor: Monitor, threads: Threads, problem: Problem) -> None:
        self._monitor, self._threads = monitor, threads
        self._problem, self._network = problem, reduce(problem)

    def cannot_cover(self, needed: Ints) -> bool:
        """True only with a proof."""
        monitor, problem = self._monitor, self._problem
        if not len(needed) or monitor.interrupted():
            return False
        weight = np.zeros(len(problem.weight))
        weight[needed] = 1.0
        tree = Tree(Relaxation(problem, self._network, weight))
        tree.cutoff = len(needed) - 0.5
        tree.exact = len(weight) * len(problem.power_kw) <= _MOST_LINKS_FOR_EXACT_NODES
        while not tree.is_done:
            if tree.nodes_visited > _NODES_FOR_EACH_PROOF or monitor.interrupted():
                return False
            for plan in tree.grow(self._threads):
                if plan.objective > tree.cutoff:
                    score(monitor, plan.levels)
                    return False
        return True
