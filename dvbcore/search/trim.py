"""The last step of every run: undo needless delays, and lower needless power."""

from collections.abc import Callable

import numpy as np

from dvbcore.model.plan import Plan
from dvbcore.search.problem import Problem
from dvbcore.search.trial import Trial, gain_of, keep_if_harmless, measure_all, trial_of


def trim(problem: Problem, plan: Plan, out_of_time: Callable[[], bool]) -> tuple[Plan, bool]:
    """A plan worth no less, and whether there was time to finish.

    When finished, lowering any one station, or giving one its own delay back, loses coverage.
    """
    trial = trial_of(problem, plan)
    changed = True
    while changed:
        changed = False
        measure_all(trial)
        for s in np.argsort(-trial.erp_kw, kind="stable").tolist():
            if out_of_time():
                return problem.plan(trial.erp_kw, trial.delay_us), False
            changed |= _trim_station(problem, trial, s)
    return problem.plan(trial.erp_kw, trial.delay_us), True


def _trim_station(problem: Problem, trial: Trial, s: int) -> bool:
    lower_kw = problem.power_kw[s, problem.lowest[s] :]
    lower_kw = lower_kw[lower_kw < trial.erp_kw[s]]
    moved = trial.delay_us[s] != problem.delay_us[s] and not _lands_on_edge(problem, trial, s)
    if not len(lower_kw) and not moved:
        return False
    gain = gain_of(problem, s)
    lowered = any(keep_if_harmless(trial, s, gain, kw, trial.delay_us[s]) for kw in lower_kw)
    restored = moved and keep_if_harmless(trial, s, gain, trial.erp_kw[s], problem.delay_us[s])
    return bool(lowered or restored)


def _lands_on_edge(problem: Problem, trial: Trial, s: int) -> bool:
    """Whether its own delay would put a station exactly one guard interval from a co-sited one."""
    twins = (problem.site == problem.site[s]) & (trial.delay_us != problem.delay_us)
    twins[s] = False
    lag_us = np.abs(trial.delay_us[twins] - problem.delay_us[s])
    return bool(np.isclose(lag_us, problem.instance.scenario.system.guard_us).any())
