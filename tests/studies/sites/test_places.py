import dataclasses

import numpy as np
import pandas as pd
import pytest

from dvbcore import InputError, SiteOptions, add_site, load_instance, suggest_sites
from dvbcore.geography.backdrop import on_land
from dvbcore.model.geometry import distance_km
from dvbcore.samples import sample_path
from dvbcore.studies.sites.high_ground import candidate_places
from tests.io.broadcast import over_hills


def least_gap_km(places, stations):
    everything = pd.concat([places, stations])
    lat, lon = (places[name].to_numpy()[:, None] for name in ("lat", "lon"))
    km = distance_km(lat, lon, everything["lat"].to_numpy(), everything["lon"].to_numpy())
    return np.sort(km, axis=1)[:, 1].min()


def test_candidates_are_high_dry_apart_and_near_the_unserved(tmp_path):
    network, unserved = over_hills(tmp_path), np.array([False, True, False])
    high = network.terrain.levels > 2 * 280
    terrain = dataclasses.replace(network.terrain, sea=high)
    found = candidate_places(network.replace(terrain=terrain), unserved, 3)
    lat, lon = found["lat"].to_numpy(), found["lon"].to_numpy()
    heights_m = terrain.heights_at(lat, lon)
    assert len(found) == 3
    assert 280 >= heights_m[0] >= heights_m[1] >= heights_m[2] > 240
    assert distance_km(lat, lon, *network.testpoints.loc[1, ["lat", "lon"]]).max() < 4.01
    assert least_gap_km(found, network.stations) >= 2


def test_without_terrain_candidates_stand_on_land_beside_the_unserved():
    network = load_instance(sample_path("small-marche"))
    unserved = network.population > 20_000
    found = candidate_places(network, unserved, 12)
    lat, lon = (network.testpoints[name].to_numpy()[unserved, None] for name in ("lat", "lon"))
    km = distance_km(lat, lon, found["lat"].to_numpy(), found["lon"].to_numpy())
    assert km.min(axis=0) == pytest.approx(np.full(12, 1.5), abs=0.01)
    assert len(set(km.argmin(axis=0))) > 8
    assert on_land(found["lat"].to_numpy(), found["lon"].to_numpy()).all()
    assert candidate_places(network, unserved & False, 12).empty


def test_sites_beyond_the_terrain_are_left_out_of_a_list_and_refused_alone(tmp_path):
    network = over_hills(tmp_path, max_erp_kw=1e-6)
    listed = pd.DataFrame({"id": ["S0", "far"], "name": ["", "Far"], "lat": [46.15, 60], "lon": 10})
    found = suggest_sites(network, 2, SiteOptions(), candidates=listed)
    assert [site.id for site in found.sites] == ["N1"]
    assert found.sites[0].name
    assert any("left out: Far" in note for note in found.notes)
    with pytest.raises(InputError, match=r"does not reach 60\.0000, 10\.0000"):
        add_site(network, 60, 10)
