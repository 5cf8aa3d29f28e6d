import numpy as np
import pytest

from dvbcore.errors import InputError
from dvbcore.model.propagation import Propagation
from dvbcore.radio.fields import compute_fields
from dvbcore.radio.hata import hata_loss_db
from dvbcore.radio.shadowing import shadowing_db
from tests.geography.rasters import write_raster
from tests.radio.networks import SYSTEM, free_space_dbuvm, masts, over_terrain, points_north


@pytest.mark.parametrize(
    ("environment", "loss_db"),
    [("city", 161.64), ("urban", 161.63), ("suburban", 151.69), ("open", 133.12)],
)
def test_hata_by_hand_at_900_mhz_30_m_and_10_km(environment, loss_db):
    assert hata_loss_db(np.array(10.0), 900, 30, 1.5, environment) == pytest.approx(
        loss_db, abs=0.01
    )


@pytest.mark.parametrize("frequency_mhz", [20, 200, 650, 20_000])
@pytest.mark.parametrize(("antenna_m", "receiver_m"), [(0.5, 0.5), (100, 10), (20_000, 3_000)])
def test_hata_stays_sane_beyond_its_range(frequency_mhz, antenna_m, receiver_m):
    lengths_km = np.geomspace(0.1, 20_000, 300)
    loss_db = hata_loss_db(lengths_km, frequency_mhz, antenna_m, receiver_m, "open")
    assert (np.diff(loss_db) > 0).all()
    assert (loss_db >= 32.44 + 20 * np.log10(frequency_mhz * lengths_km)).all()


def test_what_is_assumed_or_out_of_range_is_reported():
    stations = masts(3, antenna_height_m=[np.nan, 40, 300])
    field, warnings, _ = compute_fields(stations, points_north(0, 10, 120), SYSTEM, Propagation())
    np.testing.assert_array_equal(field[:, 0], field[:, 1])
    assert field[0, 2] == pytest.approx(free_space_dbuvm(0.1), abs=0.01)
    for words in ("S0, so 40 m", "extrapolated: S2", "3 of 9 paths are under 1 km", "over 100 km"):
        assert any(words in warning for warning in warnings), words


def test_a_weak_signal_is_dropped_unless_its_station_is_strong():
    stations = masts(3, max_erp_kw=[0, 1, 1_000])
    field = compute_fields(stations, points_north(50, 500), SYSTEM, Propagation()).field_dbuvm
    assert np.isnan(field).tolist() == [[False] * 3, [True, True, False]]


def test_shadowing_has_its_spread_and_is_smooth():
    lat, lon = np.random.default_rng(0).uniform(30, 50, (2, 20_000))
    settings = Propagation(shadowing_db=5.5, shadowing_km=10)
    shadow_db = shadowing_db("S", lat, lon, settings)
    assert (shadow_db.mean(), shadow_db.std()) == pytest.approx((0, 5.5), abs=0.2)
    assert np.corrcoef(shadow_db, shadowing_db("S", lat + 0.01, lon, settings))[0, 1] > 0.95
    assert abs(np.corrcoef(shadow_db, shadowing_db("other", lat, lon, settings))[0, 1]) < 0.1


def test_shadowing_rests_on_the_seed_and_not_on_the_rows():
    stations, points = masts(3), points_north(5, 15, 40)
    settings = Propagation(shadowing_db=5.5, seed=1)
    field = compute_fields(stations, points, SYSTEM, settings).field_dbuvm
    turned = compute_fields(stations[:0:-1], points[::-1], SYSTEM, settings).field_dbuvm
    np.testing.assert_array_equal(turned, field[::-1, :0:-1])
    other = compute_fields(stations, points, SYSTEM, settings.replace(seed=2)).field_dbuvm
    assert (other != field).all()


def test_progress_runs_to_one_and_can_cancel():
    shares = []
    compute_fields(masts(4), points_north(5), SYSTEM, Propagation(), on_progress=shares.append)
    assert shares == [0, 0.25, 0.5, 0.75, 1]

    def cancel(share):
        if share > 0:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        compute_fields(masts(4), points_north(5), SYSTEM, Propagation(), on_progress=cancel)


def test_terrain_is_never_silently_ignored(tmp_path):
    hills = write_raster(tmp_path / "hills.tif", np.ones((100, 60)))
    with pytest.raises(InputError, match="Okumura-Hata cannot use terrain"):
        over_terrain([hills], masts(), points_north(5), Propagation())
    made_over_terrain = Propagation(model="longley-rice", terrain_name="hills.tif")
    with pytest.raises(InputError, match="terrain_name"):
        compute_fields(masts(), points_north(5), SYSTEM, made_over_terrain)


def test_the_other_models_keys_are_stored_only_if_set():
    stored = Propagation(roughness_m=30).model_dump()
    assert "climate" not in stored and stored["environment"] == "suburban"
    assert Propagation(**stored) == Propagation(roughness_m=30)
