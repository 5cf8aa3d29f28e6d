import io
import json
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest

from dvbcore.coverage import evaluate
from dvbcore.errors import InputError
from dvbcore.io.formats.instances import instance_zip, load_instance, read_instance, save_instance
from dvbcore.io.formats.templates import templates
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.radio.fields import compute_fields
from tests.builders import random_instance

SCENARIO = "format = 1\n[system]\nthreshold_db = 20\nguard_us = 112\nnoise_dbuvm = 34\n"
FILES = {
    "scenario.toml": SCENARIO,
    "stations.csv": "id,lat,lon,max_erp_kw\n007,45.125,9.125,1.125\nNA,45.2,9.3,0\n",
    "testpoints.csv": "id,lat,lon,population\n7,45.1,9.1,12.345\n07,45.3,9.2,50\n",
    "field_strength.csv": "testpoint,NA,007\n07,1.5,\n7,3,4.125\n",
}
FIELD = [[4.125, 3], [np.nan, 1.5]]


def zipped(files, folder=""):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, text in files.items():
            if text is not None:
                archive.writestr(folder + name, text)
    return buffer.getvalue()


def opened(changes, **options):
    return read_instance(zipped(FILES | changes), "mine.zip", **options)


@pytest.mark.parametrize("folder", ["", "My network/", "a\\"])
def test_ids_are_text_and_match_in_any_order(folder):
    junk = {"__MACOSX/x/._stations.csv": "\0", "__MACOSX/stations.csv": "\0", ".DS_Store": ""}
    instance = read_instance(zipped(FILES | junk, folder), "mine.zip")
    assert (instance.station_ids, instance.testpoint_ids) == (("007", "NA"), ("7", "07"))
    assert instance.max_erp_kw.tolist() == [1.125, 0]
    assert instance.population.tolist() == [12.345, 50]
    np.testing.assert_array_equal(instance.field_dbuvm, FIELD)


@pytest.mark.parametrize(
    "table",
    [
        "\ufefftestpoint,NA,007\r\n07,1.5,\r\n\r\n7,3,4.125",
        "testpoint;NA;007\n07;1,5;\n7;3;4,125\n",
        "testpoint,NA,007\n07,1.5,\n7,3,4.125\nSource: our own tool",
        "testpoint,NA,007\r\n07,1.5,\r\n7,3,4.125\r\n\x1a",
        "Fields of May\n\n007\tNA\tTestpoint\n\t1.5\t07\n4.125\t3\t7\n".encode("utf-16"),
        "testpoint, NA, 007, other\n-,-,-,-\n07, 1.5, n/a, 1\n7, 3, 4.125, 1\nspare, 1, 1, 1\n",
    ],
)
def test_field_tables_as_people_save_them(table):
    np.testing.assert_array_equal(opened({"field_strength.csv": table}).field_dbuvm, FIELD)


@pytest.mark.parametrize("name", ["folder", "deep/er/net.ZIP"])
def test_nothing_is_lost_in_a_round_trip(tmp_path, name):
    instance = random_instance(1, 6, 6, uncertainty=Uncertainty.paper())
    awkward = ["007", "NA", 'a,"b"', "Total", "Città\n2", "=1+1"]
    instance = instance.replace(
        stations=instance.stations.assign(id=awkward, name=awkward, owner=awkward, delay_us=1 / 3),
        testpoints=instance.testpoints.assign(id=awkward, noise_dbuvm=[np.nan, 40.125] * 3),
    )
    save_instance(instance, tmp_path / name)
    for again in (load_instance(tmp_path / name), read_instance(instance_zip(instance), "x")):
        assert again.fingerprint == instance.fingerprint
        assert again.scenario == instance.scenario
        pd.testing.assert_frame_equal(again.stations, instance.stations)
        pd.testing.assert_frame_equal(again.testpoints, instance.testpoints)


def test_the_reference_checker_reads_what_is_written(tmp_path, shared):
    instance = random_instance(2, 5, 40, uncertainty=Uncertainty.paper())
    save_instance(instance, tmp_path / "net.zip")
    command = [sys.executable, shared / "tools" / "check_plan.py", tmp_path / "net.zip"]
    checked = json.loads(subprocess.check_output(command))
    assert checked["coverage_percent"] == pytest.approx(evaluate(instance).percent)


def test_fields_are_computed_where_there_is_no_table():
    scenario = templates()["scenario.toml"]
    instance = opened({"field_strength.csv": None, "scenario.toml": scenario})
    system, propagation = instance.scenario.system, instance.scenario.propagation
    expected = compute_fields(instance.stations, instance.testpoints, system, propagation)
    assert np.isfinite(instance.field_dbuvm).all()
    np.testing.assert_array_equal(instance.field_dbuvm, expected.field_dbuvm)


def test_what_is_assumed_or_left_out_is_said(caplog):
    changes = {
        "field_strength.csv": None,
        "scenario.toml": templates()["scenario.toml"],
        "testpoints.csv": FILES["testpoints.csv"] + "Total,,,62.345\n",
    }
    notes = []
    opened(changes, on_note=notes.append)
    assert notes == [
        "mine.zip: testpoints.csv: row 4 was left out (a total).",
        "mine.zip: No antenna height is given for 007, NA, so 40 m was assumed.",
    ]
    opened({})
    opened(changes)
    assert caplog.messages == notes


def test_the_files_share_one_code_page():
    # Alone, the scenario and the field table would pass for Western.
    files = {
        "scenario.toml": f'name = "Kęty"\n{SCENARIO}',
        "stations.csv": "id,name,lat,lon,max_erp_kw\nKęty,Łódź Dąbrowa,51,19,1\n",
        "testpoints.csv": "id,name,lat,lon,population\n7,Wrocław,51,17,5\n",
        "field_strength.csv": "testpoint,Kęty\n7,50\n",
    }
    notes = []
    instance = opened({k: text.encode("cp1250") for k, text in files.items()}, on_note=notes.append)
    assert (instance.scenario.name, instance.station_ids) == ("Kęty", ("Kęty",))
    assert instance.stations["name"][0] == "Łódź Dąbrowa"
    assert instance.field_dbuvm.tolist() == [[50]]
    assert len(notes) == 4
    assert notes[1] == (
        "mine.zip: stations.csv is not UTF-8, and was read as Central European (cp1250). If names "
        "look wrong, save it as UTF-8."
    )


def test_a_scenario_from_a_word_processor():
    text = f'name\xa0= "Città"\n{SCENARIO}[uncertainty]\nunit = "dB"\n'.replace("\n", "\r")
    scenario = opened({"scenario.toml": text.encode("cp1252")}).scenario
    assert (scenario.name, scenario.uncertainty.unit) == ("Città", "db")


HEAD = "id,lat,lon,max_erp_kw"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("stations.csv", None, "no stations.csv"),
        ("stations.csv", "id,lat,lon\nA,1,2\n", "stations.csv: there is no column 'max_erp_kw'"),
        ("stations.csv", f"{HEAD}\nA,1,2,3\n\nB,91,2,3\n", "stations.csv, row 4: lat is '91'"),
        ("stations.csv", f"{HEAD}\nA,1,2,3\nA,1,2,3\n", "row 3: the id 'A' is in row 2 too"),
        ("stations.csv", f"{HEAD}\nA,1,2,3\nB,1,2,lots\n", "row 3: max_erp_kw is 'lots'"),
        ("stations.csv", f"{HEAD}\nA,1,2,3\nB,1,2,3,5\n", "row 3 has 5 cells"),
        ("stations.csv", f"{HEAD},delay\nA,1,2,3,4\n", "'delay' would be ignored"),
        ("stations.csv", f"{HEAD},lat\nA,1,2,3,4\n", "more than one column 'lat'"),
        ("field_strength.csv", None, r"or a \[propagation\] table"),
        ("field_strength.csv", "testpoint,NA,7\n07,1,2\n7,3,4\n", "no column for station 007"),
        ("field_strength.csv", "testpoint,NA,007\n7,3,4\n", "no row for testpoint 07"),
        ("field_strength.csv", "testpoint,NA,007\n7,3,4\n07,1,1\n7,1,1\n", "row 4: the id '7'"),
        ("field_strength.csv", "testpoint,NA,007,NA\n7,3,4,1\n07,1,1,1\n", "NA has two columns"),
        ("field_strength.csv", "testpoint,NA,007\n7,3,4\n07,x1,1\n", "row 3: NA is 'x1'"),
        ("field_strength.csv", "testpoint,NA,007\n7,3,4\n07,1", "last row is cut short"),
        ("scenario.toml", "format = 2\nnovelty = 1\n", "format is 2.*Upgrade"),
        ("scenario.toml", SCENARIO + "gaurd = 1\n", "scenario.toml: system.gaurd"),
        ("scenario.toml", SCENARIO + "guard = 1,5\n", "scenario.toml: .*line 6"),
        ("scenario.toml", SCENARIO + "x = " + "[" * 5_000, "scenario.toml"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_fault_is_named(name, text, message):
    with pytest.raises(InputError, match=f"mine.zip: .*{message}"):
        opened({name: text})


def test_two_instances_in_one_zip_are_not_chosen_between():
    both = {f"{folder}/{name}": text for folder in "ab" for name, text in FILES.items()}
    with pytest.raises(InputError, match=r"several instances \(a, b\)"):
        read_instance(zipped(both), "x.zip")


@pytest.mark.parametrize("name", ["taken", "taken/inside", "taken/inside.zip"])
def test_an_unwritable_output_is_bad_input(tmp_path, name):
    (tmp_path / "taken").write_text("mine")
    with pytest.raises(InputError, match="taken"):
        save_instance(random_instance(0), tmp_path / name)
    assert (tmp_path / "taken").read_text() == "mine"


def test_a_failed_save_leaves_the_old_instance(tmp_path, monkeypatch):
    old = random_instance(0)
    save_instance(old, tmp_path)

    def fill_the_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("dvbcore.io.formats.instances.write_field_table", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        save_instance(random_instance(1), tmp_path)
    assert load_instance(tmp_path).fingerprint == old.fingerprint
    assert len(list(tmp_path.iterdir())) == 4


def test_the_samples_are_found_from_anywhere_but_never_in_place_of_ones_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(load_instance("sample_data/small-marche").stations) == 8
    (tmp_path / "sample_data").mkdir()
    with pytest.raises(InputError, match="no such folder"):
        load_instance("sample_data/small-marche")
