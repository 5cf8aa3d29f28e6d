import numpy as np
import pytest

import dvbcore
from dvbcore import Band, InputError, Plan, SolveOptions, Uncertainty
from dvbcore.model.scenario import PowerGrid
from tests.builders import random_instance


def test_every_public_name_loads():
    assert all(callable(getattr(dvbcore, name)) for name in dvbcore.__all__)


def test_the_worst_profile_fills_least_counts_and_then_the_worst_bands():
    assert Uncertainty.paper().worst_profile(8).tolist() == [20, 20, 10, 10, 0, 0, -10, -20]
    assert Uncertainty.paper().worst_profile(3).tolist() == [20, -10, -20]


def test_power_levels_are_off_and_whole_steps_under_the_maximum():
    assert PowerGrid(step_db=10, range_db=25).fractions() == pytest.approx([0, 0.01, 0.1, 1])
    assert len(PowerGrid(step_db=0.1, range_db=0.3).fractions()) == 5


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Uncertainty(bands=[{"deviation": 10, "min": 3, "max": 1}]), r"bands\[1\]: min"),
        (lambda: Uncertainty(bands=[{"deviation": 150}]), "band 1 deviates by 150 %"),
        (lambda: Uncertainty(unit="watts"), "unit is 'watts'"),
        (lambda: Uncertainty(bands=[Band(deviation=1)] * 41), "limit of 40"),
        (lambda: PowerGrid(step_db=0.01), "power levels is over the limit"),
        (lambda: SolveOptions(time_limit=float("nan")), "time_limit is nan"),
        (lambda: SolveOptions(timelimit=3), "timelimit is not a known setting"),
        (lambda: SolveOptions(exact={"power": "continuous"}), "exact: cover cuts need"),
    ],
)
def test_a_bad_setting_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_problems_in_both_tables_are_reported_together():
    instance = random_instance(0)
    with pytest.raises(InputError) as caught:
        instance.replace(
            stations=instance.stations.assign(lat=[45, 95, 45, 45], id=["S1", "S2", "S3", "S1"]),
            testpoints=instance.testpoints.assign(population=[-1, *range(11)]),
        )
    assert len(caught.value.problems) == 3
    for part in ("'S1' is used more than once", "lat of 'S2' is 95", "population of 'T1' is -1"):
        assert part in str(caught.value)


def test_least_counts_must_fit_the_stations():
    with pytest.raises(InputError, match="add up to 5, but there are only 4"):
        random_instance(0, uncertainty=Uncertainty(bands=[Band(deviation=-10, min=5)]))


def test_the_fingerprint_follows_the_network_and_not_its_names_or_bands():
    instance = random_instance(0)
    scenario, stations = instance.scenario, instance.stations
    same = [
        instance.with_uncertainty(Uncertainty.paper()),
        instance.replace(stations=stations.assign(name="renamed")),
    ]
    changed = [
        instance.replace(field_dbuvm=instance.field_dbuvm + 0.1),
        instance.replace(stations=stations.assign(max_erp_kw=7.0)),
        instance.replace(stations=stations.assign(delay_us=1.0)),
        instance.replace(testpoints=instance.testpoints.assign(population=1)),
        instance.replace(scenario=scenario.replace(system=scenario.system.replace(guard_us=1))),
        instance.replace(scenario=scenario.replace(system=scenario.system.replace(noise_dbuvm=1))),
    ]
    assert {other.fingerprint for other in same} == {instance.fingerprint}
    assert len({other.fingerprint for other in [instance, *changed]}) == 1 + len(changed)


def test_a_plan_matches_by_id_and_takes_missing_delays_from_the_instance():
    instance = random_instance(0, stations=2)
    instance = instance.replace(stations=instance.stations.assign(delay_us=[5.0, 6.0]))
    plan = Plan(("S2", "S1"), [0.2, 0.1], [np.nan, 9]).aligned(instance)
    assert (plan.erp_kw.tolist(), plan.delay_us.tolist()) == ([0.1, 0.2], [9, 6])
    with pytest.raises(InputError, match=r"(?s)no entry for station S2.*has no station X"):
        Plan(("S1", "X"), [1, 1], [0, 0]).aligned(instance)


def test_bands_read_as_one_sentence():
    assert Uncertainty.paper().describe() == (
        "At each place, up to 2 signals may be 20 % worse than predicted and another 2 may be "
        "10 % worse, while at least 1 signal will be 10 % better than predicted and another 1 "
        "will be 20 % better."
    )
    box = "At each place, every signal may be 3 dB worse than predicted."
    assert Uncertainty.box(3, "db").describe() == box
