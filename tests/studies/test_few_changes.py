from itertools import pairwise, permutations

import numpy as np
import pytest

from dvbcore import DelayRange, InputError, Limits, Plan, SolveOptions, evaluate
from dvbcore.figures.charts.changes import (
    changes_curve_chart,
    pattern_change_chart,
    work_order_chart,
)
from dvbcore.studies.changes.curve import allowed_changes, changes_curve
from dvbcore.studies.changes.order import in_order, order_of_work
from dvbcore.studies.changes.repair import replan_without
from dvbcore.studies.energy.search import energy_curve, least_power
from dvbcore.studies.plans.changes import change_list
from dvbcore.studies.tables import changes_curve_rows
from tests.studies.cases import PATTERN, with_aerials

both_rules = pytest.mark.parametrize("rule", ["paper", "broadcast"])


def four_changes(instance):
    plan = Plan.full_power(instance).with_station("S1", erp_kw=0).with_station("S2", delay_us=70)
    plan = plan.with_station("S3", erp_kw=instance.max_erp_kw[2] / 8)
    return plan.with_station("S4", attenuation_db=PATTERN)


def dips_and_shortfall(order):
    people = [order.before.people, *(step.changes.after.people for step in order.steps)]
    return sum(max(0, old - new) for old, new in pairwise(people)), -sum(people)


@both_rules
@pytest.mark.parametrize("seed", range(3))
def test_no_order_of_a_few_changes_dips_less_or_gains_sooner(rule, seed):
    instance = with_aerials(seed)
    plan = four_changes(instance)
    changes = change_list(instance, Plan.full_power(instance), plan, rule=rule)
    order = order_of_work(instance, plan, rule=rule)
    every_order = (in_order(changes, ids) for ids in permutations(["S1", "S2", "S3", "S4"]))
    assert dips_and_shortfall(order) == min(map(dips_and_shortfall, every_order))
    percents = [order.before.percent, *order.table["coverage_percent"]]
    assert percents[-1] == evaluate(instance, plan, rule=rule).percent
    assert order.table["dips"].tolist() == (np.diff(percents) < 0).tolist()
    assert ("dips at no step" in order.describe()) == (not order.table["dips"].any())
    assert len(work_order_chart(order).data) == 1 + order.table["dips"].any()
    for step in order.steps:
        assert step.changes.towns("loses")["people"].sum() == step.changes.people_lost


def test_steps_say_what_to_do_and_the_rest_come_last():
    instance = with_aerials()
    plan = four_changes(instance)
    words = {step.words for step in order_of_work(instance, plan).steps}
    assert {
        "S1: switch off",
        "S2: set the delay to 70 µs",
        "S4: change the antenna pattern",
    } < words
    short = order_of_work(instance, plan, most_steps=2)
    assert [len(step.station_ids) for step in short.steps] == [1, 1, 2]
    assert short.steps[-1].words == "The other 2 changes"
    assert order_of_work(instance, plan, plan).describe() == "No station changes."
    changes = change_list(instance, Plan.full_power(instance), plan)
    assert changes.patterns == {"S4": ((), PATTERN)}
    assert min(pattern_change_chart(changes, "S4").data[0].r) == -max(PATTERN)


@both_rules
def test_the_curve_counts_every_change_from_the_baseline_and_resumes(rule):
    instance = with_aerials()
    today = Plan.full_power(instance).with_station("S5", erp_kw=0.3, attenuation_db=PATTERN)
    options = SolveOptions(iterations=3, rule=rule, delays=DelayRange())
    curve = changes_curve(instance, options, [3, 1, 99], baseline=today)
    assert [*map(allowed_changes, curve)] == [1, 3, 6]
    assert all(x.plan.changed_from(today).sum() <= allowed_changes(x) for x in curve)
    before = evaluate(instance, today, rule=rule)
    percents = list(changes_curve_chart(before, curve).data[0].y)
    assert percents == sorted(percents) and percents[-1] > percents[0]
    assert len(changes_curve_rows(before, curve)) == 3
    resumed = changes_curve(instance, options, [3, 1, 99], baseline=today, solved=curve[:1])
    assert resumed[0] is curve[0]
    assert [x.coverage_percent for x in resumed] == percents[1:]


def test_too_few_changes_for_the_other_limits_are_left_out():
    options = SolveOptions(iterations=2, limits=Limits(keep_off=("S1", "S2")))
    assert [*map(allowed_changes, changes_curve(with_aerials(), options, [1, 2]))] == [2]
    with pytest.raises(InputError, match="Allow more changes"):
        changes_curve(with_aerials(), options, [1])


@both_rules
def test_a_repair_keeps_the_failed_station_off_and_does_not_count_it(rule):
    instance = with_aerials()
    plan = Plan.full_power(instance).with_station("S4", attenuation_db=PATTERN)
    options = SolveOptions(iterations=3, rule=rule, limits=Limits(keep_on=("S1",)))
    repair = replan_without(instance, plan, "S1", 1, options)
    failed = plan.with_station("S1", erp_kw=0)
    assert repair.result.plan.erp_kw[0] == 0
    assert repair.result.plan.changed_from(failed).sum() == 1
    assert repair.result.coverage_percent > evaluate(instance, failed, rule=rule).percent
    assert "Changing 1 other station" in repair.describe()
    with pytest.raises(InputError, match="no station 'S9'"):
        replan_without(instance, plan, "S9")


@both_rules
def test_energy_studies_count_changes_from_the_first_plan(rule):
    instance = with_aerials()
    full = Plan.full_power(instance)
    options = SolveOptions(iterations=2, rule=rule, limits=Limits(most_changes=2))
    curve = energy_curve(instance, options, points=4)
    least = least_power(instance, curve[-1].coverage_percent / 2, options).result
    for result in (*curve, least):
        assert result.plan.changed_from(full).sum() <= 2
        assert result.coverage_percent == evaluate(instance, result.plan, rule=rule).percent
