"""The paper's comparison, exact against matheuristic: four methods on one budget, over seeds."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.model.options import SolveOptions
from dvbcore.model.result import Result

SOLVER_ALONE = "Solver alone"
LITERAL = "Literal matheuristic"
ADAPTED = "Adapted matheuristic"
EXACT = "Exact"
FAST = "Fast"
DESCRIPTIONS = {
    SOLVER_ALONE: "The paper's baseline: its big-M model in plain HiGHS, with no start plan",
    LITERAL: "The paper's Algorithm 1 as printed, with no start plan. For small networks",
    ADAPTED: "Algorithm 1, changed to work at the paper's size",
    EXACT: "Our own branching and cover cuts, with heuristics. It can prove an optimum",
    FAST: "Our own annealing and gradient search. It solves no MILP",
}
COMPARED = (SOLVER_ALONE, LITERAL, ADAPTED, EXACT)
COLUMNS = (
    *("method", "runs", "plans", "search", "least", "greatest", "deviation"),
    *("trim", "coverage", "bound", "proved", "seconds", "notes"),
)


def method_runs(
    options: SolveOptions, seeds: int = 1, methods: Iterable[str] = COMPARED
) -> dict[str, SolveOptions]:
    """A named run for each method and seed, from `options.seed` up.

    All share the budget, bands and limits of `options`, and keep the delays as they are.
    """
    if seeds < 1:
        raise InputError(f"seeds is {seeds}, but should be at least 1.")
    by_method = {method: _options_for(method, options) for method in methods}
    capacity.STUDY_RUNS.check(seeds * len(by_method))
    return {
        method + f", seed {seed}" * (seeds > 1): own.replace(seed=seed)
        for seed in range(options.seed, options.seed + seeds)
        for method, own in by_method.items()
    }


def _options_for(method: str, options: SolveOptions) -> SolveOptions:
    if method not in DESCRIPTIONS:
        raise InputError(f"method: {method!r} is not known. Choose from {', '.join(DESCRIPTIONS)}.")
    matheuristic = options.matheuristic.replace(variant="adapted")
    if method == LITERAL:
        guided = dict.fromkeys(("lp_guidance", "lp_solves", "cut_counts"), True)
        matheuristic = matheuristic.replace(variant="literal", **guided)
    return options.replace(
        method={SOLVER_ALONE: "exact", EXACT: "exact", FAST: "fast"}.get(method, "matheuristic"),
        exact={"formulation": "big-m", "power": options.exact.power}
        if method == SOLVER_ALONE
        else {},
        matheuristic=matheuristic,
        unaided=method in (SOLVER_ALONE, LITERAL),
        delays=None,
    )


def method_of(options: SolveOptions) -> str:
    """The label of the method that these options run."""
    if options.method == "exact":
        if options.exact.formulation == "cuts":
            return EXACT
        return SOLVER_ALONE if options.unaided else "Big-M model"
    if options.method == "matheuristic":
        return LITERAL if options.matheuristic.variant == "literal" else ADAPTED
    return FAST


def search_percent(result: Result) -> float:
    """The coverage when the search ended, before needless power was lowered."""
    return result.coverage_percent - result.trim_gain_points


def returned_a_plan(result: Result) -> bool:
    """False for an unaided run that ended where it began, or with a plan that covers no more."""
    began = result.trace[0].coverage_percent if result.trace else 0.0
    return (
        not result.options.unaided or result.status == "optimal" or search_percent(result) > began
    )


def method_table(results: Mapping[str, Result]) -> pd.DataFrame:
    """A row for each method, best search first, so that the final trim never decides the order.

    `search` is the mean coverage before the trim, over the `plans` of its `runs` that returned
    one; `least`, `greatest` and the standard `deviation` are its spread. `trim` is the mean gain
    after it, and `coverage` their sum. `bound` is the best useful one. Anything missing is NaN.
    """
    by_method: dict[str, list[Result]] = {}
    for result in results.values():
        by_method.setdefault(method_of(result.options), []).append(result)
    table = pd.DataFrame([_row(*each) for each in by_method.items()], columns=COLUMNS)
    return table.sort_values("search", ascending=False, kind="stable", ignore_index=True)


def _row(method: str, runs: list[Result]) -> dict[str, object]:
    found = [run for run in runs if returned_a_plan(run)]
    search = pd.Series(map(search_percent, found), dtype=float)
    trim = pd.Series([run.trim_gain_points for run in found], dtype=float).mean()
    seconds = [run.seconds if run.search_seconds is None else run.search_seconds for run in runs]
    return {
        "method": method,
        "runs": len(runs),
        "plans": len(found),
        "search": search.mean(),
        "least": search.min(),
        "greatest": search.max(),
        "deviation": search.std(),
        "trim": trim,
        "coverage": search.mean() + trim,
        "bound": min((run.bound_percent for run in runs if run.has_useful_bound), default=np.nan),
        "proved": sum(run.status == "optimal" for run in runs),
        "seconds": np.mean(seconds),
        "notes": " ".join(max(runs, key=search_percent).notes),
    }
