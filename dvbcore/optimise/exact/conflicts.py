"""Prove that the testpoints that must be covered cannot all be, and name the ones at fault."""

import dataclasses

import numpy as np

from dvbcore.arrays import Ints
from dvbcore.errors import InputError
from dvbcore.optimise.build_problem import must_cover_error
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.relaxation.node import Node
from dvbcore.optimise.relaxation.reduction import reduce
from dvbcore.optimise.relaxation.tree import BranchAndBound

_NODES_FOR_EACH_PROOF = 5_000


def refuse_if_in_conflict(monitor: Monitor) -> None:
    """Raise if a short search proves a conflict. A plan that it finds instead is offered."""
    if not monitor.meets_must_cover:
        needed = np.flatnonzero(monitor.problem.must_cover)
        if _cannot_cover(monitor, monitor.problem, needed):
            raise conflict_error(monitor)


def conflict_error(monitor: Monitor) -> InputError:
    """For a proved conflict. Leaves out whatever it is proved, in the time left, to do without."""
    problem, limits = monitor.problem, monitor.options.limits
    needed = np.flatnonzero(problem.must_cover)
    size = len(needed)
    while size > 1:
        size, at = (size + 1) // 2, 0
        while at < len(needed) and not monitor.interrupted():
            fewer = np.delete(needed, slice(at, at + size))
            if _cannot_cover(monitor, problem, fewer):
                needed = fewer
            else:
                at += size
    uncapped = dataclasses.replace(problem, cap_kw=np.inf)
    if np.isfinite(problem.cap_kw) and _cannot_cover(monitor, uncapped, needed):
        problem, limits = uncapped, limits.replace(max_total_erp_kw=None)
    return must_cover_error(problem.instance, limits, needed, each_alone=False)


def _cannot_cover(monitor: Monitor, problem: Problem, needed: Ints) -> bool:
    """True only with a proof."""
    if not len(needed) or monitor.interrupted():
        return False
    weight = np.zeros(len(problem.weight))
    weight[needed] = problem.instance.total_population

    def objective(levels: Ints) -> float:
        monitor.offer(problem.plan_at(levels))
        return float(weight @ problem.rule.covered(problem.plan_at(levels)))

    tree = BranchAndBound(Node(problem, reduce(problem), weight), objective)
    tree.cutoff = short_of_all = weight.sum() - weight.max() / 2
    tree.grow(_NODES_FOR_EACH_PROOF, monitor.interrupted)
    return tree.is_done and tree.cutoff == short_of_all
