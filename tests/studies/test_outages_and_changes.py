import numpy as np
import pytest

from dvbcore import Plan, evaluate
from dvbcore.studies.plans.changes import change_list
from dvbcore.studies.plans.outages import lost_without, outages
from tests.builders import random_instance, random_uncertainty


@pytest.mark.parametrize("seed", range(10))
def test_outages_equal_switching_each_station_off(seed):
    instance = random_instance(seed, 8, 150, uncertainty=random_uncertainty(seed, 8))
    plan = Plan.full_power(instance).with_station("S2", delay_us=30)
    table = outages(instance, plan)
    assert table["people_lost"].is_monotonic_decreasing
    for row in table.itertuples():
        failed = evaluate(instance, plan.with_station(row.id, erp_kw=0))
        assert row.coverage_percent == pytest.approx(failed.percent)
        assert row.people_lost == instance.population[lost_without(instance, plan, row.id)].sum()
        assert (
            row.people_gained - row.people_lost == failed.people - evaluate(instance, plan).people
        )


def test_the_change_list_names_each_kind_of_change():
    instance = random_instance(4, 5, 100)
    before = Plan(instance.station_ids, [0.5, 0, 0.1, 0.5, 0.2], np.zeros(5))
    after = Plan(instance.station_ids, [0, 0.3, 0.2, 0.05, 0.2], [0, 0, 0, 12, 0])
    changes = change_list(instance, before, after)
    assert changes.stations[["id", "change"]].to_numpy().tolist() == [
        ["S1", "switch off"],
        ["S4", "lower and retime"],
        ["S2", "switch on"],
        ["S3", "raise"],
    ]
    assert changes.stations["change_db"][1] == pytest.approx(-10)
    assert changes.people_gained > 0 and changes.people_lost > 0
    assert (
        changes.people_gained - changes.people_lost == changes.after.people - changes.before.people
    )
    assert changes.testpoints["population"].sum() == changes.people_gained + changes.people_lost
    assert change_list(instance, before, before).describe() == "No station changes."
