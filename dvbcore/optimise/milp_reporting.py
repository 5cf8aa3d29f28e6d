"""The models speak of levels and worth; the monitor speaks of powers and people."""

from typing import NamedTuple

from dvbcore.arrays import Ints
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem


class Judged(NamedTuple):
    levels: Ints
    worth: float


def judge(monitor: Monitor, levels: Ints) -> Judged:
    """Offer a plan, and learn its worth by the exact test."""
    return Judged(levels, monitor.offer(monitor.problem.plan_at(levels)))


def best_so_far(monitor: Monitor) -> Judged:
    return Judged(monitor.problem.nearest_levels(monitor.best.plan.erp_kw), monitor.best.objective)


def required_worth(problem: Problem) -> float:
    """What a plan that keeps the limits is worth beyond the people that it covers."""
    return float((problem.weight - problem.instance.population).sum())


def report_ceiling(monitor: Monitor, worth: float) -> None:
    """Turn a ceiling on worth, in which must-cover testpoints weigh extra, into one on people."""
    monitor.tighten(max(worth - required_worth(monitor.problem), 0.0))
