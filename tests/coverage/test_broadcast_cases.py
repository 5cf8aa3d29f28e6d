"""The broadcast rule on one place, where the answer can be worked out by hand."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from dvbcore import InputError, Instance, Plan, Reception, Scenario, System, evaluate
from dvbcore.coverage import Reason
from dvbcore.model.geometry import KM_PER_DEGREE

PHI = NormalDist().cdf
GUARD_US, EDGE_US, SYMBOL_US = 112, 77, 3584  # an equaliser of 266 µs leaves 77 on either side
LOUD = 120  # dB over the noise, which then plays no part


def place(fields_db, *, bearings=None, raised_db=None, mhz=650, aim="", settings=None, **columns):
    """Stations 10 km from one testpoint on the equator. Fields are over the noise; δ is 20 dB."""
    angles = np.radians(bearings or [0] * len(fields_db))
    stations = pd.DataFrame(
        {
            "id": list("ABCD"[: len(fields_db)]),
            "lat": 10 / KM_PER_DEGREE * np.cos(angles),
            "lon": 10 / KM_PER_DEGREE * np.sin(angles),
            "max_erp_kw": 1.0,
            **columns,
        }
    )
    reception = Reception(noise_dbuvm=0, symbol_us=SYMBOL_US, equaliser_us=266, **settings or {})
    system = System(frequency_mhz=mhz, threshold_db=20, guard_us=GUARD_US, noise_dbuvm=9)
    return Instance(
        Scenario(system=system, reception=reception),
        stations,
        pd.DataFrame({"id": ["here"], "lat": 0.0, "lon": 0.0, "population": 10, "aim": aim}),
        np.array([fields_db], float),
        None if raised_db is None else np.array([raised_db], float),
    )


def judged(instance, plan=None):
    return evaluate(instance, plan, rule="broadcast")


@pytest.mark.parametrize(("over_db", "covered"), [(0, False), (9.0, False), (9.1, True)])
def test_one_signal_needs_9_db_for_95_per_cent_of_locations(over_db, covered):
    coverage = judged(place([20 + over_db]))
    assert coverage.probability[0] == pytest.approx(PHI(over_db / 5.5), abs=1e-6)
    assert coverage.expected_percent == pytest.approx(100 * coverage.probability[0])
    assert coverage.covered[0] == covered
    assert coverage.reason[0] == (Reason.COVERED if covered else Reason.TOO_WEAK)
    assert (coverage.server[0], coverage.interferer[0]) == (0, -1)


@pytest.mark.parametrize(("over_db", "covered"), [(0, False), (12.7, False), (12.9, True)])
def test_against_one_interferer_it_needs_12_8_db(over_db, covered):
    coverage = judged(place([LOUD, LOUD - 20 - over_db], delay_us=[0, 500]))
    assert coverage.probability[0] == pytest.approx(PHI(over_db / 5.5 / 2**0.5), abs=1e-5)
    assert coverage.reason[0] == (Reason.COVERED if covered else Reason.SELF_INTERFERENCE)
    assert (coverage.server[0], coverage.interferer[0]) == (0, 1)


@pytest.mark.parametrize(
    ("lag_us", "beyond_us"),
    [
        (GUARD_US, 0),
        (GUARD_US + 10, 10),
        (GUARD_US + EDGE_US, EDGE_US),
        (GUARD_US + EDGE_US + 0.01, None),
        (-10, 10),
        (-EDGE_US, EDGE_US),
        (-EDGE_US - 0.01, None),
    ],
)
def test_an_echo_at_each_edge(lag_us, beyond_us):
    # 35 dB down, it is too weak for the window to open on it.
    coverage = judged(place([LOUD, LOUD - 35], delay_us=[0, lag_us]))
    share = 0 if beyond_us is None else (1 - beyond_us / SYMBOL_US) ** 2
    assert coverage.signals(0).set_index("id")["useful_share"]["B"] == pytest.approx(share)
    echo = 10 ** ((LOUD - 35) / 10)
    ratio = (10 ** (LOUD / 10) + share * echo) / (1 + (1 - share) * echo)
    assert coverage.nominal_sir_db[0] == pytest.approx(10 * np.log10(ratio), abs=1e-4)


def test_the_window_opens_on_an_early_signal_within_30_db():
    assert judged(place([LOUD, LOUD - 29], delay_us=[0, -100])).interferer[0] == -1
    assert judged(place([LOUD, LOUD - 31], delay_us=[0, -100])).interferer[0] == 1


@pytest.mark.parametrize(
    ("options", "loss_db"),
    [
        ({"bearings": [0, 20]}, 0),
        ({"bearings": [0, 40]}, 8),
        ({"bearings": [350, 30]}, 8),
        ({"bearings": [0, 180]}, 16),
        ({"bearings": [0, 180], "mhz": 200}, 12),
        ({"bearings": [0, 0], "polarisation": ["H", "V"]}, 16),
        ({"bearings": [0, 180], "polarisation": ["horizontal", "v"]}, 16),
        ({"bearings": [0, 0], "polarisation": ["H", ""]}, 0),
        ({"bearings": [0, 180], "polarisation": ["H", "V"], "settings": {"aerial": "omni"}}, 0),
    ],
)
def test_the_aerial_discriminates_by_angle_or_else_by_polarisation(options, loss_db):
    coverage = judged(place([LOUD, LOUD - 10], delay_us=[0, 500], **options))
    assert coverage.nominal_sir_db[0] == pytest.approx(10 + loss_db, abs=1e-3)


def test_a_signal_helps_at_its_median_and_interferes_at_one_per_cent_of_time():
    raised = place([LOUD, LOUD - 40], raised_db=[LOUD + 9, LOUD - 33], delay_us=[0, 500])
    assert judged(raised).nominal_sir_db[0] == pytest.approx(33, abs=1e-3)
    assert judged(raised.replace(interfering_dbuvm=None)).nominal_sir_db[0] == pytest.approx(
        40, abs=1e-3
    )
    only_raised = place([LOUD, np.nan], raised_db=[np.nan, LOUD - 33], delay_us=[0, 500])
    assert judged(only_raised).nominal_sir_db[0] == pytest.approx(33, abs=1e-3)


def test_an_aerial_stays_on_a_station_that_goes_off_until_it_is_turned():
    instance = place([60, 35], bearings=[0, 180])
    plan = Plan.full_power(instance).with_station("A", erp_kw=0)
    fixed = judged(instance, plan)
    assert fixed.probability[0] == pytest.approx(PHI((35 - 16 - 20) / 5.5), abs=1e-6)
    assert fixed.people_by_reason[Reason.AERIAL_AIM] == 10
    for turned in ({"settings": {"aim": "strongest"}}, {"aim": "B"}):
        coverage = judged(place([60, 35], bearings=[0, 180], **turned), plan)
        assert coverage.probability[0] == pytest.approx(PHI(15 / 5.5), abs=1e-6)


def test_another_channel_is_not_heard_and_another_network_only_interferes():
    assert judged(place([50, 45], channel=["23", "26"])).nominal_sir_db[0] == pytest.approx(50)
    for sfn, fields in ((["a", "b"], [LOUD, LOUD - 5]), (["", "Foreign"], [LOUD, LOUD + 5])):
        coverage = judged(place(fields, channel=["23", "23.0"], sfn=sfn))
        assert coverage.nominal_sir_db[0] == pytest.approx(fields[0] - fields[1], abs=1e-3)
        assert (coverage.server[0], coverage.reason[0]) == (0, Reason.OTHER_NETWORK)


def test_a_foreign_station_alone_serves_nobody():
    assert judged(place([LOUD, np.nan], sfn=["foreign", ""])).probability[0] == 0


def test_a_testpoints_own_noise_keeps_its_distance_from_the_systems():
    instance = place([40])
    noisy = instance.replace(testpoints=instance.testpoints.assign(noise_dbuvm=9 + 6))
    assert judged(noisy).nominal_sir_db[0] == pytest.approx(34)


def test_with_no_spread_a_place_is_served_or_it_is_not():
    steady = {"spread_db": 0}
    assert [judged(place([db], settings=steady)).probability[0] for db in (19.9, 20.1)] == [0, 1]


@pytest.mark.parametrize("rule", ["paper", "broadcast"])
def test_both_rules_apply_a_plans_pattern_towards_the_testpoint(rule):
    instance = place([60], bearings=[225])  # so the testpoint lies north-east of the station
    plan = Plan.full_power(instance).with_station("A", attenuation_db=[2, 10, 0, 0])
    before, after = (evaluate(instance, each, rule=rule).nominal_sir_db[0] for each in (None, plan))
    assert before - after == pytest.approx(6, abs=1e-3)


def test_the_papers_rule_says_what_it_ignores():
    instance = place([50, 45], channel=["23", "26"])
    assert "ignores channel" in evaluate(instance).rule.assumptions()
    assert not evaluate(place([50, 45])).rule.notes()


def test_a_network_without_reception_settings_is_told_how_to_get_them():
    instance = place([50])
    with pytest.raises(InputError, match=r"needs a \[reception\] table.*dvbplan reception"):
        judged(instance.replace(scenario=instance.scenario.replace(reception=None)))
