import re
from traceback import extract_stack

import numpy as np
import pytest

from dvbcore.coverage import evaluate
from dvbcore.errors import InputError
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.cover_cuts import model as cut_model
from dvbcore.optimise.cover_cuts import neighbourhood
from dvbcore.optimise.exact import branching as search
from dvbcore.optimise.exact.cut_rounds import cut_rounds
from dvbcore.optimise.highs.program import SolverResult
from dvbcore.optimise.milp_reporting import required_objective
from dvbcore.optimise.monitor import InvalidBoundError, Monitor
from dvbcore.optimise.relaxation.nodes import Relaxation
from dvbcore.optimise.solve import solve
from tests.builders import best_by_enumeration, crowded_instance, every_plan, random_instance
from tests.optimise.milp.cases import banded_instance, keep_signals, random_limits, small_optimum

EXACT = SolveOptions(method="exact", iterations=10_000)


@pytest.fixture(params=["whole model", "branching", "groups on two strong signals"])
def route(request, monkeypatch):
    if request.param != "whole model":
        monkeypatch.setattr(search, "MOST_LINKS_FOR_WHOLE_MODEL", 0)
    if request.param.endswith("signals"):
        keep_signals(monkeypatch, 2)
        monkeypatch.setattr(search, "FEWEST_TESTPOINTS_FOR_GROUPS", 1)
        monkeypatch.setattr(search, "MOST_STATIONS_FOR_EXACT_NODES", 0)


@pytest.mark.parametrize("seed", range(24))
def test_cut_rounds_alone_reach_the_optimum_and_bound_it(seed):
    instance = banded_instance(seed, 5, 20)
    limits = random_limits(seed, instance) if seed % 2 else Limits()
    problem = build_problem(instance, EXACT.replace(limits=limits))
    monitor = Monitor(problem, EXACT, problem.plan_at(problem.lowest))
    monitor.bound_people = np.inf
    bound, best = cut_rounds(monitor), best_by_enumeration(instance, limits)
    if best is None:
        assert bound < required_objective(problem)
    else:
        assert 100 * monitor.people / instance.total_population == pytest.approx(best)
        assert bound == pytest.approx(monitor.best.objective)


@pytest.mark.parametrize("seed", range(24))
def test_exact_proves_what_enumeration_finds(seed, route):
    instance = banded_instance(seed)
    limits = random_limits(seed, instance) if seed >= 8 else Limits()
    plans = list(every_plan(instance, limits))
    best = max((each.percent for each in plans), default=None)
    if best is None:
        with pytest.raises(InputError, match="must be covered"):
            solve(instance, EXACT.replace(limits=limits))
    else:
        result = solve(instance, EXACT.replace(limits=limits))
        assert (result.status, result.unmet) == ("optimal", ())
        assert result.coverage_percent == pytest.approx(best)
        equals = (each for each in plans if each.percent >= best - 1e-11)
        assert result.least_power_proved
        assert result.plan.total_erp_kw == pytest.approx(min(e.plan.total_erp_kw for e in equals))


@pytest.mark.parametrize("seed", range(6))
def test_every_bound_of_a_run_stopped_early_is_valid(seed, route, monkeypatch):
    monkeypatch.setattr(search, "NODES_FOR_EACH_ROUND", 6)
    monkeypatch.setattr(search, "_NODES_TO_CHECK_THE_SOLVER", 0)
    instance = banded_instance(seed, 5, 30)
    result = solve(instance, EXACT.replace(iterations=2))
    assert result.iterations <= 2
    assert min(p.bound_percent for p in result.trace) >= best_by_enumeration(instance) - 1e-9


def test_a_conflict_names_only_the_testpoints_at_fault(route):
    conflicts = 0
    for seed in range(6):
        instance = random_instance(seed, 4, 16)
        reachable = np.array(instance.testpoint_ids)[
            build_problem(instance, EXACT).reachable
        ].tolist()
        if best_by_enumeration(instance, Limits(must_cover=reachable)) is not None:
            continue
        with pytest.raises(InputError) as refusal:
            solve(instance, EXACT.replace(limits=Limits(must_cover=reachable, max_total_erp_kw=99)))
        named = set(re.findall(r"T\d+", str(refusal.value)))
        assert "capped" not in str(refusal.value)
        assert best_by_enumeration(instance, Limits(must_cover=tuple(named))) is None
        for one in named:
            assert best_by_enumeration(instance, Limits(must_cover=tuple(named - {one})))
        conflicts += 1
    assert conflicts


@pytest.mark.parametrize(
    "claim",
    [SolverResult("optimal", 0.0), SolverResult("infeasible", -np.inf), SolverResult("failed")],
)
def test_a_wrong_result_from_the_solver_is_not_believed(claim, monkeypatch):
    monkeypatch.setattr(cut_model, "solve_integer", lambda *arguments: claim)
    instance = banded_instance(1, 5, 30)
    result = solve(instance, EXACT)
    assert result.coverage_percent == pytest.approx(best_by_enumeration(instance))
    assert any("was not used" in note for note in result.notes) == (claim.status == "optimal")


def test_a_wrong_bound_of_our_own_raises(monkeypatch):
    real = Relaxation.bounds

    def too_low(*arguments, **keywords):
        bounds = real(*arguments, **keywords)
        return bounds._replace(bound=bounds.bound / 100)

    monkeypatch.setattr(Relaxation, "bounds", too_low)
    monkeypatch.setattr(search, "MOST_LINKS_FOR_WHOLE_MODEL", 0)
    with pytest.raises(InvalidBoundError):
        solve(banded_instance(1, 5, 30), EXACT)


def test_the_least_power_is_not_claimed_where_it_was_not_proved():
    result = solve(
        banded_instance(1, 5, 30),
        EXACT,
        cancelled=lambda: any(frame.name == "find_least_power" for frame in extract_stack()),
    )
    assert (result.status, result.least_power_proved) == ("optimal", False)
    assert "power is not proved" in result.notes[-1]


@pytest.mark.parametrize("method", ["exact", "matheuristic"])
def test_many_places_that_must_stay_served_do_not_stop_the_search(method, monkeypatch):
    monkeypatch.setattr(neighbourhood, "_MOST_TESTPOINTS", 50)
    instance = crowded_instance(0, 12, 900)
    options = SolveOptions(method=method, iterations=1, limits=Limits(keep_served=True))
    before, result = evaluate(instance), solve(instance, options)
    assert before.covered.sum() > 50
    assert evaluate(instance, result.plan).covered[before.covered].all()
    assert before.percent <= result.coverage_percent <= result.bound_percent


@pytest.mark.parametrize("nominal", [False, True])
@pytest.mark.parametrize("name", ["small-cornwall", "small-kent", "small-yorkshire"])
def test_the_small_benchmarks_are_proved(shared, name, nominal):
    instance = load_instance(shared / "benchmarks" / f"{name}.zip")
    result = solve(instance, EXACT.replace(nominal=nominal))
    assert result.status == "optimal" and result.least_power_proved
    assert result.coverage_percent == pytest.approx(small_optimum(shared, name, nominal), abs=1e-4)
