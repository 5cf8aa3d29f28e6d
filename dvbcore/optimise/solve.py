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
    on_progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Choose the powers that cover the most people, and among those the least power.

    The search begins at `start`, or else at full power. `cancelled` is polled as it goes, and a
    run that stops early returns its best plan. It is first polled once the start plan is judged,
    because a result needs a coverage. Compiling does not count against the time limit.
    """
    options = options or SolveOptions()
    report = on_progress or (lambda progress: None)
    with announce_compiling(lambda message: report(Progress(message))):
        method = warmed_up(options)
    began = time.monotonic()
    problem = build_problem(instance, options, start)
    first = _first_plan(problem, start)
    monitor = Monitor(problem, options, first, on_progress, cancelled, time.monotonic() - began)
    _note_assumptions(monitor, start)
    method.run(problem, options, monitor)

    ending, searched_people = monitor.ending(), monitor.people
    _trim_best(monitor, cancelled or (lambda: False))
    if not monitor.meets_must_cover:
        missed = some_of(instance.testpoint_labels(monitor.unmet))
        monitor.note(
            f"No plan was found that covers testpoint {missed} within the other limits. "
            "The exact method can prove whether they conflict."
        )
    return dataclasses.replace(
        monitor.result("optimal" if monitor.proved else ending),
        trim_gain_points=100 * (monitor.people - searched_people) / instance.total_population,
    )


def warmed_up(options: SolveOptions) -> ModuleType:
    """The method's module, with every kernel that a run needs compiled or loaded.

    Each has `warm_up(options)` and `run(problem, options, monitor)`.
    """
    method = _method(options.method)
    method.warm_up(options)
    problem = tiny_problem()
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


def _first_plan(problem: Problem, start: Plan | None) -> Plan:
    levels = problem.highest if start is None else problem.nearest_levels(problem.start.erp_kw)
    return problem.plan_at(problem.within_cap(levels))


def _note_assumptions(monitor: Monitor, start: Plan | None) -> None:
    options, first = monitor.options, monitor.best.plan
    if start is not None:
        given_kw = start.aligned(monitor.problem.instance).erp_kw
        if not np.allclose(given_kw, first.erp_kw, rtol=1e-4, atol=0):
            monitor.note("The start plan was moved to the nearest powers that are allowed.")
    if options.frees_delays:
        monitor.note("With free delays, the bound is the people in reach if every signal helped.")
    elif options.delays is not None or first.delay_us.any():
        monitor.note(
            f"This {options.method} run took the delays as fixed, and its bound holds for those "
            "delays alone. Only the fast method chooses delays."
        )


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
