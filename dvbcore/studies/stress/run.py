"""The stress test: judge plans under the same random fading, many times over."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from dvbcore.coverage import evaluate
from dvbcore.model.instance import Instance
from dvbcore.studies.executors.dispatch import Cancelled
from dvbcore.studies.executors.workers import Running, open_workers
from dvbcore.studies.store import StudyFolder, begin_study, open_study
from dvbcore.studies.stress.result import DrawTotals, Stress, StressRequest, TestedPlan

# Links × draws between two looks at whether the run is still wanted: about a tenth of a second.
_BLOCK_WORK = 20_000_000


def run_stress(
    instance: Instance,
    request: StressRequest,
    running: Running | None = None,
    on_progress: Callable[[Stress], None] = lambda stress: None,
) -> Stress:
    """Make the draws not yet kept. If cancelled, return those that are done."""
    for bands in (request.fading.bands, *(tested.promise for tested in request.plans)):
        bands.worst_counts(len(instance.stations))
    running = running or Running()
    kept = begin_study(running.folder, "stress", instance, request)
    runs, batches = _finished(kept, instance, request), request.batches
    waiting = [k for k in range(len(batches)) if k not in runs]
    on_progress(Stress(instance, request, dict(runs)))
    if not waiting:
        return Stress(instance, request, runs)
    # Fill the cache of kernels here, so that the workers do not each compile them.
    _count_served(instance, request, request.plans[0], range(1), running.cancelled)
    with open_workers(instance, len(waiting), running) as workers:
        ended = workers.work_through(
            _run_batch, waiting, lambda k: (request, batches[k]), running.cancelled
        )
        for batch, counted in ended:
            runs[batch] = counted
            stored = [
                {key: x.tolist() for key, x in totals._asdict().items()} for totals in counted
            ]
            kept.keep(batch, {"tallies": stored})
            on_progress(Stress(instance, request, dict(runs)))
    return Stress(instance, request, runs)


def open_stress(instance: Instance, folder: Path) -> Stress:
    """The stress test that a folder holds, as far as it has got."""
    request, kept = open_study(folder, instance, StressRequest)
    return Stress(instance, request, _finished(kept, instance, request))


def _run_batch(
    instance: Instance, order: tuple[StressRequest, range], cancelled: Cancelled
) -> list[DrawTotals]:
    request, draws = order
    return [_count_served(instance, request, tested, draws, cancelled) for tested in request.plans]


def _count_served(
    instance: Instance,
    request: StressRequest,
    tested: TestedPlan,
    draws: range,
    cancelled: Cancelled,
) -> DrawTotals:
    plan, fading, people = tested.plan.on(instance), request.fading, instance.population
    stations, testpoints = len(plan.erp_kw), len(people)
    promise = evaluate(instance, plan, uncertainty=tested.promise, rule=request.rule)
    promised = people * promise.covered
    simulate = promise.rule.simulation(plan, fading.draws(request.seed, draws))
    totals = DrawTotals(np.zeros(len(draws)), np.zeros(len(draws)), np.zeros(testpoints, np.int64))
    block = max(1, _BLOCK_WORK // (max(stations, 20) * len(draws)))
    for first in range(0, testpoints, block):
        if cancelled():
            break
        rows = slice(first, first + block)
        covered = simulate(range(testpoints)[rows])
        totals.people[:] += (people[rows, None] * covered).sum(axis=0)
        totals.lost[:] += (promised[rows, None] * ~covered).sum(axis=0)
        totals.hits[rows] = covered.sum(axis=1)
    return totals


def _finished(
    kept: StudyFolder, instance: Instance, request: StressRequest
) -> dict[int, list[DrawTotals]]:
    batches = request.batches

    def parse(batch: int, document: dict[str, Any]) -> list[DrawTotals]:
        draws = len(batches[batch])
        return [
            DrawTotals(
                np.asarray_chkfinite(stored["people"], float).reshape(draws),
                np.asarray_chkfinite(stored["lost"], float).reshape(draws),
                np.array(stored["hits"], np.int64).reshape(len(instance.testpoints)),
            )
            for stored, _ in zip(document["tallies"], request.plans, strict=True)
        ]

    return kept.finished(len(batches), parse)
