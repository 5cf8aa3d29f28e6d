"""The broadcast rule against the reference, against simulation, and against its own short cuts."""

import importlib

import numpy as np
import pytest

from dvbcore import Plan, evaluate, save_instance
from dvbcore.coverage import rule_for
from dvbcore.io.formats.plans import plan_document
from dvbcore.studies.stress.fading import Fading
from tests.builders import broadcast_instance

KINDS = [
    {},
    {"aim": "strongest"},
    {"aerial": "omni", "spread_db": 8.1, "location_percent": 70},
    {"networks": True},
    {"networks": True, "aim": "strongest", "spread_db": 3},
]


def random_plan(instance, seed):
    rng, ids = np.random.default_rng(seed), instance.station_ids
    erp_kw = instance.max_erp_kw * rng.choice([0, 0.01, 0.1, 1, 1], len(ids))
    patterns = {name: rng.uniform(0, 15, rng.choice([4, 12, 36])) for name in ids[::5]}
    return Plan(ids, erp_kw, rng.integers(0, 112, len(ids)), patterns)


def simulate(coverage):
    draws = Fading.log_normal(coverage.instance.scenario.reception.spread_db).draws(0, range(2_000))
    return coverage.rule.simulation(coverage.plan, draws)(range(len(coverage.covered))).mean(axis=1)


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_probabilities_agree_with_the_reference(shared, tmp_path, monkeypatch, kind):
    monkeypatch.syspath_prepend(shared / "tools")
    reference = importlib.import_module("check_broadcast")
    instance = broadcast_instance(1, 30, 150, **kind)
    plan = random_plan(instance, 2)
    save_instance(instance, tmp_path / "network")
    network = reference.load(tmp_path / "network")
    expected = reference.location_probability(network, plan_document(plan))
    coverage = evaluate(instance, plan, rule="broadcast")
    assert 0.05 < coverage.covered.mean() < 0.95
    np.testing.assert_allclose(coverage.probability, expected, atol=1e-3)
    required = instance.scenario.reception.location_percent / 100
    assert coverage.covered.tolist() == (expected >= required).tolist()
    # With 2,000 draws on each side, a probability differs by 0.016 at most in the root mean square.
    drawn = reference.location_probability(network, plan_document(plan), draws=2_000)
    assert np.sqrt(np.mean((simulate(coverage) - drawn) ** 2)) < 0.016


@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_simulation_bears_the_sums_out_where_the_window_is_not_in_doubt(kind):
    instance = broadcast_instance(3, 12, 120, **kind)
    system = instance.scenario.system.replace(guard_us=2_000, threshold_db=25)
    instance = instance.replace(scenario=instance.scenario.replace(system=system))
    coverage = evaluate(instance, random_plan(instance, 4), rule="broadcast")
    simulated = simulate(coverage)
    assert simulated.mean() == pytest.approx(coverage.probability.mean(), abs=0.015)
    assert np.abs(simulated - coverage.probability).mean() < 0.02


@pytest.mark.parametrize("name", ["paper", "broadcast"])
@pytest.mark.parametrize("kind", KINDS, ids=str)
def test_trying_one_station_gives_what_judging_the_whole_plan_does(name, kind):
    instance = broadcast_instance(5, 20, 200, **kind)
    rule, plan = rule_for(instance, name), random_plan(instance, 6)
    trial = rule.trial(plan, instance.population, moves_delays=True)
    for s, station_id in enumerate(instance.station_ids):
        own_us, most_kw = plan.delay_us[s], instance.max_erp_kw[s]
        for erp_kw, delay_us in ((0.0, own_us), (most_kw, own_us), (most_kw / 4, 150.0)):
            changed = plan.with_station(station_id, erp_kw=erp_kw, delay_us=delay_us)
            assert (trial.covered_if(s, erp_kw, delay_us) == rule.covered(changed)).all()


def test_what_only_the_broadcast_rule_reads_changes_its_key_and_not_the_fingerprint():
    instance = broadcast_instance(0, 6, 60)
    reception = instance.scenario.reception
    variants = [
        instance,
        instance.replace(interfering_dbuvm=instance.interfering_dbuvm + 3),
        instance.replace(stations=instance.stations.assign(channel=list("112233"))),
        instance.replace(testpoints=instance.testpoints.assign(aim="S1")),
        instance.replace(
            scenario=instance.scenario.replace(reception=reception.replace(noise_dbuvm=35))
        ),
        instance.replace(
            scenario=instance.scenario.replace(reception=reception.replace(aerial="omni"))
        ),
    ]
    coverages = [evaluate(each, rule="broadcast") for each in variants]
    assert len({coverage.rule.key for coverage in coverages}) == len(variants)
    assert len({coverage.expected_percent for coverage in coverages}) == len(variants)
    assert {each.fingerprint for each in variants} == {instance.fingerprint}
