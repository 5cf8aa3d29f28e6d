"""Turn an instance and options into a problem, naming any limits that conflict."""

from collections.abc import Iterator

import numpy as np

from dvbcore import capacity
from dvbcore.arrays import Floats, Ints
from dvbcore.coverage import rule_for
from dvbcore.errors import InputError, some_of
from dvbcore.model.instance import Instance
from dvbcore.model.options import DelayRange, Limits, SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.problem import Problem

_MOST_TESTPOINTS_NAMED = 12


def build_problem(instance: Instance, options: SolveOptions, start: Plan | None = None) -> Problem:
    """The problem that `options` ask for, with the delays of `start` if there is one."""
    limits = options.limits
    if conflicts := list(_conflicts(instance, limits)):
        raise InputError(*conflicts).within("limits")
    grid = instance.scenario.power
    if options.step_db is not None:
        grid = grid.replace(step_db=options.step_db)
    power_kw = instance.max_erp_kw[:, None] * grid.fractions()
    top = power_kw.shape[1] - 1
    ids = np.array(instance.station_ids)
    lowest = np.isin(ids, limits.keep_on).astype(np.int64)
    highest = np.where(np.isin(ids, limits.keep_off) | (instance.max_erp_kw == 0), 0, top)
    for station_id, erp_kw in limits.locked_kw.items():
        s = instance.station_ids.index(station_id)
        power_kw[s, 1:] = erp_kw
        lowest[s] = highest[s] = top if erp_kw > 0 else 0
    free_delays = options.delays if options.frees_delays else None
    problem = Problem(
        rule_for(instance, uncertainty=Uncertainty() if options.nominal else None),
        (start or Plan.full_power(instance)).aligned(instance),
        power_kw,
        lowest,
        highest,
        cap_kw=np.inf if limits.max_total_erp_kw is None else limits.max_total_erp_kw,
        must_cover=instance.testpoints["id"].isin(limits.must_cover).to_numpy(),
        delay_choices=None if free_delays is None else _delay_choices(instance, free_delays),
        continuous=options.method == "exact" and options.exact.power == "continuous",
    )
    _check_cap(problem)
    _check_must_cover(problem, limits)
    return problem


def _delay_choices(instance: Instance, delays: DelayRange) -> Floats:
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
    return InputError(
        f"limits: {noun} {some_of(labels, _MOST_TESTPOINTS_NAMED)} must be covered, but no plan "
        f"covers {covered}"
        + (f" with {others}. Ease those limits" if others else ". Ease the bands")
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
