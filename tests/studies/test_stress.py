import dataclasses

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dvbcore.coverage import evaluate
from dvbcore.coverage.paper.draws import band_table, choose_bands
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.scenario import Scenario, System
from dvbcore.model.uncertainty import Band, Uncertainty
from dvbcore.optimise.solve import solve
from dvbcore.studies.estimates import mean_of, quantile_of, share_of
from dvbcore.studies.executors.workers import Running
from dvbcore.studies.findings import stress_verdict
from dvbcore.studies.stress.fading import Fading
from dvbcore.studies.stress.result import StressRequest, plans_to_test
from dvbcore.studies.stress.run import open_stress, run_stress
from tests.builders import random_instance, random_uncertainty
from tests.studies.cases import StopAfter, network, stress_request

HERE = Running(cores=1)


def stressed(instance, fading, plan=None, **settings):
    request = stress_request(instance, plan and {"plan": plan}, fading, **settings)
    return run_stress(instance, request, HERE).plans[0]


def co_sited(field_dbuvm, delays_us=(0,)):
    """Stations of 1 kW in one place, with a threshold of 10 dB over a noise of 0 dBµV/m."""
    field = np.reshape(field_dbuvm, (-1, len(delays_us)))
    stations = pd.DataFrame({"id": [f"S{x}" for x in delays_us], "delay_us": delays_us})
    testpoints = pd.DataFrame({"id": [f"T{t}" for t in range(len(field))], "population": 100})
    return Instance(
        Scenario(system=System(threshold_db=10, guard_us=100, noise_dbuvm=0)),
        stations.assign(lat=45.0, lon=9.0, max_erp_kw=1.0),
        testpoints.assign(lat=45.1, lon=9.0),
        field,
    )


def test_one_station_matches_the_closed_form():
    margins_db = np.array([-9, -3, 0, 2.88, 6, 9.05, 13])
    found = stressed(co_sited(10 + margins_db), Fading.log_normal(5.5), draws=20_000)
    exact = stats.norm.cdf(margins_db / 5.5)
    assert (np.abs(found.probability - exact) < 4 * np.sqrt(exact * (1 - exact) / 20_000)).all()
    assert found.mean.low < 100 * exact.sum() < found.mean.high
    # Places fade on their own, so their variances add up.
    assert found.totals.people.var() == pytest.approx(1e4 * (exact * (1 - exact)).sum(), rel=0.05)
    assert found.lost.value == pytest.approx(100 * (1 - exact[found.promised]).sum(), rel=0.03)


def test_the_receiver_picks_whichever_of_two_rivals_is_stronger_in_the_draw():
    found = stressed(co_sited([100, 100], (0, 500)), Fading.log_normal(5.5), draws=20_000)
    assert found.probability[0] == pytest.approx(2 * stats.norm.sf(10 / (5.5 * 2**0.5)), abs=0.01)


def test_measured_errors_are_drawn_as_they_were_measured():
    found = stressed(co_sited([4, 8, 11, 14, 20]), Fading.measured([-6, -2, 0, 3]), draws=8_000)
    assert found.probability == pytest.approx([0, 0.25, 0.5, 0.75, 1], abs=0.02)


@pytest.mark.parametrize("seed", range(25))
def test_draws_inside_the_bands_never_break_a_robustly_covered_testpoint(seed):
    instance = random_instance(seed, 7, 150, uncertainty=random_uncertainty(seed, 7))
    rng = np.random.default_rng(seed)
    erp_kw = instance.max_erp_kw * rng.choice([0, 0.1, 1, 1], 7)
    plan = Plan(instance.station_ids, erp_kw, rng.uniform(0, 80, 7))
    found = stressed(instance, Fading.within(instance.uncertainty), plan, draws=150)
    assert found.promised.any()
    assert (found.probability[found.promised] == 1).all()


@pytest.mark.parametrize("bands", [Uncertainty.gamma(2, 3, "db"), Uncertainty.paper()])
def test_draws_inside_the_bands_do_break_what_is_covered_only_nominally(bands):
    instance = random_instance(2, 12, 1_500, uncertainty=bands)
    found = stressed(instance, Fading.within(bands), draws=400)
    exposed = evaluate(instance, uncertainty=Uncertainty()).covered & ~found.promised
    assert exposed.sum() > 20
    assert (found.probability[exposed] < 1).mean() > 0.85


@pytest.mark.parametrize("signals", [3, 6, 9])
def test_every_draw_keeps_the_least_and_greatest_counts(signals):
    bands = [
        Band(deviation=-10, min=3),
        Band(deviation=0, min=1),
        Band(deviation=10, min=2, max=3),
        Band(deviation=30, max=1),
    ]
    table = band_table(Uncertainty(bands=bands), 9)
    order, band, seen = np.arange(signals), np.zeros(signals, np.int64), set()
    for key in np.arange(300, dtype=np.uint64):
        choose_bands(key, order.astype(np.uint16), order, 9, table, np.zeros(4, np.int64), band)
        counts = np.bincount(band, minlength=4)
        assert (counts <= [9, 9, 3, 1]).all()
        assert np.maximum([1, 3, 2, 0] - counts, 0).sum() <= 9 - signals
        seen.add(band[0])
    assert seen == {0, 1, 2, 3}


def test_with_no_spread_every_draw_is_the_nominal_coverage():
    instance = network()
    plan = Plan.full_power(instance).with_station("S2", erp_kw=0).with_station("S3", delay_us=40)
    nominal = evaluate(instance, plan, uncertainty=Uncertainty())
    found = stressed(instance, Fading.log_normal(0), plan, draws=3)
    assert found.probability.tolist() == nominal.covered.tolist()


def test_every_plan_meets_the_same_draws():
    instance = network()
    off = Plan.full_power(instance).with_station("S1", erp_kw=0)
    faint = off.with_station("S1", erp_kw=1e-30)
    first, second = run_stress(
        instance, stress_request(instance, {"off": off, "faint": faint}), HERE
    ).plans
    assert first.totals.people.std() > 0
    assert first.lead_over(second) == (0, 0, 0)


def test_draws_depend_on_the_seed_and_not_on_how_they_are_split():
    instance = network()
    few, many, other = (
        stressed(instance, None, draws=draws, seed=seed).totals.people[:120]
        for draws, seed in ((120, 1), (3_000, 1), (120, 2))
    )
    assert few.tolist() == many.tolist() != other.tolist()


def test_a_cancelled_test_resumes_without_repeating_a_batch(tmp_path):
    instance, stop, rest = network(), StopAfter(2), StopAfter(99)
    request = stress_request(instance, draws=230)
    running = Running(tmp_path, cores=1, cancelled=lambda: bool(stop.seen) and stop.cancelled())
    assert run_stress(instance, request, running, stop.watch).draws == 100
    run_stress(instance, request, Running(tmp_path, cores=1), rest.watch)
    assert rest.seen == [2, 3, 4, 5]
    resumed = open_stress(instance, tmp_path).plans[0]
    assert resumed.summary() == run_stress(instance, request, HERE).plans[0].summary()


def test_the_verdict_says_when_the_robust_plan_does_no_better():
    instance = network()
    good = solve(instance, SolveOptions(iterations=6))
    poor = Plan(instance.station_ids, good.plan.erp_kw / 100, good.plan.delay_us)
    results = {"robust": good, "nominal": dataclasses.replace(good, uncertainty=Uncertainty())}

    def verdict(robust, nominal):
        tested = plans_to_test(instance, {"nominal": nominal, "robust": robust}, results)
        request = StressRequest(plans=tested, fading=Fading.log_normal(2), draws=100)
        return stress_verdict(run_stress(instance, request, HERE))

    assert verdict(good.plan, poor).better is True
    for found in (verdict(poor, good.plan), verdict(poor, poor)):
        assert found.better is False
        assert found.words.startswith("The robust plan does no better than the nominal one")
    words = verdict(poor, good.plan).words
    assert "fewer people on average" in words
    assert "Its bad draws are worse" in words


def test_intervals_hold_the_truth_about_95_times_in_100():
    samples = np.random.default_rng(0).normal(50, 3, (600, 300))
    fifth = stats.norm.ppf(0.05, 50, 3)
    for truth, estimates in (
        (50, [mean_of(x, 0, 100) for x in samples]),
        (fifth, [quantile_of(x, 0.05, 0, 100) for x in samples]),
        (0.05, [share_of(int((x < fifth).sum()), 300) for x in samples]),
    ):
        assert 0.93 < np.mean([x.low <= truth <= x.high for x in estimates]) < 0.985


def test_too_many_draws_are_refused():
    with pytest.raises(InputError, match="draws is over the limit"):
        stress_request(network(), draws=10**9)
