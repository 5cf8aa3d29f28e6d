import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dvbcore import Limits, Plan, carry_limits, carry_plan
from tests.builders import random_instance
from tests.io.broadcast import RECEPTION

BEFORE = random_instance(0, 3)
BEFORE = BEFORE.replace(stations=BEFORE.stations.assign(max_erp_kw=10.0))
# S1 is gone, S2 is weaker, S9 is new, and the order has changed.
AFTER = BEFORE.replace(
    stations=BEFORE.stations.assign(id=["S3", "S9", "S2"], max_erp_kw=[10, 5, 2], delay_us=3)
)
PLAN = Plan(BEFORE.station_ids, [1, 4, 8], [10, 20, np.nan])


@pytest.mark.parametrize(("new", "kw", "words"), [("off", 0, "off"), ("full", 5, "at full power")])
def test_a_plan_carries_over_by_id(new, kw, words):
    plan, notes = carry_plan(PLAN, AFTER, new_stations=new)
    assert plan.station_ids == AFTER.station_ids
    assert_array_equal([plan.erp_kw, plan.delay_us], [[8, kw, 2], [3, 3, 20]])
    assert notes == [
        "Removed stations are left out (S1).",
        f"New stations are {words} (S9).",
        "Power is lowered to the new maximum (S2).",
    ]


def test_a_plan_that_fits_needs_no_note():
    plan, notes = carry_plan(PLAN, BEFORE)
    assert (list(plan.erp_kw), notes) == ([1, 4, 8], [])


def test_another_operator_s_stations_stay_as_that_operator_runs_them():
    stations = AFTER.stations.assign(sfn=["foreign", "foreign", ""], max_erp_kw=[50, 5, 2])
    after = AFTER.replace(stations=stations, scenario=AFTER.scenario.replace(reception=RECEPTION))
    plan, _ = carry_plan(Plan.full_power(BEFORE), after, before=BEFORE)
    assert_array_equal([plan.erp_kw, plan.delay_us], [[50, 5, 2], [3, 3, 0]])


def test_limits_carry_over_by_id():
    limits = Limits(
        locked_kw={"S1": 1, "S2": 4},
        keep_on=("S3",),
        must_cover=("T1", "gone"),
        max_total_erp_kw=9,
    )
    assert carry_limits(limits, AFTER) == (
        limits.replace(locked_kw={"S2": 2}, must_cover=("T1",)),
        [
            "Limits on removed stations are dropped (S1).",
            "Locked power is lowered to the new maximum (S2).",
            "Removed testpoints need not be covered (gone).",
        ],
    )


def test_a_station_with_no_power_left_cannot_be_kept_on():
    silent = BEFORE.replace(stations=BEFORE.stations.assign(max_erp_kw=[0, 1, 1]))
    carried, (note,) = carry_limits(Limits(keep_on=("S1", "S2"), keep_off=("S3",)), silent)
    assert carried == Limits(keep_on=("S2",), keep_off=("S3",)) and "S1" in note


def test_patterns_stay_with_their_stations():
    shaped = Plan(PLAN.station_ids, PLAN.erp_kw, PLAN.delay_us, {"S1": [0, 3], "S3": [6, 0, 2]})
    assert carry_plan(shaped, AFTER)[0].attenuation_db == {"S3": (6, 0, 2)}


def test_limits_on_changes_losses_and_regions_carry_over():
    floors = {"North": 90, "South": 80, "*": 70}
    limits = Limits(most_changes=3, keep_served=True, most_people_lost=10, region_percent=floors)
    assert carry_limits(limits, AFTER) == (limits, [])
    carried, (note,) = carry_limits(limits, AFTER, regions=["North"])
    assert carried == limits.replace(region_percent={"North": 90, "*": 70}) and "South" in note
