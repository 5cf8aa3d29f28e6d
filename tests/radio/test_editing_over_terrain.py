"""An edited network is the one that a new build would give."""

import numpy as np
import pandas as pd
import pytest

from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.propagation import Propagation
from dvbcore.model.scenario import Scenario
from dvbcore.model.terrain import Terrain
from dvbcore.radio.editing import predict_sites, with_scenario, with_stations
from dvbcore.radio.fields import compute_fields
from dvbcore.radio.patterns import apply_patterns
from tests.geography.rasters import write_raster
from tests.radio.networks import SYSTEM, masts, points_north, terrain_under

NEW = pd.DataFrame([{"id": "New", "lat": 46.3, "lon": 10.1, "max_erp_kw": 1.0}])


def built(scenario, stations, points, terrain):
    fields = compute_fields(
        stations, points, scenario.system, scenario.propagation, terrain=terrain
    )
    apply_patterns(fields, stations, points)
    return Instance(scenario, stations, points, fields[0], fields.interfering_dbuvm, terrain)


def assert_as_built(edited):
    again = built(edited.scenario, edited.stations, edited.testpoints, edited.terrain)
    np.testing.assert_allclose(edited.field_dbuvm, again.field_dbuvm, atol=0.011)
    np.testing.assert_allclose(edited.interfering_dbuvm, again.interfering_dbuvm, atol=0.011)


@pytest.fixture(params=["longley-rice", "p1812"])
def network(request, tmp_path):
    path = write_raster(
        tmp_path / "hills.tif", np.random.default_rng(0).uniform(100, 200, (100, 60))
    )
    stations = masts(3, lon=[9.9, 10, 10.1], pattern_db=["", "10 0 0 0", ""], site_height_m=250.0)
    points = points_north(5, 15, 40).assign(aim=["S0", "S1", ""])
    terrain = Terrain.from_bytes(terrain_under([path], stations, points).terrain.to_bytes())
    propagation = Propagation(model=request.param, terrain_name="hills.tif")
    return built(Scenario(system=SYSTEM, propagation=propagation), stations, points, terrain)


def test_adding_moving_and_raising(network):
    table = network.stations.assign(lat=[45.8, 45.7, 45.8], antenna_height_m=[100, 100, 200])
    edited, notes = with_stations(network, pd.concat([table, NEW]))
    assert_as_built(edited)
    changed = (edited.field_dbuvm[:, :3] != network.field_dbuvm).any(axis=0)
    assert changed.tolist() == [False, True, True]
    assert edited.stations["site_height_m"].isna().tolist() == [False, True, False, True]
    assert "site height of S1" in notes[0]


def test_a_pattern_is_swapped_and_one_left_out_of_the_table_is_kept(network):
    edited, _ = with_stations(network, network.stations.assign(pattern_db=["3", "", ""]))
    assert_as_built(edited)
    np.testing.assert_allclose(edited.field_dbuvm - network.field_dbuvm, [[-3, 10, 0]] * 3)
    kept, _ = with_stations(network, network.stations.drop(columns="pattern_db"))
    assert kept.reception_fingerprint == network.reception_fingerprint


def test_aerials_turn_from_a_station_that_is_removed_or_made_foreign(network):
    edited, notes = with_stations(network, network.stations[1:].assign(sfn=["foreign", ""]))
    assert edited.testpoints["aim"].tolist() == [""] * 3 and "S0, S1" in notes[0]
    np.testing.assert_array_equal(edited.interfering_dbuvm, network.interfering_dbuvm[:, 1:])


def test_a_new_frequency_or_setting_predicts_both_fields_again(network):
    scenario = network.scenario
    for changed in (
        scenario.replace(system=SYSTEM.replace(frequency_mhz=200)),
        scenario.replace(propagation=scenario.propagation.replace(receiver_height_m=2)),
    ):
        assert_as_built(with_scenario(network, changed)[0])


def test_candidates_get_the_columns_that_they_would_as_stations(network):
    fields = predict_sites(network, NEW[["lat", "lon"]])
    edited, _ = with_stations(network, pd.concat([network.stations, NEW]))
    np.testing.assert_array_equal(fields.field_dbuvm, edited.field_dbuvm[:, 3:])
    np.testing.assert_array_equal(fields.interfering_dbuvm, edited.interfering_dbuvm[:, 3:])
    with pytest.raises(InputError, match="outside the terrain"):
        predict_sites(network, NEW.assign(lat=48))
    with pytest.raises(InputError, match="cannot be extended"):
        predict_sites(network.replace(scenario=Scenario(system=SYSTEM)), NEW)


def test_a_model_without_time_percentages_follows_the_networks_own():
    scenario = Scenario(system=SYSTEM, propagation=Propagation())
    network = built(scenario, masts(2), points_north(5, 15, 40), None)
    network = network.replace(interfering_dbuvm=network.field_dbuvm + np.array([[1], [3], [8]]))
    fields = predict_sites(network, masts())
    np.testing.assert_allclose(fields.interfering_dbuvm - fields.field_dbuvm, [[1], [3], [8]])
    assert "estimated" in fields.warnings[-1]
