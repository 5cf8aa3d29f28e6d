"""Algorithm 1 as printed."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from dvbcore.errors import InputError
from dvbcore.model.options import Limits, MatheuristicSettings, SolveOptions
from dvbcore.optimise.big_m.program import big_m_program, level_columns
from dvbcore.optimise.big_m.windows import big_m_data
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.matheuristic import literal
from dvbcore.optimise.matheuristic.equations import fixing_probabilities, updated_tau
from dvbcore.optimise.milp_reporting import ScoredPlan
from dvbcore.optimise.solve import solve
from tests.builders import best_by_enumeration, crowded_instance, every_plan
from tests.optimise.milp.cases import banded_instance


def options(iterations=1, **settings):
    settings = MatheuristicSettings(variant="literal", **settings)
    return SolveOptions(
        method="matheuristic", iterations=iterations, matheuristic=settings, unaided=True
    )


def test_12_is_in_proportion_to_the_raw_values_of_the_free_pairs():
    tau, eta = np.array([[8.0, 4], [0, 12], [9, 9]]), np.array([[4.0, 0], [4, 4], [9, 9]])
    free = np.array([[True, True], [True, True], [False, False]])
    assert fixing_probabilities(tau, eta, 0.25, free) * 15 == pytest.approx(
        np.array([[5, 1], [3, 6], [0, 0]])
    )
    assert fixing_probabilities(-tau, 0 * eta, 0.5, free) == pytest.approx(free / 4)


def test_13_and_14_add_each_plans_merit_with_no_forgetting_or_limit():
    first, tau = np.array([[10.0, 20, 30]]), np.array([[50.0, 5, 7]])
    plans = [ScoredPlan(np.array([0]), 80.0), ScoredPlan(np.array([1]), 20.0)]
    # OG is 1 for the average, 1/4 for the first plan and 4 for the second.
    assert updated_tau(tau, first, plans, 100.0)[0] == pytest.approx([57.5, -55, 7])
    assert updated_tau(tau, first, plans[:1], 80.0) is tau
    empty = [plan._replace(objective=0.0) for plan in plans]
    assert np.isfinite(updated_tau(tau, first, [plans[0], *empty], 100.0)).all()


def lp_value(instance, nominal, fixed):
    data = big_m_data(build_problem(instance, SolveOptions(nominal=nominal)), indexed=True)
    program = big_m_program(data)
    for s, level in fixed.items():
        program.lower[level_columns(data)[s, level]] = 1
    bounds = (program.lower, program.upper)
    return -milp(-program.objective, bounds=bounds, constraints=LinearConstraint(*program.rows)).fun


def test_each_tau_is_a_robust_lp_and_each_eta_a_deterministic_one(monkeypatch):
    instance, seen, fixings = banded_instance(1, 3, 8), [], []
    free_pairs = literal._free_pairs
    monkeypatch.setattr(
        literal, "_free_pairs", lambda p, f: fixings.append({**f}) or free_pairs(p, f)
    )
    monkeypatch.setattr(
        literal, "fixing_probabilities", lambda *a: seen.append(a) or fixing_probabilities(*a)
    )
    solve(instance, options(gamma=1, neighbourhood_search=False))
    assert len(seen) == 3
    for (tau, eta, _, free), fixed in zip(seen, fixings[1:], strict=False):
        assert free.sum() == 4 * (3 - len(fixed))
        for s, level in np.argwhere(free):
            assert tau[s, level] == pytest.approx(lp_value(instance, False, {s: level}))
            assert eta[s, level] == pytest.approx(lp_value(instance, True, fixed | {s: level}))


def test_the_last_step_finds_the_best_neighbour_of_the_best_plan_built():
    instance = banded_instance(1, 4, 12)
    problem = build_problem(instance, SolveOptions())
    built = solve(instance, options(gamma=1, neighbourhood_search=False))
    centre, best = problem.nearest_levels(built.plan.erp_kw), 0.0
    for coverage in every_plan(instance):
        levels = problem.nearest_levels(coverage.plan.erp_kw)
        if ((np.abs(levels - centre) <= 1) | (levels == 0)).all():
            best = max(best, coverage.percent)
    assert best > built.coverage_percent
    assert solve(instance, options(gamma=1)).coverage_percent == pytest.approx(best)


def test_it_keeps_the_limits_and_is_the_same_on_any_number_of_cores():
    instance = banded_instance(2, 4, 12)
    limits = Limits(max_total_erp_kw=3.0, keep_on=("S1",), keep_off=("S2",))
    one, three = (solve(instance, options(2).replace(limits=limits, threads=n)) for n in (1, 3))
    assert one.plan.erp_kw.tolist() == three.plan.erp_kw.tolist()
    assert one.notes == three.notes
    assert one.plan.total_erp_kw <= 3.0 and one.plan.erp_kw[0] > 0 == one.plan.erp_kw[1]
    assert 0 < one.coverage_percent <= best_by_enumeration(instance, limits)


@pytest.mark.parametrize("stations, words", [(16, "in this time"), (90, "coefficients each")])
def test_it_says_where_a_network_is_too_large(stations, words):
    instance = crowded_instance(0, stations, 300)
    result = solve(instance, options(None).replace(time_limit=1 if stations < 90 else 60))
    (note,) = result.notes
    assert "built no plan" in note and words in note and "adapted" in note
    assert result.coverage_percent == 0


def test_its_guidance_cannot_be_switched_off():
    with pytest.raises(InputError, match="always solves its LPs"):
        options(lp_solves=False)
