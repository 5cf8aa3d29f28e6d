"""The last step of every run: undo needless delays, and lower needless power."""

from collections.abc import Callable

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.coverage.rule import Trial
from dvbcore.model.plan import Plan
from dvbcore.optimise.problem import Problem


def trim(problem: Problem, plan: Plan, out_of_time: Callable[[], bool]) -> tuple[Plan, bool]:
    """A plan whose objective is no less, and whether there was time to finish.

    When finished, lowering any one station, or giving one its own delay back, loses coverage.
    """
    while True:
        plan, finished = _trim_each(problem, plan, out_of_time)
        lower_kw = _all_a_level_lower(problem, plan.erp_kw)
        if not finished or np.array_equal(lower_kw, plan.erp_kw):
            return plan, finished
        lower = problem.plan(lower_kw, plan.delay_us)
        before, after = (problem.objective(problem.rule.covered(each)) for each in (plan, lower))
        if after < before:
            return plan, True
        plan = lower


def _all_a_level_lower(problem: Problem, erp_kw: Floats) -> Floats:
    """Where noise does not matter only ratios do, so all may go down though none can alone."""
    below_kw = np.where(problem.power_kw < erp_kw[:, None], problem.power_kw, 0.0).max(axis=1)
    return np.where(below_kw > 0, below_kw, erp_kw)


def _trim_each(problem: Problem, plan: Plan, out_of_time: Callable[[], bool]) -> tuple[Plan, bool]:
    moves_delays = not np.array_equal(plan.delay_us, problem.delay_us)
    trial = problem.rule.trial(plan, problem.weight, moves_delays=moves_delays)
    while True:
        changed = False
        for s in np.argsort(-trial.erp_kw, kind="stable").tolist():
            if out_of_time():
                return problem.plan(trial.erp_kw, trial.delay_us), False
            changed |= _trim_station(problem, trial, s)
        if not changed:
            return problem.plan(trial.erp_kw, trial.delay_us), True
        trial.refresh()


def _trim_station(problem: Problem, trial: Trial, s: int) -> bool:
    lower_kw = problem.power_kw[s, problem.lowest[s] :]
    lower_kw = lower_kw[lower_kw < trial.erp_kw[s]]
    moved = trial.delay_us[s] != problem.delay_us[s] and not _lands_on_edge(problem, trial, s)
    if not len(lower_kw) and not moved:
        return False
    lowered = any(trial.keep_if_harmless(s, kw, trial.delay_us[s]) for kw in lower_kw)
    restored = moved and trial.keep_if_harmless(s, trial.erp_kw[s], problem.delay_us[s])
    return bool(lowered or restored)


def _lands_on_edge(problem: Problem, trial: Trial, s: int) -> bool:
    """Whether its own delay would put a station exactly one guard interval from a co-sited one."""
    twins = (problem.site == problem.site[s]) & (trial.delay_us != problem.delay_us)
    twins[s] = False
    lag_us = np.abs(trial.delay_us[twins] - problem.delay_us[s])
    return bool(np.isclose(lag_us, problem.instance.scenario.system.guard_us).any())
