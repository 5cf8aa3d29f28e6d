"""The fast method under the broadcast rule."""

import itertools

import numpy as np
import pytest

from dvbcore import InputError, Limits, Plan, SolveOptions, evaluate, solve
from dvbcore.io.formats.plans import plan_document, result_from_document
from tests.builders import broadcast_instance

BRIEF = SolveOptions(rule="broadcast", iterations=40)


def percent(instance, plan):
    return evaluate(instance, plan, rule="broadcast").percent


def best(instance, delays=(0,)):
    foreign = instance.stations.get("sfn", [""] * len(instance.stations))
    choices = [
        [(kw, 0)]
        if sfn == "foreign"
        else list(itertools.product(kw * instance.scenario.power.fractions(), delays))
        for kw, sfn in zip(instance.max_erp_kw, foreign, strict=True)
    ]
    plans = (
        Plan(instance.station_ids, *zip(*each, strict=True)) for each in itertools.product(*choices)
    )
    return max(percent(instance, plan) for plan in plans)


@pytest.mark.parametrize(
    "kind", [{}, {"aim": "strongest"}, {"aerial": "omni"}, {"networks": True}], ids=str
)
@pytest.mark.parametrize("seed", range(2))
def test_it_finds_the_optimum_of_tiny_networks(seed, kind):
    instance = broadcast_instance(seed, 4, 30, **kind)
    result = solve(instance, BRIEF)
    assert result.coverage_percent == percent(instance, result.plan)
    assert result.coverage_percent == pytest.approx(best(instance))


@pytest.mark.parametrize("seed", range(3))
def test_powers_and_delays_together_reach_the_enumerated_optimum(seed):
    instance = broadcast_instance(seed, 3, 30)
    instance = instance.replace(
        scenario=instance.scenario.replace(power={"step_db": 6, "range_db": 6})
    )
    result = solve(instance, BRIEF.replace(iterations=120, delays={"most_us": 100, "step_us": 50}))
    assert result.coverage_percent == pytest.approx(best(instance, (0, 50, 100)))


def test_it_proves_nothing_and_its_plan_file_says_so():
    instance = broadcast_instance(0, 1, 5).replace(field_dbuvm=np.full((5, 1), 90.0))
    result = solve(instance, BRIEF)
    assert (result.coverage_percent, result.status) == (100, "finished")
    assert not result.has_useful_bound
    document = plan_document(result)
    assert (document["rule"], document["bound_percent"]) == ("broadcast", None)
    assert result_from_document(document).rule == "broadcast"


def test_foreign_stations_never_change_whatever_the_start_plan_did():
    instance = broadcast_instance(1, 14, 100)
    instance = instance.replace(stations=instance.stations.assign(sfn=["foreign"] * 3 + [""] * 11))
    foreign, full = (instance.stations["sfn"] == "foreign").to_numpy(), Plan.full_power(instance)
    start = full.replace(erp_kw=full.erp_kw * ~foreign)
    result = solve(instance, BRIEF.replace(iterations=20, delays={}, patterns=3), start=start)
    changed = result.plan.changed_from(full)
    assert changed.any() and not changed[foreign].any()


def test_a_seed_repeats_on_any_number_of_threads_and_no_power_is_needless():
    instance = broadcast_instance(2, 20, 200)
    options = BRIEF.replace(iterations=30, delays={}, patterns=2)
    one, many = (solve(instance, options.replace(threads=threads)) for threads in (1, 3))
    assert not one.plan.changed_from(many.plan).any()
    assert one.coverage_percent > percent(instance, None) + 5
    for name, erp_kw, most_kw in zip(
        instance.station_ids, one.plan.erp_kw, instance.max_erp_kw, strict=True
    ):
        for lower_kw in (kw for kw in most_kw * instance.scenario.power.fractions() if kw < erp_kw):
            assert (
                percent(instance, one.plan.with_station(name, erp_kw=lower_kw))
                < one.coverage_percent
            )


def test_a_place_that_no_signal_can_serve_is_named_before_the_search():
    instance = broadcast_instance(0, 2, 3)
    faint = instance.replace(field_dbuvm=np.array([[90, 90], [90, 90], [10.0, 10.0]]))
    with pytest.raises(InputError, match="T3 must be covered"):
        solve(faint, BRIEF.replace(limits=Limits(must_cover=["T3"])))


@pytest.mark.parametrize("method", ["exact", "matheuristic"])
def test_the_milps_take_only_the_papers_rule(method):
    with pytest.raises(InputError, match=f"{method} method takes only the paper's rule"):
        solve(broadcast_instance(0), BRIEF.replace(method=method))


def test_where_nobody_is_in_reach_every_station_goes_off():
    silent = broadcast_instance(0, 2, 5).replace(field_dbuvm=np.full((5, 2), np.nan))
    result = solve(silent, BRIEF)
    assert (result.coverage_percent, result.plan.total_erp_kw) == (0, 0)
