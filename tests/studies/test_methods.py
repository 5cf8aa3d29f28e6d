import dataclasses

import numpy as np
import pytest

from dvbcore.errors import InputError
from dvbcore.figures.charts.convergence import convergence
from dvbcore.model.options import Limits, MatheuristicSettings, SolveOptions
from dvbcore.model.result import TracePoint
from dvbcore.optimise.solve import solve
from dvbcore.studies import methods
from tests.builders import best_by_enumeration, random_instance


@pytest.fixture(scope="module")
def solved():
    instance = random_instance(1, 3, 12)
    runs = methods.method_runs(SolveOptions(iterations=2))
    return instance, {name: solve(instance, options) for name, options in runs.items()}


def ended(result, search, trim=0.0, **changes):
    trace = [
        TracePoint(0, 0, 100),
        TracePoint(1, search, 100),
        TracePoint(10.5, search + trim, 100),
    ]
    fields = {"status": "time_limit", "bound_percent": 100, "reach_percent": 100, "seconds": 10.5}
    fields |= {"coverage_percent": search + trim, "trim_gain_points": trim, "search_seconds": 10}
    return dataclasses.replace(result, trace=tuple(trace), **fields | changes)


def test_each_method_and_seed_gets_a_run_with_the_same_budget_and_limits():
    options = SolveOptions(time_limit=7, seed=4, limits=Limits(keep_on=("S1",)))
    runs = methods.method_runs(options, seeds=2)
    assert list(runs) == [f"{name}, seed {seed}" for seed in (4, 5) for name in methods.COMPARED]
    for name, run in runs.items():
        assert name == f"{methods.method_of(run)}, seed {run.seed}"
        assert (run.seconds, run.limits) == (7, options.limits)
        assert run.unaided == name.startswith((methods.SOLVER_ALONE, methods.LITERAL))
    with pytest.raises(InputError, match="at least 1"):
        methods.method_runs(options, seeds=0)


def test_the_four_methods_run_and_only_ours_proves(solved):
    instance, results = solved
    table = methods.method_table(results).set_index("method")
    assert set(table.index) == set(methods.COMPARED)
    for name in (methods.SOLVER_ALONE, methods.EXACT):
        assert table.loc[name, "search"] == pytest.approx(best_by_enumeration(instance))
    assert table.loc[methods.EXACT, "proved"] == 1
    assert np.isnan(table.loc[methods.SOLVER_ALONE, "bound"])
    assert results[methods.SOLVER_ALONE].trace[0].coverage_percent == 0


def test_the_trim_never_decides_the_order_and_no_plan_is_not_a_figure(solved):
    _, results = solved
    table = methods.method_table(
        {
            "a": ended(results[methods.SOLVER_ALONE], 0.0),
            "b": ended(results[methods.EXACT], 80.0, trim=4.0),
            "c": ended(results[methods.ADAPTED], 81.0),
            "d": ended(results[methods.ADAPTED], 83.0, trim=1.0),
        }
    )
    assert table["method"].tolist() == [methods.ADAPTED, methods.EXACT, methods.SOLVER_ALONE]
    columns = ["runs", "search", "least", "greatest", "deviation", "trim", "coverage"]
    assert table.loc[0, columns].tolist() == pytest.approx([2, 82, 81, 83, 2**0.5, 0.5, 82.5])
    assert table.loc[2, "plans"] == 0 and np.isnan(table.loc[2, "search"])
    assert methods.method_table({}).empty


@pytest.mark.parametrize("search_seconds", [10, None])
def test_the_chart_draws_the_trim_apart_and_no_bound_that_says_nothing(solved, search_seconds):
    _, results = solved
    run = ended(results[methods.EXACT], 80.0, trim=4.0, search_seconds=search_seconds)
    empty = ended(results[methods.SOLVER_ALONE], 0.0)
    figure = convergence({"Exact, seed 0": run, "Exact, seed 1": run, "Alone": empty}, 60.0, 10)
    lines = {line.name: line for line in figure.data}
    assert max(lines["Exact"].y) == 80 and lines["Exact: final trim"].y == (80, 84)
    legend = [line.name for line in figure.data if line.showlegend is not False]
    assert legend == ["Exact", "Alone (no plan)", "Full power", "Final trim"]
    assert "Exact: bound" not in lines and figure.layout.yaxis.range[0] > 50


def test_settings_that_use_nothing_new_are_stored_as_they_always_were():
    stored = {"alpha": 0.5, "gamma": 5, "construction_share": 5 / 6}
    stored |= {"lp_guidance": False, "tau_update": True, "neighbourhood_search": True}
    assert MatheuristicSettings(**stored).model_dump() == stored
