import numpy as np
import pandas as pd
import pytest

from dvbcore import Instance, Plan, Uncertainty, evaluate
from dvbcore.coverage import Reason
from dvbcore.model.scenario import Scenario, System

NOISE = 30.0


def one_mast(over_noise_db, delay_us, testpoints=1):
    """Co-sited 1 kW stations, so that their delays alone set the lags. The threshold is 20 dB."""
    stations = pd.DataFrame({"id": list("ABCD"[: len(delay_us)]), "delay_us": delay_us})
    points = pd.DataFrame({"id": range(testpoints), "lat": np.linspace(45.1, 46, testpoints)})
    return Instance(
        Scenario(system=System(threshold_db=20, guard_us=112, noise_dbuvm=NOISE)),
        stations.assign(lat=45.0, lon=9.0, max_erp_kw=1.0),
        points.assign(lon=9.0, population=1),
        NOISE + np.tile(over_noise_db, (testpoints, 1)),
    )


@pytest.mark.parametrize(("lag_us", "covered"), [(0, True), (112, True), (112.001, False)])
def test_both_ends_of_the_guard_interval_are_useful_at_any_distance(lag_us, covered):
    coverage = evaluate(one_mast([18, 18], [0, lag_us], testpoints=200))
    assert coverage.covered.tolist() == [covered] * 200


def test_an_early_signal_interferes():
    coverage = evaluate(one_mast([30, 60, 60], [0, 50, 150]))
    assert coverage.server[0] == 1
    assert coverage.nominal_sir_db[0] == pytest.approx(10 * np.log10(2e6 / 1001))
    assert coverage.signals(0)["useful"].tolist() == [False, True, True]


def test_the_server_is_never_a_station_that_is_off():
    instance = one_mast([40, 40], [0, 10])
    assert evaluate(instance, Plan.full_power(instance).with_station("A", erp_kw=0)).server[0] == 1


@pytest.mark.parametrize(
    ("over_noise_db", "reason"),
    [
        ([40, 0], Reason.COVERED),
        ([20.5, np.nan], Reason.WORST_CASE_ONLY),
        ([40, 30], Reason.SELF_INTERFERENCE),
        ([19, 10], Reason.TOO_WEAK),
        ([np.nan, np.nan], Reason.TOO_WEAK),
    ],
)
def test_why_a_testpoint_is_not_covered(over_noise_db, reason):
    instance = one_mast(over_noise_db, [0, 200]).with_uncertainty(Uncertainty.gamma(1))
    assert evaluate(instance).reason[0] == reason


def test_gamma_runs_from_nominal_to_the_box():
    instance = one_mast([40, 39, 10, 9], [0, 10, 200, 210])

    def sir(uncertainty):
        return evaluate(instance, uncertainty=uncertainty).worst_sir_db[0]

    by_gamma = [sir(Uncertainty.gamma(gamma, 3, "db")) for gamma in range(5)]
    assert by_gamma[0] == pytest.approx(sir(Uncertainty()))
    assert by_gamma[4] == pytest.approx(sir(Uncertainty.box(3, "db")))
    assert (np.diff(by_gamma) < 0).all()


def test_a_testpoint_may_have_its_own_noise():
    instance = one_mast([25], [0], testpoints=2)
    noisy = instance.replace(testpoints=instance.testpoints.assign(noise_dbuvm=[np.nan, 40]))
    assert evaluate(instance).covered.tolist() == [True, True]
    assert evaluate(noisy).covered.tolist() == [True, False]
