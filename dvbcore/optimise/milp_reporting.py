"""The models use levels and weights, and the monitor uses powers and people."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Ints
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem


class ScoredPlan(NamedTuple):
    levels: Ints
    objective: float


def scored(problem: Problem, levels: Ints) -> ScoredPlan:
    """A plan's objective by the exact test; minus infinity over the cap. Any thread may ask."""
    plan = problem.plan_at(levels)
    if not problem.fits_cap(plan.erp_kw):
        return ScoredPlan(levels, -np.inf)
    return ScoredPlan(levels, problem.objective(problem.rule.covered(plan)))


def score(monitor: Monitor, levels: Ints) -> ScoredPlan:
    """Offer a plan, and learn its objective by the exact test."""
    return ScoredPlan(levels, monitor.offer(monitor.problem.plan_at(levels)))


def best_of(plans: Iterable[ScoredPlan]) -> ScoredPlan:
    """The first among equals."""
    return max(plans, key=lambda plan: plan.objective)


def offer_best(monitor: Monitor, plans: list[ScoredPlan]) -> None:
    if plans and (best := best_of(plans)).objective >= monitor.best.objective:
        score(monitor, best.levels)


def best_so_far(monitor: Monitor) -> ScoredPlan:
    levels = monitor.problem.nearest_levels(monitor.best.plan.erp_kw)
    return ScoredPlan(levels, monitor.best.objective)


def rounding(problem: Problem) -> float:
    """How far a sum of weights may be out."""
    return 1e-11 * problem.instance.total_population + 1e-14 * float(problem.weight.sum())


def required_objective(problem: Problem) -> float:
    """What the must-cover testpoints add to the objective, beyond their people."""
    return float((problem.weight - problem.instance.population).sum())


def report_bound(monitor: Monitor, objective: float) -> None:
    """Report a bound on the objective as one on people: must-cover testpoints weigh extra in it."""
    monitor.tighten(max(objective - required_objective(monitor.problem), 0.0))
