"""A sweep: optimise at each level, starting from the best plan found so far."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from dvbcore.errors import InputError
from dvbcore.io.formats.plans import plan_document, result_from_document
from dvbcore.model.instance import Instance
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.solve import solve
from dvbcore.optimise.warm_up import tiny_problem
from dvbcore.studies.executors.dispatch import Cancelled
from dvbcore.studies.executors.workers import Running, open_workers
from dvbcore.studies.store import StudyFolder, begin_study, open_study
from dvbcore.studies.sweep.result import LevelRun, Score, Sweep, SweepRequest, scores_of


class _Order(NamedTuple):
    request: SweepRequest
    level: int
    start: Plan | None
    threads: int


def run_sweep(
    instance: Instance,
    request: SweepRequest,
    running: Running | None = None,
    on_progress: Callable[[Sweep], None] = lambda sweep: None,
) -> Sweep:
    """Run each level not yet kept. If cancelled, return those that ended."""
    first = None if request.start is None else request.start.on(instance)
    for each in request.levels:
        each.applied(instance)  # Refuses a level that does not suit this network.
    # Whether a testpoint can be covered depends on the level. Other conflicts stop the whole sweep.
    limits = request.options.limits
    limits = limits.replace(must_cover=sorted({*limits.must_cover} - {*instance.testpoint_ids}))
    build_problem(instance, request.options.replace(limits=limits), first)
    running = running or Running()
    kept = begin_study(running.folder, "sweep", instance, request)
    runs = _finished(kept, instance, request)
    waiting = [k for k in range(len(request.levels)) if k not in runs]
    on_progress(Sweep(instance, request, dict(runs)))
    if not waiting:
        return Sweep(instance, request, runs)

    _compile_once(request.options)
    with open_workers(instance, len(waiting), running) as workers:

        def order_for(level: int) -> _Order | None:
            seen = _seen_when_repeatable(level) if request.options.iterations else list(runs)
            if any(k not in runs for k in seen):
                return None
            so_far = Sweep(instance, request, {k: runs[k] for k in seen})
            start = so_far.plan(level) if so_far.results else first
            return _Order(request, level, start, request.options.threads or workers.threads)

        for level, run in workers.work_through(_run_level, waiting, order_for, running.cancelled):
            runs[level] = run
            kept.keep(level, _document(run))
            on_progress(Sweep(instance, request, dict(runs)))
    return Sweep(instance, request, runs)


def open_sweep(instance: Instance, folder: Path) -> Sweep:
    """The sweep that a folder holds, as far as it has got."""
    request, kept = open_study(folder, instance, SweepRequest)
    return Sweep(instance, request, _finished(kept, instance, request))


def _compile_once(options: SolveOptions) -> None:
    """Fill the cache of kernels here, so that the workers do not each compile them."""
    chosen = options.model_dump(include={"method", "delays", "rule", "patterns"})
    brief = SolveOptions(**chosen, time_limit=1e-3)
    solve(tiny_problem().instance, brief)


def _seen_when_repeatable(level: int) -> list[int]:
    """Waves of 2, 2, 4, 8... levels, each seeing those before it, whatever the number of cores."""
    return [] if level < 2 else list(range(1 << (level.bit_length() - 1)))


def _run_level(instance: Instance, order: _Order, cancelled: Cancelled) -> LevelRun:
    request = order.request
    network = request.levels[order.level].applied(instance)
    options = request.options.replace(threads=order.threads)
    if options.delays is not None and options.delays.most_us is None:
        # One range for all levels, so that each may take another's plan.
        most_us = 2 * instance.scenario.system.guard_us
        options = options.replace(delays=options.delays.replace(most_us=most_us))
    try:
        result = solve(
            network,
            options,
            start=order.start,
            baseline=request.baseline(instance),
            cancelled=cancelled,
        )
    except InputError as error:
        return LevelRun(None, problem=str(error))
    return LevelRun(result, scores_of(instance, request, result.plan))


def _document(run: LevelRun) -> dict[str, Any]:
    if run.result is None:
        return {"problem": run.problem}
    return {"plan": plan_document(run.result), "scores": run.scores}


def _finished(kept: StudyFolder, instance: Instance, request: SweepRequest) -> dict[int, LevelRun]:
    def parse(level: int, document: dict[str, Any]) -> LevelRun:
        if "problem" in document:
            return LevelRun(None, problem=str(document["problem"]))
        result = result_from_document(document["plan"])
        result.plan.aligned(instance)
        paired = zip(document["scores"], request.levels, strict=True)
        return LevelRun(
            result, tuple(Score(float(x), *map(int, misses)) for (x, *misses), _ in paired)
        )

    return kept.finished(len(request.levels), parse)
