import dataclasses

import numpy as np
import pytest

from dvbcore import Limits, SolveOptions, Uncertainty
from dvbcore.coverage import evaluate
from dvbcore.studies.energy.dimming import dimmed
from dvbcore.studies.energy.search import energy_curve, least_power
from tests.builders import best_by_enumeration, every_plan, random_instance, two_rivals

OPTIONS = {
    "fast": SolveOptions(iterations=30),
    "exact": SolveOptions(method="exact", time_limit=300),
}


def tiny(seed):
    return random_instance(seed, 4, 20, uncertainty=Uncertainty.gamma(1))


@pytest.mark.parametrize("method", OPTIONS)
@pytest.mark.parametrize("seed", range(3))
def test_least_power_equals_enumeration(method, seed):
    instance = tiny(seed)
    target = 0.8 * best_by_enumeration(instance)
    least_kw = min(c.plan.total_erp_kw for c in every_plan(instance) if c.percent >= target)
    found = least_power(instance, target, OPTIONS[method])
    assert found.reached and found.result.coverage_percent >= target
    assert found.result.plan.total_erp_kw == pytest.approx(least_kw)
    assert found.proved or method == "fast"
    proof = "It is proved that" if found.proved else "It is not proved that"
    assert found.describe().endswith(f"{proof} no plan does so with less.")


@pytest.mark.parametrize(("method", "proved"), [("fast", False), ("exact", True)])
def test_a_target_out_of_reach_says_how_near_and_whether_that_is_proved(method, proved):
    instance = tiny(1)
    optimum = best_by_enumeration(instance)
    found = least_power(instance, optimum + 0.01, OPTIONS[method])
    assert (found.reached, found.proved) == (False, proved)
    assert f"nearest covers {optimum:.2f} %" in found.describe()


def test_a_target_missed_only_for_a_place_that_must_be_covered_says_so():
    options = OPTIONS["fast"].replace(limits=Limits(must_cover=["north", "south"]))
    found = least_power(two_rivals(own_dbuvm=60.0, other_dbuvm=49.0), 50, options)
    assert not found.reached
    assert "50 % and every place that must be covered. The nearest covers 66.67" in found.describe()
    assert "misses 1 of those places" in found.describe()


def test_the_curve_rises_and_each_point_is_the_best_for_its_power():
    instance, limits = tiny(2), Limits(keep_on=["S1"])
    curve = energy_curve(instance, OPTIONS["fast"].replace(limits=limits))
    assert len(curve) >= 3
    assert (np.diff([(r.plan.total_erp_kw, r.coverage_percent) for r in curve], axis=0) > 0).all()
    for point in curve:
        capped = limits.replace(max_total_erp_kw=point.plan.total_erp_kw)
        assert point.coverage_percent == pytest.approx(best_by_enumeration(instance, capped))


@pytest.mark.parametrize("cut_short", [False, True])
@pytest.mark.parametrize("done", [1, 3])
def test_a_curve_goes_on_from_the_points_that_were_solved(done, cut_short):
    instance, whole, resumed = tiny(2), [], []
    curve = energy_curve(instance, OPTIONS["fast"], points=5, on_solved=whole.append)
    solved = whole[done - 1]
    if cut_short:
        solved[-1] = dataclasses.replace(solved[-1], status="cancelled")
    rest = energy_curve(
        instance, OPTIONS["fast"], points=5, solved=solved[::-1], on_solved=resumed.append
    )
    assert len(resumed) == 5 - done + cut_short
    assert [r.options.limits for r in resumed[-1]] == [r.options.limits for r in whole[-1]]
    assert [r.coverage_percent for r in rest] == [r.coverage_percent for r in curve]


def test_turning_all_down_alike_keeps_the_balance_and_is_judged_exactly():
    instance = random_instance(2, 5, 40)
    first, *quieter = dimmed(evaluate(instance))
    assert first.plan.total_erp_kw == instance.max_erp_kw.sum()
    cuts_db = [10 * np.log10(instance.max_erp_kw / each.plan.erp_kw) for each in quieter]
    assert pytest.approx(np.tile([1.5, 3, 6, 9], (5, 1))) == np.array(cuts_db).T
    assert all(each.people == evaluate(instance, each.plan).people for each in quieter)
