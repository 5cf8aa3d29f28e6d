"""The models use levels and weights, and the monitor uses powers and people."""

from typing import NamedTuple

from dvbcore.arrays import Ints
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem


class ScoredPlan(NamedTuple):
    levels: Ints
    objective: float


def score(monitor: Monitor, levels: Ints) -> ScoredPlan:
    """Offer a plan, and learn its objective by the exact test."""
    return ScoredPlan(levels, monitor.offer(monitor.problem.plan_at(levels)))


def best_so_far(monitor: Monitor) -> ScoredPlan:
    return ScoredPlan(
        monitor.problem.nearest_levels(monitor.best.plan.erp_kw), monitor.best.objective
    )


def required_objective(problem: Problem) -> float:
    """What the must-cover testpoints add to the objective, beyond their people."""
    return float((problem.weight - problem.instance.population).sum())


def report_bound(monitor: Monitor, objective: float) -> None:
    """Report a bound on the objective as one on people: must-cover testpoints weigh extra in it."""
    monitor.tighten(max(objective - required_objective(monitor.problem), 0.0))
