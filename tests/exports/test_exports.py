"""Each format is read back by a library other than the one that wrote it."""

import dataclasses
import io
import re
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pyogrio.raw
import pytest
from PIL import Image

from dvbcore.coverage import evaluate
from dvbcore.errors import InputError
from dvbcore.exports import EXPORTS
from dvbcore.io.formats.instances import load_instance, save_instance
from dvbcore.io.formats.plans import save_plan
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.samples import sample_path
from tests.builders import random_instance, run_cli

NAMES = ["=1+1", "<b>x</b>", "Città & ]]>", "@SUM(A1)", "{=1+1}", "<r>x</r>", "mailto:x", 'a,"b"\n']
KML = {"": "http://www.opengis.net/kml/2.2"}


@pytest.fixture(scope="module")
def coverage():
    """S001 is off, S002 is 10 dB down and S003 is delayed, against full power before."""
    sample = load_instance(sample_path("small-marche"))
    instance = sample.replace(
        stations=sample.stations.assign(name=NAMES),
        testpoints=sample.testpoints.assign(name=np.resize(NAMES, len(sample.testpoints))),
        scenario=sample.scenario.replace(name="=1+1 <b>", source="<img src=x>\x07"),
    )
    plan = Plan.full_power(instance).with_station("S001", erp_kw=0)
    plan = plan.with_station("S002", erp_kw=instance.max_erp_kw[1] / 10)
    return evaluate(instance, plan.with_station("S003", delay_us=40))


def written(name, coverage):
    return EXPORTS[name].write(coverage, Plan.full_power(coverage.instance))


def read_with_gdal(tmp_path, name, coverage):
    path = tmp_path / EXPORTS[name].file_name
    path.write_bytes(written(name, coverage))
    about, _, shapes, columns = pyogrio.raw.read(path, force_2d=True)
    return pd.DataFrame(dict(zip(about["fields"], columns, strict=True))), shapes


def test_workbook(coverage):
    book = openpyxl.load_workbook(io.BytesIO(written("xlsx", coverage)))
    sheets = {s.title: pd.DataFrame([*s.values][1:], columns=next(s.values)) for s in book}
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    assert sheets["Plan"]["name"].tolist() == NAMES
    assert sheets["Plan"]["erp_kw"].tolist() == coverage.plan.erp_kw.tolist()
    assert sheets["Plan"]["people_served"].sum() == coverage.people
    assert sheets["Coverage"]["covered"].tolist() == coverage.covered.tolist()
    facts = sheets["Summary"].set_index("what")["value"]
    assert facts["Coverage (%)"] == pytest.approx(coverage.percent, abs=1e-4)
    changes = sheets["Changes"].set_index("id")["change"].to_dict()
    assert changes == {"S001": "switch off", "S002": "lower", "S003": "retime"}
    people = sheets["Gains and losses"].groupby("change")["population"].sum()
    assert people["gains"] - people["loses"] == coverage.people - evaluate(coverage.instance).people


def test_csv(coverage):
    plan = pd.read_csv(io.BytesIO(written("csv", coverage)))
    assert plan["name"].tolist() == ["'=1+1", *NAMES[1:3], "'@SUM(A1)", *NAMES[4:]]
    assert plan["erp_kw"].tolist() == coverage.plan.erp_kw.tolist()
    assert plan["delay_us"][2] == 40 and plan["change_db"][1] == -10
    assert np.isnan(plan["erp_dbw"][0]) and plan["below_max_db"][1] == 10
    cells = pd.read_csv(io.BytesIO(written("coverage-csv", coverage)))
    assert (cells["margin_db"] >= 0).tolist() == coverage.covered.tolist()


@pytest.mark.parametrize(
    ("name", "label"), [("stations-geojson", "name"), ("stations-kml", "Name")]
)
def test_stations_on_a_map(tmp_path, coverage, name, label):
    table, shapes = read_with_gdal(tmp_path, name, coverage)
    assert table[label].tolist()[:7] == NAMES[:7]
    places = [np.frombuffer(shape[5:]) for shape in shapes]
    np.testing.assert_allclose(places, coverage.instance.stations[["lon", "lat"]], atol=1e-6)


@pytest.mark.parametrize("name", ["coverage-geojson", "coverage-kml"])
def test_coverage_is_squares_round_the_testpoints(tmp_path, coverage, name):
    _, shapes = read_with_gdal(tmp_path, name, coverage)
    rings = np.array([np.frombuffer(shape[13:]).reshape(5, 2) for shape in shapes])
    centres = coverage.instance.testpoints[["lon", "lat"]]
    np.testing.assert_allclose(rings[:, :4].mean(axis=1), centres, atol=1e-3)
    np.testing.assert_allclose(np.ptp(rings[..., 1], axis=1), 11 / 111.2, rtol=0.02)


def test_geojson_values(tmp_path, coverage):
    table, _ = read_with_gdal(tmp_path, "coverage-geojson", coverage)
    assert table["population"][table["covered"]].sum() == coverage.people
    np.testing.assert_allclose(table["margin_db"], coverage.margin_db, atol=0.01)
    gained = coverage.covered & ~evaluate(coverage.instance).covered
    assert (table["change"] == "gains").tolist() == gained.tolist()


def test_kml_values_and_balloons(coverage):
    document = ElementTree.fromstring(written("stations-kml", coverage))
    powers = document.findall(".//Data[@name='erp_kw']/value", KML)
    assert [float(value.text) for value in powers] == coverage.plan.erp_kw.tolist()
    balloons = " ".join(part.text for part in document.findall(".//description", KML))
    assert "&lt;b&gt;x" in balloons and "<" not in balloons.replace("<br>", "")


def test_geotiff(coverage):
    picture = Image.open(io.BytesIO(EXPORTS["margin-geotiff"].write(coverage, None)))
    (wide, high, _), (*_, west, north, _) = picture.tag_v2[33550], picture.tag_v2[33922]
    cells, pixels = coverage.instance.testpoints, np.array(picture)
    rows, columns = (north - cells["lat"]) / high, (cells["lon"] - west) / wide
    found = pixels[rows.astype(int), columns.astype(int)]
    np.testing.assert_allclose(found, coverage.margin_db, atol=0.011)
    assert np.count_nonzero(pixels != -9999) == pytest.approx(16 * len(cells), rel=0.05)


def test_separate_places_have_no_geotiff():
    coverage = evaluate(random_instance(0))
    assert [name for name in EXPORTS if EXPORTS[name].refusal(coverage.instance)] == [
        "margin-geotiff"
    ]
    with pytest.raises(InputError, match="needs testpoints on a grid"):
        written("margin-geotiff", coverage)


@pytest.mark.parametrize("name", EXPORTS)
def test_a_plan_with_everything_off_can_be_written(coverage, name):
    silent = dataclasses.replace(coverage.plan, erp_kw=np.zeros(len(NAMES)))
    data = written(name, evaluate(coverage.instance, silent))
    assert len(data) > (100 if name in ("regions-csv", "towns-csv") else 500)
    assert name in ("xlsx", "margin-geotiff") or not re.search(rb"\b(nan|inf)\b", data)


def test_the_plan_before_is_judged_under_the_same_bands(coverage):
    nominal = evaluate(coverage.instance, uncertainty=Uncertainty())
    assert pd.read_csv(io.BytesIO(written("coverage-csv", nominal)))["change"].isna().all()


@pytest.mark.parametrize("name", EXPORTS)
def test_each_format_says_its_rule(coverage, name):
    data = written(name, evaluate(coverage.instance, coverage.plan, rule="broadcast"))
    if name == "xlsx":
        data = str([*openpyxl.load_workbook(io.BytesIO(data))["Summary"].values]).encode()
    assert b"broadcast" in data


def test_patterns_regions_and_towns(coverage):
    plan = coverage.plan.with_station("S004", attenuation_db=[0, 3, 7.5, 3])
    shaped = evaluate(coverage.instance, plan, rule="broadcast")
    stations, regions, towns = (
        pd.read_csv(io.BytesIO(written(name, shaped)))
        for name in ("csv", "regions-csv", "towns-csv")
    )
    assert stations.loc[3, ["change", "attenuation_db"]].tolist() == ["reshape", "0 3 7.5 3"]
    unserved = coverage.instance.total_population - shaped.people
    assert regions["unserved"].sum() == towns["unserved"].sum() == unserved
    before = np.average(regions["coverage_before_percent"], weights=regions["population"])
    assert before == pytest.approx(evaluate(coverage.instance, rule="broadcast").percent, abs=1e-3)


def test_the_command(tmp_path):
    instance = random_instance(0)
    save_instance(instance, tmp_path / "network")
    save_plan(Plan.full_power(instance), tmp_path / "today.json")
    save_plan(Plan.full_power(instance).with_station("S2", erp_kw=0), tmp_path / "plan.json")
    arguments = ("export", "network", "plan.json", "--changes-from", "today.json", "--out")

    done = run_cli(*arguments, "all", cwd=tmp_path)
    assert done.returncode == 0 and "margin.tif is left out" in done.stderr
    assert len(list((tmp_path / "all").iterdir())) == len(EXPORTS) - 1
    assert pd.read_csv(tmp_path / "all/plan.csv")["change"][1] == "switch off"

    for out, words in (("margin.tif", "on a grid"), ("plan.pdf", "give --format")):
        refused = run_cli(*arguments, out, cwd=tmp_path)
        assert refused.returncode == 2 and words in refused.stderr
        assert not (tmp_path / out).exists()
