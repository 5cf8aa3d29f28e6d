"""Coverage against the number of stations that may change."""

from collections.abc import Callable, Iterable, Sequence

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Progress, Result
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.solve import solve

DEFAULT_COUNTS = (1, 2, 3, 5, 10, 20)


def changes_curve(
    instance: Instance,
    options: SolveOptions | None = None,
    counts: Iterable[int] = DEFAULT_COUNTS,
    *,
    baseline: Plan | None = None,
    solved: Sequence[Result] = (),
    on_solved: Callable[[list[Result]], None] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> list[Result]:
    """The best plan found for each number of changes from `baseline` (full power unless given).

    Each search has the whole time limit and starts from the last plan, so more changes never do
    worse. A number too small for the other limits is left out. After each point, `on_solved` is
    given every result so far; pass those as `solved` to go on.
    """
    options, baseline = options or SolveOptions(), baseline or Plan.full_power(instance)
    results = [result for result in solved if result.status != "cancelled"]
    latest = solved[-1].plan if solved else baseline
    counts = counts_for(instance, counts)
    for count in counts:
        if results and count <= allowed_changes(results[-1]):
            continue
        if cancelled and cancelled() and results:
            break
        limited = options.replace(limits=options.limits.replace(most_changes=count))
        if not results and count < counts[-1] and not _is_enough(instance, limited, baseline):
            continue
        result = solve(
            instance,
            limited,
            start=latest,
            baseline=baseline,
            on_progress=on_progress,
            cancelled=cancelled,
        )
        results.append(result)
        latest = result.plan
        if on_solved:
            on_solved(results[:])
    return results


def counts_for(instance: Instance, counts: Iterable[int]) -> list[int]:
    """In rising order, and none above the number of stations."""
    counts = sorted({min(count, len(instance.stations)) for count in counts})
    if not counts or counts[0] < 0:
        raise InputError("Give at least one number of changes, each 0 or more, such as 1,2,5.")
    capacity.STUDY_RUNS.check(len(counts))
    return counts


def allowed_changes(result: Result) -> int:
    """The K of one point of the curve. Its plan may need fewer."""
    most = result.options.limits.most_changes
    return len(result.plan.station_ids) if most is None else most


def _is_enough(instance: Instance, options: SolveOptions, baseline: Plan) -> bool:
    try:
        build_problem(instance, options, baseline)
    except InputError:
        return False
    return True
