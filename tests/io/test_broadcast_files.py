"""interfering_field.csv, [reception], and the columns that only the broadcast rule reads."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dvbcore import InputError, load_instance, save_instance
from tests.builders import random_instance
from tests.io.broadcast import over_hills, with_broadcast_data

NAN = np.nan
FILE = "interfering_field.csv"


@pytest.fixture
def folder(tmp_path):
    save_instance(with_broadcast_data(random_instance(1, 2, 3)), tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", ["network", "network.zip"])
def test_broadcast_data_comes_back_to_the_last_bit(tmp_path, name):
    instance = with_broadcast_data(random_instance(1))
    save_instance(instance, tmp_path / name)
    again = load_instance(tmp_path / name)
    assert_array_equal(again.interfering_dbuvm, instance.interfering_dbuvm)
    assert again.broadcast_fingerprint == instance.broadcast_fingerprint
    assert again.fingerprint == random_instance(1).fingerprint


@pytest.mark.parametrize(
    "text",
    [
        "testpoint,S2\nT3,91.5\nT1,90\n",
        "testpoint,S2,S1\nT1,90,\nT2,,\nT3,91.5,\n",
        "Fields at 1 % of time\n\nTestpoint;s2\nT3;91,5\nT1;90\n",
    ],
)
def test_what_is_left_out_is_the_median(folder, text):
    (folder / FILE).write_text(text)
    assert_array_equal(load_instance(folder).interfering_dbuvm, [[NAN, 90], [NAN] * 2, [NAN, 91.5]])


@pytest.mark.parametrize("text", ["testpoint,S1,S2\n", "testpoint\nT1\n", "testpoint,S1\nT1,\n"])
def test_a_table_without_values_is_no_table(folder, text):
    (folder / FILE).write_text(text)
    assert load_instance(folder).interfering_dbuvm is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("testpoint,S1,S9\nT1,90,90\n", "column S9 matches no station"),
        ("testpoint,S1\nT1,90\nT9,90\n", "row T9 matches no testpoint"),
        ("testpoint,S1,S2\nT1,3,4\nT2,3,4\n", "under the median"),
    ],
)
def test_doubtful_contents_are_named(folder, text, words):
    (folder / FILE).write_text(text)
    notes = []
    load_instance(folder, on_note=notes.append)
    assert [note for note in notes if FILE in note and words in note]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "it is empty"),
        ("testpoint,S1\nT1,90\nT2,loud\n", "row 3.*S1 is 'loud'"),
        ("testpoint,S1\nT1,900\n", "'S1' at testpoint 'T1' is 900.*median"),
        ("testpoint,S1\nT1,inf\n", "'S1' at testpoint 'T1' is inf"),
        ("testpoint,S1\nT1,90\nT1,91\n", "row 3.*in row 2 too"),
        ("testpoint,S1,S1\nT1,90,91\n", "S1 has two columns"),
        ("testpoint,T1,T2\nS1,90,91\n", "no column has a station's id"),
        ("testpoint,S1\n1,90\n2,91\n", "no row has a testpoint's id"),
        ("testpoint,S1,S2\nT1,90,91\nT2,9", "cut short"),
    ],
)
def test_a_bad_interfering_table_is_named(folder, text, words):
    (folder / FILE).write_text(text)
    with pytest.raises(InputError, match=f"{FILE}.*{words}"):
        load_instance(folder)


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("scenario.toml", '"rooftop"', '"dish"', "reception.aerial is 'dish'.*'omni'"),
        ("scenario.toml", "symbol_us = 3584.0", "", "reception.symbol_us is missing"),
        ("scenario.toml", "spread_db", "sigma_db", "reception.sigma_db is not a known"),
        ("scenario.toml", "= 95.0", "= 0.95", "reception.location_percent is 0.95"),
        ("scenario.toml", "= 3584.0", "= 3.584", "reception.equaliser_us"),
        ("stations.csv", ",V", ",sideways", "polarisation of S2 is 'sideways'. Write H or V"),
        ("testpoints.csv", ",S1", ",S7", "aim of T1 is 'S7', which is no station's id"),
    ],
)
def test_other_faults_name_their_file_and_key(folder, name, old, new, words):
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=f"{name}: {words}"):
        load_instance(folder)


@pytest.mark.parametrize("name", [FILE, "Interfering_Field.csv"])
def test_saving_over_a_folder_leaves_no_stale_table(folder, name):
    (folder / FILE).rename(folder / name)
    save_instance(random_instance(2, 2, 3), folder)
    assert load_instance(folder).interfering_dbuvm is None


def test_without_reception_the_new_columns_may_hold_anything(tmp_path):
    plain = random_instance(1, 2, 3)
    extras = {"Pattern": "cardioid", "Channel": "x", "CHANNEL": "y", "Polarization": "45°"}
    save_instance(plain.replace(stations=plain.stations.assign(**extras)), tmp_path)
    again = load_instance(tmp_path)
    assert again.fingerprint == plain.fingerprint
    assert list(again.stations["polarisation"]) == ["45°"] * 2


@pytest.mark.parametrize("name", ["network", "network.zip"])
def test_the_terrain_is_kept_and_is_in_no_fingerprint(tmp_path, name):
    instance = over_hills(tmp_path)
    save_instance(instance, tmp_path / name)
    assert load_instance(tmp_path / name).terrain.fingerprint == instance.terrain.fingerprint
    save_instance(instance.replace(terrain=None), tmp_path / name)
    again = load_instance(tmp_path / name)
    assert again.terrain is None
    assert again.reception_fingerprint == instance.reception_fingerprint
    assert again.fingerprint == instance.fingerprint


def test_both_fields_are_computed_over_the_kept_terrain_with_the_patterns(tmp_path):
    instance = over_hills(tmp_path, pattern_db=["6 0 0 0", ""])
    save_instance(instance, tmp_path)
    for name in (FILE, "field_strength.csv"):
        (tmp_path / name).unlink()
    assert load_instance(tmp_path).reception_fingerprint == instance.reception_fingerprint

    (tmp_path / "terrain.bin").write_bytes(instance.terrain.to_bytes()[:-9])
    with pytest.raises(InputError, match=r"terrain\.bin: the terrain is damaged"):
        load_instance(tmp_path)
    (tmp_path / "terrain.bin").unlink()
    with pytest.raises(InputError, match=r"no terrain\.bin to compute it over"):
        load_instance(tmp_path)
