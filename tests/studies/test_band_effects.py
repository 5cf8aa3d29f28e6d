import pytest

from dvbcore.coverage import evaluate
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty, in_unit
from dvbcore.studies.sweep.band_effects import band_effects
from tests.builders import random_instance


def test_the_effects_run_from_nominal_to_the_box():
    instance = random_instance(3, 12, 200, uncertainty=Uncertainty.paper())
    effects = band_effects(instance, Plan.full_power(instance))
    assert list(effects.by_gamma) == [0, 1, 2, 3, 4, 5, 10, 12]
    assert effects.by_gamma[0] == evaluate(instance, uncertainty=Uncertainty()).percent
    assert effects.by_gamma[12] == evaluate(instance, uncertainty=Uncertainty.box()).percent
    assert effects.largest_db == pytest.approx(0.969, abs=1e-3)
    assert effects.at_spread_percent < effects.by_gamma[12]
    assert effects.beneficial_gain_points[2] > effects.beneficial_gain_points[12] >= 0


@pytest.mark.parametrize("stations", [1, 2])
def test_the_smallest_networks_have_effects_too(stations):
    instance = random_instance(1, stations)
    assert list(band_effects(instance, Plan.full_power(instance)).by_gamma)[-1] == stations


def test_bands_keep_their_size_in_the_other_unit():
    in_db = in_unit(Uncertainty.paper(), "db")
    assert [band.deviation for band in in_db.bands] == [-0.792, -0.414, 0.458, 0.969]
    assert in_unit(in_db, "percent") == Uncertainty.paper()
    assert in_unit(Uncertainty.box(100), "db") == Uncertainty.box(60, "db")
