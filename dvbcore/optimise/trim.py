"""The last step of every run: undo needless changes, patterns and delays, and lower power."""

from collections.abc import Callable
from typing import Any

import numpy as np

from dvbcore.arrays import Bools, Floats
from dvbcore.coverage.rule import Trial
from dvbcore.model.plan import Plan
from dvbcore.optimise.problem import Problem


def trim(problem: Problem, plan: Plan, out_of_time: Callable[[], bool]) -> tuple[Plan, bool]:
    """A plan whose objective is no less, and whether there was time to finish.

    When finished, lowering any one station, or giving one its own delay back, loses coverage.
    Where changes are counted, only the stations that change anyway are lowered.
    """
    plan = _undo_needless(problem, plan, out_of_time)
    while True:
        plan, finished = _trim_each(problem, plan, out_of_time)
        lower = plan.replace(erp_kw=_all_a_level_lower(problem, plan))
        if not finished or np.array_equal(lower.erp_kw, plan.erp_kw):
            break
        if _objective(problem, lower) < _objective(problem, plan):
            break
        plan = lower
    return _undo_needless(problem, plan, out_of_time), finished


def _objective(problem: Problem, plan: Plan) -> float:
    return problem.objective(problem.rule.covered(plan))


def _lowerable(problem: Problem, plan: Plan) -> Bools:
    if problem.most_changes is None:
        return np.ones(len(plan.erp_kw), np.bool_)
    return plan.changed_from(problem.start)


def _undo_needless(problem: Problem, plan: Plan, out_of_time: Callable[[], bool]) -> Plan:
    """Take back each counted change, and each chosen pattern, that adds nothing."""
    start, undoings = problem.start, list[dict[str, Any]]()
    for s in np.flatnonzero(plan.changed_from(start)):
        name = start.station_ids[s]
        pattern = {"station_id": name, "attenuation_db": start.attenuation_db.get(name, ())}
        if problem.most_changes is not None:
            undoings.append(pattern | {"erp_kw": start.erp_kw[s], "delay_us": start.delay_us[s]})
        if plan.attenuation_db.get(name, ()) != pattern["attenuation_db"]:
            undoings.append(pattern)
    objective = _objective(problem, plan) if undoings else 0.0
    for undoing in undoings:
        plainer = plan.with_station(**undoing)
        if not out_of_time() and problem.allows(plainer):
            found = _objective(problem, plainer)
            plan, objective = (plainer, found) if found >= objective else (plan, objective)
    return plan


def _all_a_level_lower(problem: Problem, plan: Plan) -> Floats:
    """Where noise does not matter only ratios do, so all may go down though none can alone."""
    power_kw, erp_kw = problem.power_kw, plan.erp_kw
    below_kw = np.where(power_kw < erp_kw[:, None], power_kw, 0.0).max(axis=1)
    movable = (below_kw > 0) & _lowerable(problem, plan) & ~problem.foreign
    return np.where(movable, below_kw, erp_kw)


def _trim_each(problem: Problem, plan: Plan, out_of_time: Callable[[], bool]) -> tuple[Plan, bool]:
    # Under floors nobody may be traded for someone else, who may live in another region.
    weight = problem.weight * problem.rule.covered(plan) if problem.floors else problem.weight
    moves_delays = not np.array_equal(plan.delay_us, problem.delay_us)
    trial = problem.rule.trial(plan, weight, moves_delays=moves_delays)
    lowerable = _lowerable(problem, plan)
    while True:
        changed = False
        for s in np.argsort(-trial.erp_kw, kind="stable").tolist():
            if out_of_time():
                return plan.replace(erp_kw=trial.erp_kw, delay_us=trial.delay_us), False
            changed |= bool(lowerable[s]) and _trim_station(problem, trial, s)
        if not changed:
            return plan.replace(erp_kw=trial.erp_kw, delay_us=trial.delay_us), True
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
