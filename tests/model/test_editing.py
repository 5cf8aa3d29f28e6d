import numpy as np
import pandas as pd
import pytest

from dvbcore.errors import InputError
from dvbcore.model.propagation import Propagation
from dvbcore.radio.editing import with_scenario, with_stations
from dvbcore.radio.fields import compute_fields
from tests.builders import random_instance

MODEL = Propagation(shadowing_db=4.0)


def predicted(instance):
    system = instance.scenario.system
    return compute_fields(instance.stations, instance.testpoints, system, MODEL).field_dbuvm


def moved(instance):
    return instance.stations.assign(lat=instance.stations["lat"] + [0, 0.2, 0, 0])


def at_200_mhz(instance):
    return instance.scenario.replace(system=instance.scenario.system.replace(frequency_mhz=200))


@pytest.fixture
def modelled():
    instance = random_instance(1)
    scenario = instance.scenario.replace(propagation=MODEL)
    return instance.replace(scenario=scenario, field_dbuvm=predicted(instance))


def test_deleting_and_reordering_keep_each_station_its_own_field():
    instance = random_instance(1)
    edited, _ = with_stations(instance, instance.stations.iloc[[3, 0]].assign(max_erp_kw=7.0))
    np.testing.assert_array_equal(edited.field_dbuvm, instance.field_dbuvm[:, [3, 0]])
    assert edited.max_erp_kw.tolist() == [7, 7]


def test_moved_and_added_stations_are_predicted_again(modelled):
    added = pd.DataFrame([{"id": "New", "lat": 45.3, "lon": 9.5, "max_erp_kw": 1.0}])
    edited, warnings = with_stations(modelled, pd.concat([moved(modelled), added]))
    np.testing.assert_array_equal(edited.field_dbuvm, predicted(edited))
    assert (edited.field_dbuvm[:, 1] != modelled.field_dbuvm[:, 1]).any()
    assert "New" in warnings[0]


def test_a_new_frequency_predicts_every_field_again(modelled):
    edited, _ = with_scenario(modelled, at_200_mhz(modelled))
    np.testing.assert_array_equal(edited.field_dbuvm, predicted(edited))
    assert (edited.field_dbuvm != modelled.field_dbuvm).any()


def test_fields_that_cannot_be_made_again_are_never_left_stale(modelled):
    over_terrain = modelled.scenario.replace(propagation=MODEL.replace(terrain_name="hills.tif"))
    for instance, reason in (
        (random_instance(1), "given as a table"),
        (modelled.replace(scenario=over_terrain), "terrain"),
        (modelled.replace(field_dbuvm=modelled.field_dbuvm - 3), "antenna patterns"),
    ):
        with pytest.raises(InputError, match=f"station S2.*{reason}"):
            with_stations(instance, moved(instance))
        with pytest.raises(InputError, match=f"frequency.*{reason}"):
            with_scenario(instance, at_200_mhz(instance))
