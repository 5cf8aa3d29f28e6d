"""Turn an instance and options into a problem, naming any limits that conflict."""

from collections.abc import Iterator

import numpy as np

from dvbcore import capacity
from dvbcore.arrays import Floats, Ints
from dvbcore.coverage import Rule, rule_for
from dvbcore.errors import InputError, some_of
from dvbcore.model.instance import Instance
from dvbcore.model.options import DelayRange, Limits, SolveOptions
from dvbcore.model.plan import SAME_POWER, Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.floors import floors_of
from dvbcore.optimise.problem import Problem

_MOST_TESTPOINTS_NAMED = 12


def build_problem(instance: Instance, options: SolveOptions, start: Plan | None = None) -> Problem:
    """The problem that `options` ask for, from `start` or else from full power."""
    limits = options.limits
    if conflicts := list(_conflicts(instance, limits)):
        raise InputError(*conflicts).within("limits")
    rule = rule_for(instance, options.rule, Uncertainty() if options.nominal else None)
    start = _with_foreign_as_given(rule, (start or Plan.full_power(instance)).aligned(instance))
    protects = limits.keep_served or limits.most_people_lost is not None
    served = rule.covered(start) if protects else np.zeros(len(instance.testpoints), np.bool_)
    named = instance.testpoints["id"].isin(limits.must_cover).to_numpy()
    free_delays = options.delays if options.frees_delays else None
    problem = Problem(
        rule,
        start,
        *_levels(rule, options, start),
        cap_kw=np.inf if limits.max_total_erp_kw is None else limits.max_total_erp_kw,
        must_cover=named | (served & limits.keep_served),
        delay_choices=None if free_delays is None else delay_choices(instance, free_delays),
        continuous=options.method == "exact" and options.exact.power == "continuous",
        most_patterns=options.patterns,
        most_changes=limits.most_changes,
        floors=tuple(floors_of(instance, limits, served)),
    )
    _check_cap(problem)
    _check_counts(problem)
    _check_must_cover(problem, limits)
    return problem


def _with_foreign_as_given(rule: Rule, start: Plan) -> Plan:
    """A plan for another rule may have changed stations that are not ours."""
    if not (foreign := rule.foreign).any():
        return start
    given, theirs = Plan.full_power(rule.instance), set(np.array(start.station_ids)[foreign])
    return Plan(
        start.station_ids,
        np.where(foreign, given.erp_kw, start.erp_kw),
        np.where(foreign, given.delay_us, start.delay_us),
        {name: db for name, db in start.attenuation_db.items() if name not in theirs},
    )


def _levels(rule: Rule, options: SolveOptions, start: Plan) -> tuple[Floats, Ints, Ints]:
    """Each station's powers, and its lowest and highest level."""
    instance, limits, grid = rule.instance, options.limits, rule.instance.scenario.power
    if options.step_db is not None:
        grid = grid.replace(step_db=options.step_db)
    power_kw: Floats = instance.max_erp_kw[:, None] * grid.fractions()
    top = np.full(len(power_kw), power_kw.shape[1] - 1)
    if limits.count_from_a_plan:
        power_kw, top = _with_start_powers(power_kw, top, start.erp_kw)
    ids = np.array(instance.station_ids)
    highest = np.where(np.isin(ids, limits.keep_off) | (instance.max_erp_kw == 0), 0, top)
    lowest = np.where(rule.foreign, highest, np.isin(ids, limits.keep_on))
    for station_id, erp_kw in limits.locked_kw.items():
        s = instance.station_ids.index(station_id)
        power_kw[s, 1:] = erp_kw
        lowest[s] = highest[s] = top[s] if erp_kw > 0 else 0
    return power_kw, lowest, highest


def _with_start_powers(power_kw: Floats, top: Ints, start_kw: Floats) -> tuple[Floats, Ints]:
    """A station that is not to change keeps its power exactly, on the grid or not."""
    same = np.isclose(power_kw, start_kw[:, None], rtol=SAME_POWER, atol=0)
    power_kw = np.where(same, start_kw[:, None], power_kw)
    between = ~same.any(axis=1) & (start_kw < power_kw[:, -1])
    if not between.any():
        return power_kw, top
    extra = np.where(between, start_kw, power_kw[:, -1])
    return np.sort(np.column_stack([power_kw, extra]), axis=1), top + between


def _check_counts(problem: Problem) -> None:
    instance, shaped = problem.instance, list(problem.start.attenuation_db)
    if 0 < problem.most_patterns < len(shaped):
        raise InputError(
            f"patterns: the start plan has {len(shaped)} antenna patterns, over the limit of "
            f"{problem.most_patterns} ({some_of(instance.station_labels(shaped))}). Allow more, "
            "or start from another plan."
        )
    if problem.most_changes is None:
        return
    forced = problem.first_plan.changed_from(problem.start)
    if forced.sum() > problem.most_changes:
        labels = instance.station_labels(np.array(instance.station_ids)[forced].tolist())
        raise InputError(
            f"limits: the limit on changes is {problem.most_changes}, but the other limits or "
            f"their maximum ERP change {some_of(labels)}. Allow more changes, or ease those limits."
        )
    if not problem.fits_cap(problem.first_plan.erp_kw):
        raise InputError(
            f"limits: total ERP is capped at {problem.cap_kw:g} kW, but with changes limited to "
            f"{problem.most_changes} it cannot go under {problem.first_plan.total_erp_kw:g} kW. "
            "Raise the cap, or allow more changes."
        )


def delay_choices(instance: Instance, delays: DelayRange) -> Floats:
    most_us = 2 * instance.scenario.system.guard_us if delays.most_us is None else delays.most_us
    if most_us < delays.least_us:
        raise InputError(
            f"delays: the range runs from {delays.least_us:g} down to {most_us:g} µs. "
            "Make the greatest delay at least the least."
        )
    steps = np.floor((most_us - delays.least_us) / delays.step_us + 1e-9)
    capacity.DELAY_STEPS.check(steps + 1)
    return np.round(delays.least_us + delays.step_us * np.arange(steps + 1), 9)


def _conflicts(instance: Instance, limits: Limits) -> Iterator[str]:
    most_kw = dict(zip(instance.station_ids, instance.max_erp_kw, strict=True))
    if unknown := sorted({*limits.locked_kw, *limits.keep_on, *limits.keep_off} - set(most_kw)):
        yield f"the network has no station {some_of(unknown)}. Use ids from its station table."
    if unknown := sorted(set(limits.must_cover) - set(instance.testpoint_ids)):
        yield f"the network has no testpoint {some_of(unknown)}. Use ids from its testpoint table."
    for station_id, fault in _station_faults(most_kw, limits):
        yield f"station {instance.station_labels([station_id])[0]} {fault}"


def _station_faults(most_kw: dict[str, float], limits: Limits) -> Iterator[tuple[str, str]]:
    for each in limits.keep_on:
        if each in limits.keep_off:
            yield each, "is kept both on and off. Choose one."
        elif limits.locked_kw.get(each) == 0:
            yield each, "is kept on, but locked at 0 kW. Drop one of the two."
        elif most_kw.get(each) == 0:
            yield each, "is kept on, but its maximum ERP is 0. Raise that, or free it."
    for each, erp_kw in limits.locked_kw.items():
        if each in most_kw and not 0 <= erp_kw <= most_kw[each] * (1 + 1e-9):
            mend = f"Lock it between 0 and its maximum, {most_kw[each]:g} kW."
            yield each, f"is locked at {erp_kw:g} kW. {mend}"
        elif erp_kw > 0 and each in limits.keep_off:
            yield each, f"is kept off, but locked at {erp_kw:g} kW. Drop one of the two."


def _check_cap(problem: Problem) -> None:
    instance, least_kw = problem.instance, problem.erp_kw(problem.lowest)
    if not problem.fits_cap(least_kw):
        held = [instance.station_ids[s] for s in np.argsort(-least_kw) if least_kw[s]]
        raise InputError(
            f"limits: total ERP is capped at {problem.cap_kw:g} kW, but the stations that are "
            f"locked or kept on ({some_of(instance.station_labels(held))}) need "
            f"{least_kw.sum():g} kW. Raise the cap, or free a station."
        )


def _check_must_cover(problem: Problem, limits: Limits) -> None:
    if not problem.must_cover.any():
        return  # Finding who is in reach is slow on a large network.
    beyond = np.flatnonzero(problem.must_cover & ~problem.reachable)
    if len(beyond):
        raise must_cover_error(problem.instance, limits, beyond, each_alone=True)


def must_cover_error(
    instance: Instance, limits: Limits, testpoints: Ints, *, each_alone: bool
) -> InputError:
    """For testpoints that no plan covers: even `each_alone`, or else only all together."""
    labels = instance.testpoint_labels(instance.testpoint_ids[t] for t in testpoints)
    if len(labels) == 1:
        noun, covered, dropped = "testpoint", "it", "it"
    elif each_alone:
        noun, covered, dropped = "testpoints", "any of them", "them"
    else:
        noun, covered, dropped = "testpoints", "them all", "one"
    others = describe_station_limits(limits, instance)
    if limits.keep_served and not {instance.testpoint_ids[t] for t in testpoints} <= {
        *limits.must_cover
    }:
        return InputError(
            f"limits: nobody may lose service, but no plan keeps {noun} "
            f"{some_of(labels, _MOST_TESTPOINTS_NAMED)} covered with "
            f"{others or 'the other limits'}. "
            "Ease those limits, or cap the people who may lose service instead."
        )
    return InputError(
        f"limits: {noun} {some_of(labels, _MOST_TESTPOINTS_NAMED)} must be covered, but no plan "
        f"covers {covered}"
        + (f" with {others}. Ease those limits" if others else ". Ease the bands or the mode")
        + f", or drop {dropped} from the list."
    )


def describe_station_limits(limits: Limits, instance: Instance) -> str:
    """The limits on powers as a phrase, or nothing where there are none."""
    groups = {"locked": [*limits.locked_kw], "kept on": limits.keep_on, "kept off": limits.keep_off}
    phrases = [
        f"{some_of(instance.station_labels(ids))} {state}" for state, ids in groups.items() if ids
    ]
    if limits.max_total_erp_kw is not None:
        phrases.append(f"total ERP capped at {limits.max_total_erp_kw:g} kW")
    return " and ".join(phrases)
