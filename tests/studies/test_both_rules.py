import dataclasses

import numpy as np
import pytest

from dvbcore import InputError, Limits, Mode, Plan, SolveOptions, evaluate, solve
from dvbcore.studies.energy.dimming import dimmed
from dvbcore.studies.executors.workers import Running
from dvbcore.studies.findings import stress_finding, sweep_finding
from dvbcore.studies.plans.both_rules import broadcast_check, percent_by_rule
from dvbcore.studies.plans.limits import broken_limits
from dvbcore.studies.plans.outages import outages
from dvbcore.studies.plans.scoreboard import with_baselines
from dvbcore.studies.stress.fading import Fading
from dvbcore.studies.stress.run import open_stress, run_stress
from dvbcore.studies.sweep.levels import reception_levels
from dvbcore.studies.sweep.mode_levels import system_levels
from dvbcore.studies.sweep.result import SweepRequest
from dvbcore.studies.sweep.run import run_sweep
from tests.studies.cases import PATTERN, network, stress_request, sweep_request, with_aerials

NETWORK = with_aerials()
FULL = Plan.full_power(NETWORK)
SHAPED = FULL.with_station("S1", attenuation_db=PATTERN)
BROADCAST = SolveOptions(rule="broadcast", iterations=2)


def broadcast(plan, instance=NETWORK):
    return evaluate(instance, plan, rule="broadcast")


def test_a_plan_that_serves_fewer_is_warned_of_with_those_who_could_turn_their_aerial():
    plan = FULL.replace(erp_kw=FULL.erp_kw * (np.arange(6) == FULL.erp_kw.argmax()))
    check = broadcast_check(NETWORK, plan)
    assert f"{broadcast(FULL).people - broadcast(plan).people:,.0f} fewer people" in check.warning
    reception = NETWORK.scenario.reception.replace(aim="strongest")
    turned = broadcast(
        plan, NETWORK.replace(scenario=NETWORK.scenario.replace(reception=reception))
    )
    by_turning = turned.covered & ~check.after.covered
    assert check.people_by_turning == NETWORK.population[by_turning].sum() > 0
    regained = NETWORK.population[by_turning & check.before.covered].sum()
    assert check.aerial_advice.startswith(f"{regained:,.0f} people would regain service")
    assert broadcast_check(NETWORK, FULL, plan).warning is None
    assert broadcast_check(network(), plan) is None


def test_the_table_of_methods_has_both_rules_and_no_gap_without_a_useful_bound():
    paper = solve(NETWORK, SolveOptions(iterations=2))
    results = {
        "unbounded": dataclasses.replace(paper, status="finished", reach_percent=0.0),
        "proved": dataclasses.replace(paper, status="optimal"),
        "broadcast": solve(NETWORK, BROADCAST),
    }
    table = with_baselines(NETWORK, results, going=False).set_index("plan")
    assert table["gap"].notna().tolist() == [False, False, False, True, False]
    assert table.loc["proved", "broadcast"] == broadcast(paper.plan).percent
    best = results["broadcast"]
    assert table.loc["broadcast", "gain"] == best.coverage_percent - broadcast(FULL).percent
    assert table.loc["broadcast", "under_bands"] == evaluate(NETWORK, best.plan).percent
    assert percent_by_rule(NETWORK, SHAPED) != percent_by_rule(NETWORK, FULL)


@pytest.mark.parametrize("rule", ["paper", "broadcast"])
def test_outages_dimming_and_limits_follow_the_rule_and_keep_patterns(rule):
    for row in outages(NETWORK, SHAPED, rule=rule).itertuples():
        failed = evaluate(NETWORK, SHAPED.with_station(row.id, erp_kw=0), rule=rule)
        assert row.coverage_percent == pytest.approx(failed.percent)
    dimmest = dimmed(evaluate(NETWORK, SHAPED, rule=rule))[-1]
    assert (dimmest.rule_name, dimmest.plan.attenuation_db) == (rule, SHAPED.attenuation_db)
    silent = evaluate(NETWORK, FULL.replace(erp_kw=np.zeros(6)), rule=rule)
    assert broken_limits(silent, Limits(most_changes=5, keep_served=True, most_people_lost=1)) == 3


def test_a_sweep_of_location_probability_judges_each_row_at_its_own():
    request = SweepRequest(levels=reception_levels(NETWORK), options=BROADCAST)
    sweep = run_sweep(NETWORK, request, Running(cores=1))
    assert sweep.table["location_percent"].tolist() == [70, 90, 95, 99]
    assert sweep.table["coverage_percent"].is_monotonic_decreasing
    assert sweep.table["coverage_percent"][0] > sweep.table["coverage_percent"][3]
    assert sweep.table["coverage_percent"][2] == broadcast(sweep.plan(2)).percent
    assert "the broadcast rule" in sweep_finding(sweep)
    with pytest.raises(InputError, match="no location probability"):
        request.replace(options=SolveOptions())
    with pytest.raises(InputError, match="bands play no part"):
        sweep_request(rule="broadcast")


def test_a_sweep_of_the_guard_keeps_the_equaliser_in_step():
    [level] = system_levels(NETWORK, [], [448], Mode(), "broadcast")
    reception = level.applied(NETWORK).scenario.reception
    assert reception.equaliser_us == pytest.approx(Mode(guard="1/8").equaliser_us)


def test_each_row_of_a_gamma_sweep_is_checked_and_keeps_the_limit_on_changes():
    request = sweep_request((0, 1, 2), limits=Limits(most_changes=1))
    sweep = run_sweep(NETWORK, request, Running(cores=1))
    for k, percent in sweep.table["broadcast_percent"].items():
        assert percent == broadcast(sweep.plan(k)).percent
        assert sweep.plan(k).changed_from(FULL).sum() <= 1


def test_the_simulation_checks_the_sums_and_a_stored_test_keeps_patterns(tmp_path):
    fading = Fading.usual(NETWORK, "broadcast")
    request = stress_request(NETWORK, {"shaped": SHAPED}, fading, rule="broadcast", draws=2_000)
    run_stress(NETWORK, request, Running(tmp_path, cores=1))
    stress = open_stress(NETWORK, tmp_path)
    assert stress.of(FULL) is None
    check = stress.of(SHAPED).check
    assert (fading.sigma_db, check.coverage_percent) == (4, broadcast(SHAPED).percent)
    assert check.simulated_expected_percent == pytest.approx(check.expected_percent, abs=2)
    assert f"{check.simulated_coverage_percent:.1f} %" in stress_finding(stress, stress.plans[0])
    assert '"entrants"' in (tmp_path / "study.json").read_text()
    reception = NETWORK.scenario.reception.replace(aerial="omni")
    with pytest.raises(InputError, match="another network"):
        open_stress(
            NETWORK.replace(scenario=NETWORK.scenario.replace(reception=reception)), tmp_path
        )
