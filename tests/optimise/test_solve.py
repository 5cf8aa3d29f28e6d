"""What the front door promises, whatever the method."""

import numpy as np
import pytest

from dvbcore import InputError, Limits, Plan, SolveOptions, Uncertainty, evaluate, solve
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.monitor import InvalidBoundError, Monitor
from tests.builders import crowded_instance, random_instance, two_rivals

METHODS = ["fast", "matheuristic", "exact"]


@pytest.fixture(scope="module")
def network():
    return crowded_instance(2, 40, 400)


@pytest.mark.parametrize("method", METHODS)
def test_a_cancelled_run_returns_its_best_plan(network, method):
    reports = []
    result = solve(
        network,
        SolveOptions(method=method, time_limit=600),
        on_progress=lambda progress: progress.best and reports.append(progress.best),
        cancelled=lambda: len(reports) >= 2,
    )
    assert result.status == "cancelled"
    assert result.coverage_percent == evaluate(network, result.plan).percent
    assert result.coverage_percent >= reports[-1].coverage_percent >= evaluate(network).percent
    assert (np.diff([point.coverage_percent for point in result.trace]) >= 0).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_time_limit_is_the_status_of_a_run_without_a_proof(network, method):
    result = solve(network, SolveOptions(method=method, time_limit=0.3))
    assert result.status == "time_limit"
    assert result.coverage_percent < result.bound_percent <= 100


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("field_dbuvm", [np.nan, 80.0], ids=["nobody", "everybody"])
def test_covering_all_in_reach_is_a_proof(method, field_dbuvm):
    instance = random_instance(0, 1, 5).replace(field_dbuvm=np.full((5, 1), field_dbuvm))
    result = solve(instance, SolveOptions(method=method))
    assert result.status == "optimal"
    assert result.coverage_percent == result.bound_percent == (100 if field_dbuvm == 80 else 0)


@pytest.mark.parametrize("method", ["matheuristic", "exact"])
def test_other_methods_keep_a_plans_delays_and_say_so(method):
    instance = random_instance(3)
    start = Plan.full_power(instance).with_station("S2", delay_us=17)
    result = solve(instance, SolveOptions(method=method, iterations=1, delays={}), start=start)
    assert result.plan.delay_us.tolist() == [0, 17, 0, 0]
    assert any("delays as fixed" in note for note in result.notes)


def test_a_nominal_run_ignores_the_bands(network):
    result = solve(network, SolveOptions(iterations=5, nominal=True))
    nominal = evaluate(network, result.plan, uncertainty=Uncertainty()).percent
    assert result.coverage_percent == nominal > evaluate(network, result.plan).percent


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (Limits(keep_on=["S1"], keep_off=["S1"]), "S1 is kept both on and off"),
        (Limits(locked_kw={"S1": 0.1}, keep_off=["S1"]), "S1 is kept off, but locked"),
        (Limits(locked_kw={"S1": 99}), "S1 is locked at 99 kW"),
        (Limits(locked_kw={"S2": 0.4}, max_total_erp_kw=0.3), r"capped at 0.3 kW.*\(S2\) need 0.4"),
        (Limits(keep_off=["S9"]), "no station S9"),
        (Limits(must_cover=["T99"]), "no testpoint T99"),
        (Limits(must_cover=["T1"], max_total_erp_kw=0), "T1 must be covered.*capped at 0 kW"),
    ],
)
def test_limits_that_conflict_are_named(limits, message):
    with pytest.raises(InputError, match=message):
        solve(random_instance(0), SolveOptions(limits=limits))


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        (Limits(keep_on=["north"], keep_off=["north"]), "station north “Hill” is kept both"),
        (Limits(keep_on=["south"], keep_off=["south"]), "station south is kept both"),
        (Limits(locked_kw={"north": 1}, max_total_erp_kw=0.5), "(north “Hill”) need 1 kW"),
        (
            Limits(must_cover=["north"], keep_off=["north"]),
            "testpoint north “Upton” must be covered, but no plan covers it with north “Hill” kept",
        ),
        (
            Limits(must_cover=["north", "south"], max_total_erp_kw=0),
            "north “Upton”, south “Downton” must be covered, but no plan covers any of them with",
        ),
        (
            Limits(must_cover=["north", "south"]),
            "north “Upton”, south “Downton” must be covered, but no plan covers them all. Ease",
        ),
    ],
)
def test_a_conflict_gives_names_beside_ids(limits, message):
    rivals = two_rivals(own_dbuvm=60.0, other_dbuvm=49.0)
    named = rivals.replace(
        stations=rivals.stations.assign(name=["Hill", "south"]),
        testpoints=rivals.testpoints.assign(name=["Upton", "Downton"]),
    )
    with pytest.raises(InputError) as refusal:
        solve(named, SolveOptions(method="exact", iterations=100, limits=limits))
    assert message in str(refusal.value)


def test_testpoints_that_cannot_both_be_covered_are_reported():
    rivals = two_rivals(own_dbuvm=60.0, other_dbuvm=49.0)
    options = SolveOptions(iterations=10, limits=Limits(must_cover=["north", "south"]))
    result = solve(rivals, options)
    assert result.unmet == ("south",)
    assert result.status != "optimal"
    assert any("covers testpoint south" in note for note in result.notes)


def test_under_a_cap_continuous_power_reaches_further_than_the_levels():
    instance = random_instance(0, 1, 2).replace(field_dbuvm=np.array([[60.0], [47.0]]))
    instance = instance.replace(stations=instance.stations.assign(max_erp_kw=1.0))
    options = SolveOptions(method="exact", limits=Limits(max_total_erp_kw=0.9))
    continuous = options.replace(exact={"formulation": "big-m", "power": "continuous"})
    assert solve(instance, options).bound_percent < 100
    assert solve(instance, continuous).coverage_percent == 100


def test_stations_that_cannot_go_down_alone_go_down_together():
    # At 1 kW each is 40 dB over the noise and 21 dB over its rival. 12 dB lower, 0.2 dB is left.
    result = solve(two_rivals(own_dbuvm=70.0, other_dbuvm=49.0), SolveOptions(method="exact"))
    assert result.coverage_percent == 100
    assert result.plan.erp_kw == pytest.approx([10**-1.2, 10**-1.2])


def test_a_bound_under_the_best_plan_is_a_fault_and_never_a_proof(network):
    problem = build_problem(network, SolveOptions())
    monitor = Monitor(problem, SolveOptions(), problem.start)
    with pytest.raises(InvalidBoundError):
        monitor.tighten(monitor.people - 1)

    monitor = Monitor(problem, SolveOptions(), problem.start)
    monitor.tighten(monitor.people + 1)
    with pytest.raises(InvalidBoundError):
        monitor.offer(solve(network, SolveOptions(iterations=3)).plan)
