import re

import numpy as np
import pytest

from dvbcore.errors import InputError
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.cover_cuts import model as cut_model
from dvbcore.optimise.exact import branching as search
from dvbcore.optimise.exact.cut_rounds import cut_rounds
from dvbcore.optimise.highs.program import SolverResult
from dvbcore.optimise.milp_reporting import required_objective
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.relaxation import reduction
from dvbcore.optimise.solve import solve
from tests.builders import best_by_enumeration, random_instance
from tests.optimise.milp.cases import banded_instance, random_limits, small_optimum

EXACT = SolveOptions(method="exact", iterations=10_000)


@pytest.fixture(params=["whole model", "branching", "branching on two strong signals"])
def route(request, monkeypatch):
    if request.param != "whole model":
        monkeypatch.setattr(search, "MOST_LINKS_FOR_WHOLE_MODEL", 0)
    if request.param.endswith("signals"):
        monkeypatch.setattr(reduction, "STRONG_SIGNALS", 2)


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
    best = best_by_enumeration(instance, limits)
    if best is None:
        with pytest.raises(InputError, match="must be covered"):
            solve(instance, EXACT.replace(limits=limits))
    else:
        result = solve(instance, EXACT.replace(limits=limits))
        assert (result.status, result.unmet) == ("optimal", ())
        assert result.coverage_percent == pytest.approx(best)


@pytest.mark.parametrize("seed", range(6))
def test_every_bound_of_a_run_stopped_early_is_valid(seed, route, monkeypatch):
    monkeypatch.setattr(search, "_NODES", 2)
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


@pytest.mark.parametrize("nominal", [False, True])
@pytest.mark.parametrize("name", ["small-cornwall", "small-kent", "small-yorkshire"])
def test_the_small_benchmarks_are_proved(shared, name, nominal):
    instance = load_instance(shared / "benchmarks" / f"{name}.zip")
    result = solve(instance, EXACT.replace(nominal=nominal))
    assert result.status == "optimal"
    assert result.coverage_percent == pytest.approx(small_optimum(shared, name, nominal), abs=1e-4)
