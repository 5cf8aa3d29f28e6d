"""The front door: one `solve` for pages, commands and studies."""

import dataclasses
import time
from collections.abc import Callable
from types import ModuleType

import numpy as np

from dvbcore.compiled import announce_compiling
from dvbcore.errors import some_of
from dvbcore.model.instance import Instance
from dvbcore.model.options import Method, SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Progress, Result
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.paper_terms import refuse_what_no_milp_takes
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.trim import trim
from dvbcore.optimise.warm_up import tiny_problem

_TRIM_SECONDS = 1.2
_TRIM_SHARE_OF_LIMIT = 0.05
_TRIM_SECONDS_WHEN_CANCELLED = 0.4


def solve(
    instance: Instance,
    options: SolveOptions | None = None,
    *,
    start: Plan | None = None,
    baseline: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Choose the powers that cover the most people, and then lower any that are needlessly high.

    The search begins at `start`, or else at full power. Limits on changes and on lost service
    count from there too, unless a `baseline` is given. `cancelled` is polled as it goes, and a run
    that stops early returns its best plan. It is first polled once the start plan is judged,
    because a result needs a coverage. Compiling does not count against the time limit.
    """
    options = options or SolveOptions()
    report = on_progress or (lambda progress: None)
    with announce_compiling(lambda message: report(Progress(message))):
        method = warmed_up(options)
    began = time.monotonic()
    counted_from = baseline if baseline and options.limits.count_from_a_plan else start
    problem = build_problem(instance, options, counted_from)
    spent = time.monotonic() - began
    first = problem.plan_at(problem.lowest) if options.unaided else problem.first_plan
    monitor = Monitor(problem, options, first, on_progress, cancelled, spent)
    _note_assumptions(monitor, None if options.unaided else counted_from)
    if start is not None and start is not counted_from and not options.unaided:
        monitor.offer(_nearest_allowed(problem, start.aligned(instance)))
    method.run(problem, options, monitor)

    ending, searched_people, search_seconds = monitor.ending(), monitor.people, monitor.elapsed
    if not options.unaided:
        _trim_best(monitor, cancelled or (lambda: False))
    trim_gain_points = 100 * (monitor.people - searched_people) / instance.total_population
    prove = getattr(method, "prove_least_power", None)
    least_power_proved = bool(monitor.proved and prove and prove(problem, options, monitor))
    _note_misses(monitor)
    return dataclasses.replace(
        monitor.result("optimal" if monitor.proved else ending),
        trim_gain_points=trim_gain_points,
        search_seconds=search_seconds,
        least_power_proved=least_power_proved,
    )


def warmed_up(options: SolveOptions) -> ModuleType:
    """The method's module, with every kernel that a run needs compiled or loaded.

    Each has `warm_up(options)` and `run(problem, options, monitor)`. It may also have
    `prove_least_power(problem, options, monitor)`, for when the coverage is proved.
    """
    if options.method != "fast":
        refuse_what_no_milp_takes(options)
    method = _method(options.method)
    method.warm_up(options)
    problem = tiny_problem(options.rule)
    Monitor(problem, options, problem.start)
    trim(problem, problem.start, lambda: False)
    return method


def _method(name: Method) -> ModuleType:
    # Imported late, because each is slow to load and a run needs one.
    if name == "exact":
        from dvbcore.optimise import exact

        return exact
    if name == "matheuristic":
        from dvbcore.optimise import matheuristic

        return matheuristic
    from dvbcore.optimise import fast

    return fast


def _nearest_allowed(problem: Problem, plan: Plan) -> Plan:
    erp_kw = problem.erp_kw(problem.nearest_levels(plan.erp_kw))
    moved = ~problem.foreign & (problem.delay_choices is not None)
    return problem.plan(
        erp_kw, np.where(moved, plan.delay_us, problem.delay_us), problem.patterns_in(plan)
    )


def _note_assumptions(monitor: Monitor, start: Plan | None) -> None:
    problem, options, first = monitor.problem, monitor.options, monitor.best.plan
    for note in problem.rule.notes():
        monitor.note(note)
    if start is not None and first.changed_from(start.aligned(problem.instance)).any():
        monitor.note("The start plan was moved to the nearest powers that are allowed.")
    if not problem.rule.gives_bound:
        return
    if options.frees_delays:
        monitor.note("With free delays, the bound is the people in reach if every signal helped.")
    elif options.delays is not None or first.delay_us.any():
        monitor.note(
            f"This {options.method} run took the delays as fixed, and its bound holds for those "
            "delays alone. Only the fast method chooses delays."
        )
    if problem.unshaped.attenuation_db:
        monitor.note("The start plan's antenna patterns were kept, and the bound holds for those.")


def _note_misses(monitor: Monitor) -> None:
    problem, instance = monitor.problem, monitor.problem.instance
    if not monitor.meets_must_cover:
        missed = some_of(instance.testpoint_labels(monitor.unmet))
        advice = " The exact method can prove whether they conflict." * problem.rule.gives_bound
        monitor.note(
            f"No plan was found that covers testpoint {missed} within the other limits.{advice}"
        )
    for floor in problem.missed_floors(monitor.best.covered):
        beyond_reach = floor.shortfall(instance, problem.reachable)
        proof = " No plan can: too few of those people are in reach." if beyond_reach else ""
        monitor.note(floor.describe_miss(instance, monitor.best.covered) + proof)


def _trim_best(monitor: Monitor, cancelled: Callable[[], bool]) -> None:
    monitor.say("Lowering needless power")
    limit, began = monitor.options.seconds, monitor.elapsed
    deadline = limit * (1 + _TRIM_SHARE_OF_LIMIT) + _TRIM_SECONDS

    def out_of_time() -> bool:
        hurried = monitor.elapsed > began + _TRIM_SECONDS_WHEN_CANCELLED
        return hurried and (monitor.elapsed > deadline or cancelled())

    plan, finished = trim(monitor.problem, monitor.best.plan, out_of_time)
    monitor.offer(plan)
    if not finished:
        monitor.note("There was no time to finish lowering power: some may be needlessly high.")
