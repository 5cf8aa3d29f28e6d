"""Turn a ceiling on a plan's worth, in which must-cover testpoints weigh extra, into people."""

from dvbcore.search.monitor import Monitor
from dvbcore.search.problem import Problem


def required_worth(problem: Problem) -> float:
    """What a plan that keeps the limits is worth beyond the people that it covers."""
    return float((problem.weight - problem.instance.population).sum())


def report_ceiling(monitor: Monitor, worth: float) -> None:
    monitor.tighten(max(worth - required_worth(monitor.problem), 0.0))
