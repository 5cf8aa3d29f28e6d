import itertools

import numpy as np
import pytest

from dvbcore import DelayRange, Limits, Plan, SolveOptions, Uncertainty, evaluate, solve
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.fast import surrogate_for
from tests.builders import (
    best_by_enumeration,
    crowded_instance,
    random_instance,
    random_uncertainty,
)

BRIEF = SolveOptions(iterations=40)
WITH_DELAYS = BRIEF.replace(delays=DelayRange())


@pytest.fixture(scope="module")
def network():
    return crowded_instance(1, 25, 300)


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_optimum_of_tiny_networks_under_any_bands(seed):
    instance = random_instance(seed, 5, 25, uncertainty=random_uncertainty(seed, 5))
    result, optimum = solve(instance, BRIEF), best_by_enumeration(instance)
    assert result.coverage_percent == pytest.approx(optimum)
    assert result.coverage_percent == evaluate(instance, result.plan).percent
    assert result.bound_percent >= optimum


@pytest.mark.parametrize("options", [BRIEF, WITH_DELAYS], ids=["powers", "delays"])
def test_a_seed_and_an_iteration_limit_repeat_on_any_number_of_threads(network, options):
    one, many = (solve(network, options.replace(threads=threads)) for threads in (1, 3))
    assert (one.status, one.iterations) == ("iteration_limit", 40)
    assert one.plan.erp_kw.tolist() == many.plan.erp_kw.tolist()
    assert one.plan.delay_us.tolist() == many.plan.delay_us.tolist()


@pytest.mark.parametrize("options", [BRIEF, WITH_DELAYS], ids=["powers", "delays"])
def test_no_station_stays_higher_than_it_needs_to_be(network, options):
    result = solve(network, options.replace(iterations=3))
    fractions = network.scenario.power.fractions()
    for name, erp_kw, most_kw in zip(
        network.station_ids, result.plan.erp_kw, network.max_erp_kw, strict=True
    ):
        assert erp_kw in most_kw * fractions
        for lower_kw in most_kw * fractions[most_kw * fractions < erp_kw]:
            lowered = result.plan.with_station(name, erp_kw=lower_kw)
            assert evaluate(network, lowered).percent < result.coverage_percent


def test_delays_add_coverage_keep_to_their_grid_and_are_each_needed(network):
    powers = solve(network, BRIEF)
    delays = DelayRange(least_us=4, most_us=100, step_us=8)
    result = solve(network, BRIEF.replace(delays=delays), start=powers.plan)
    assert result.coverage_percent > powers.coverage_percent
    assert set(result.plan.delay_us) <= {0, *range(4, 101, 8)}
    for s in np.flatnonzero(result.plan.delay_us):
        undone = result.plan.with_station(network.station_ids[s], delay_us=0)
        assert evaluate(network, undone).percent < result.coverage_percent


def test_delays_that_gain_nothing_stay_as_they_were(network):
    system = network.scenario.system.replace(guard_us=2_000, noise_dbuvm=62)
    roomy = network.replace(
        scenario=network.scenario.replace(system=system),
        stations=network.stations.assign(delay_us=3.25),
    )
    assert set(solve(roomy, WITH_DELAYS).plan.delay_us) == {3.25}


@pytest.mark.parametrize("seed", range(4))
def test_powers_and_delays_together_reach_the_enumerated_optimum(seed):
    instance = random_instance(seed, 3, 25, uncertainty=Uncertainty.gamma(1), range_db=6)
    optimum = max(
        best_by_enumeration(instance.replace(stations=instance.stations.assign(delay_us=delays)))
        for delays in itertools.product([0, 50, 100], repeat=3)
    )
    result = solve(instance, SolveOptions(iterations=80, delays={"most_us": 100, "step_us": 50}))
    assert result.coverage_percent == pytest.approx(optimum)
    assert result.bound_percent >= optimum


@pytest.mark.parametrize("seed", range(8))
def test_it_honours_limits_and_reaches_their_optimum(seed):
    instance = random_instance(seed, 5, 25, uncertainty=Uncertainty.gamma(1))
    limits = Limits(locked_kw={"S1": 0.3}, keep_on=["S2"], keep_off=["S3"], max_total_erp_kw=3)
    rare = ~evaluate(instance, solve(instance, BRIEF.replace(limits=limits)).plan).covered
    for name in np.array(instance.testpoint_ids)[rare]:
        if best_by_enumeration(instance, limits.replace(must_cover=[name])) is not None:
            limits = limits.replace(must_cover=[name])
    result = solve(instance, BRIEF.replace(limits=limits))
    erp_kw = result.plan.erp_kw
    assert (erp_kw[0], erp_kw[1] > 0, erp_kw[2], erp_kw.sum() <= 3) == (0.3, True, 0, True)
    assert not result.unmet
    assert result.coverage_percent == pytest.approx(best_by_enumeration(instance, limits))


@pytest.mark.parametrize("steps_done", range(3))
def test_making_the_surrogate_stops_before_or_after_any_of_its_steps(network, steps_done):
    polls = itertools.count()
    assert surrogate_for(build_problem(network, BRIEF), lambda: next(polls) >= steps_done) is None


def test_it_never_ends_below_its_start(network):
    good = solve(network, SolveOptions(iterations=150))
    again = solve(network, SolveOptions(iterations=1, seed=5), start=good.plan)
    assert again.coverage_percent >= good.coverage_percent
    assert good.coverage_percent > evaluate(network, Plan.full_power(network)).percent + 10
