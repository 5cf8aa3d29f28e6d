import highspy
import numpy as np
import pytest

from dvbcore.coverage import evaluate
from dvbcore.errors import InputError
from dvbcore.model.options import ExactSettings, Limits, SolveOptions
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.big_m.export import model_file
from dvbcore.optimise.big_m.program import big_m_program
from dvbcore.optimise.big_m.windows import big_m_data
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.exact import big_m
from dvbcore.optimise.highs.adapter import solve_integer
from dvbcore.optimise.highs.program import SolverOptions
from dvbcore.optimise.solve import solve
from tests.builders import best_by_enumeration, random_instance
from tests.optimise.milp.cases import banded_instance, random_limits


def optimum(program):
    return solve_integer(program, SolverOptions(lean=False), lambda: False)


@pytest.mark.parametrize("seed", range(16))
def test_the_indexed_model_matches_enumeration(seed):
    instance = banded_instance(seed, 4, 8)
    limits = random_limits(seed, instance) if seed >= 8 else Limits()
    problem = build_problem(instance, SolveOptions(limits=limits))
    result = optimum(big_m_program(big_m_data(problem, indexed=True)))
    best = best_by_enumeration(instance, limits)
    if best is None:
        assert result.status == "infeasible"
    else:
        assert 100 * result.bound / instance.total_population == pytest.approx(best)


@pytest.mark.parametrize("seed", range(8))
def test_the_continuous_model_is_exact_at_any_powers_and_no_worse_than_levels(seed):
    instance = banded_instance(seed, 4, 8)
    problem = build_problem(instance, SolveOptions())
    program = big_m_program(big_m_data(problem, indexed=False, safety=1e-4))
    result = optimum(program)
    shares = np.clip(result.solutions[-1], 0, 1)
    people = evaluate(instance, problem.plan(shares * instance.max_erp_kw)).people
    assert people == pytest.approx(result.bound)
    assert 100 * people / instance.total_population >= best_by_enumeration(instance) - 1e-9

    program.lower[:4] = program.upper[:4] = shares = np.random.default_rng(seed).random(4) ** 2
    people = evaluate(instance, problem.plan(shares * instance.max_erp_kw)).people
    assert optimum(program).bound == pytest.approx(people)


@pytest.mark.parametrize("power", ["indexed", "continuous"])
def test_solve_reaches_the_optimum_but_claims_no_proof(power):
    instance, limits = banded_instance(1, 4, 20), Limits(max_total_erp_kw=6.0)
    exact = ExactSettings(formulation="big-m", power=power)
    result = solve(
        instance, SolveOptions(method="exact", exact=exact, iterations=99, limits=limits)
    )
    assert result.coverage_percent >= best_by_enumeration(instance, limits) - 1e-9
    assert result.plan.total_erp_kw <= 6.0 + 1e-8
    assert result.status == "finished"
    assert result.bound_percent == result.trace[0].bound_percent > result.coverage_percent


@pytest.mark.parametrize("nominal", [False, True])
@pytest.mark.parametrize("file_format", ["lp", "mps"])
def test_a_model_file_reads_back_whatever_the_ids(tmp_path, file_format, nominal):
    instance = banded_instance(2, 4, 8)
    ids = ["end\nmax", "=1+1 <b>", "Città \\ *", "007"]
    instance = instance.replace(stations=instance.stations.assign(id=ids))
    path = tmp_path / f"model.{file_format}"
    path.write_bytes(model_file(instance, nominal=nominal, file_format=file_format))
    solver = highspy.Highs()
    solver.silent()
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.setOptionValue("threads", 1)
    solver.run()
    best = best_by_enumeration(instance.with_uncertainty(Uncertainty()) if nominal else instance)
    assert 100 * solver.getObjectiveValue() / instance.total_population == pytest.approx(best)


def test_a_huge_model_is_refused_as_a_file():
    instance = random_instance(0, 120, 600, uncertainty=Uncertainty.paper())
    with pytest.raises(InputError, match=r"big-M model is over the limit.* Use the nominal"):
        model_file(instance)
    with pytest.raises(InputError, match=r"big-M model is over the limit.* Use larger cells"):
        model_file(random_instance(0, 200, 600, uncertainty=Uncertainty.paper()))


@pytest.mark.parametrize("memory, words", [(1e3, "do not fit"), (1e7, "was stopped")])
def test_the_solver_alone_says_when_it_returns_nothing(monkeypatch, memory, words):
    monkeypatch.setattr(big_m, "_memory_bytes", lambda: memory)
    options = SolveOptions(method="exact", exact={"formulation": "big-m"}, unaided=True)
    result = solve(banded_instance(1, 4, 20), options)
    assert result.coverage_percent == 0
    assert "HiGHS returned no plan" in result.notes[-1] and words in result.notes[-1]
