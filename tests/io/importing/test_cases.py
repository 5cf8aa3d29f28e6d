"""Invented files in the forms of published ones, each of a kind that is easily misread."""

import shlex
from pathlib import Path

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from dvbcore.cli.build import command
from dvbcore.errors import InputError
from dvbcore.io.formats.instances import load_instance

CASES = Path(__file__).parent / "cases"
CALIFORNIA = [-118.053, -117.679, -117.922]
BERLIN = {"name": ["Alder", "Birch", "Cedar"], "lat": [52.5, 52.4, 52.65], "max_erp_kw": [10, 5, 2]}


@pytest.fixture
def build(tmp_path, monkeypatch):
    """The instance that the command makes of a case, and all that it printed."""
    program = typer.Typer()
    program.command()(command)

    def run(case, flags=""):
        monkeypatch.chdir(CASES / case)
        arguments = ["--stations", next(Path().glob("sites.*")).name, *shlex.split(flags)]
        arguments += ["--out", str(tmp_path / "net")]
        if "--population" not in flags:
            arguments += ["--cell-km", "10"]
        done = CliRunner().invoke(program, arguments, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return load_instance(tmp_path / "net"), done.output

    return run


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ("hemisphere-first", {"lon": CALIFORNIA}),
        ("unknown-headers", BERLIN),
        (
            "height-is-ground",
            {"antenna_height_m": [70, 55, 62], "site_height_m": [1040, 2210, 1270]},
        ),
        ("antenna-above-sea", {"antenna_height_m": [140, 100, 65]}),
        ("unused-height", {"antenna_height_m": [150, 62, 25], "max_erp_kw": [9, 0.5, 0.08]}),
        (
            "no-header",
            {
                "id": ["KAAA", "KBBB", "KCCC", "KDDD", "KEEE"],
                "name": ["ALDER", "BIRCH", "CEDAR", "GRAND DOVE CITY", "ELM"],
                "lon": [-118.05, -117.68, -117.92, -117.4, -118.2],
                "max_erp_kw": [12.5, 3, 0.5, 7, 1],
            },
        ),
        ("kml", BERLIN),
        ("json-records", BERLIN),
        ("json-nested", BERLIN),
    ],
)
def test_read_with_no_question(build, case, expected):
    stations = build(case)[0].stations
    for column, values in expected.items():
        assert stations[column].tolist() == pytest.approx(values, abs=1e-3)


def test_unsigned_west(build):
    with pytest.raises(InputError, match="--hemisphere west"):
        build("unsigned-west", "--crs dms")
    instance, said = build("unsigned-west", "--crs dms --hemisphere west")
    assert instance.stations["lon"].tolist() == pytest.approx(CALIFORNIA, abs=1e-3)
    assert "3 stations, California" in said


@pytest.mark.parametrize("flags", ["", "--column 'max_erp_kw=ERP MAX H'"])
def test_erp_for_each_plane(build, flags):
    with pytest.raises(InputError, match="--erp-unit dBW"):
        build("erp-h-and-v", flags)
    stations = build("erp-h-and-v", f"{flags} --erp-unit dBW")[0].stations
    assert stations["max_erp_kw"].tolist() == pytest.approx([10, 0.501, 1.995, 0.1], abs=1e-3)
    assert stations["polarisation"].tolist() == ["H", "H", "V", "H"]


def test_density(build):
    flags = "--population xyz_pd_2020_1km.tif"
    with pytest.raises(InputError, match="--population-unit density"):
        build("density", flags)
    instance, _ = build("density", f"{flags} --population-unit density")
    assert instance.total_population == pytest.approx(1_540, rel=0.01)


def test_own_frequency(build):
    scenario = build("own-frequency")[0].scenario
    assert scenario.system.frequency_mhz == scenario.mode.frequency_mhz == 177.5
    assert scenario.reception == scenario.mode.reception_settings()
    instance, said = build("own-frequency", "--frequency-mhz 650")
    assert instance.scenario.system.frequency_mhz == 650
    assert "own frequency is 177.5 MHz" in said


def test_pattern_in_a_cell(build):
    aimed = build("pattern-in-a-cell", "--erp-unit kW")[0]
    all_round = build("pattern-in-a-cell", "--erp-unit kW --pattern ignore")[0]
    assert aimed.stations["pattern_db"][0] == "0 0 3 10 20 20 10 3"
    loss_db = (all_round.field_dbuvm - aimed.field_dbuvm)[:, 0]
    assert (np.nanmin(loss_db), np.nanmax(loss_db)) == pytest.approx((0, 20), abs=0.02)
    assert aimed.scenario.system.frequency_mhz == 569


def test_site_under_terrain(build):
    assert (
        "1,368 m under"
        in build("site-under-terrain", "--population places.csv --terrain feet.tif")[1]
    )


def test_two_tiles(build):
    flags = "--population places.csv --terrain west.tif --terrain east.tif"
    instance, said = build("two-tiles", flags)
    assert (instance.terrain.heights_at(*instance.stations[["lat", "lon"]].to_numpy().T) > 0).all()
    assert "no data lies under" not in said
    assert instance.interfering_dbuvm is not None


def test_inland_void(build):
    instance, _ = build("inland-void", "--population places.csv --terrain void.tif")
    places = instance.testpoints[["lat", "lon"]].to_numpy().T
    assert instance.terrain.heights_at(*places) == pytest.approx(600, abs=1)


def test_population_grids(build):
    assert build("ascii-grid", "--population people.asc --cell-km 20")[0].total_population > 0
    instance, _ = build("grid-ids", "--population grid.csv")
    assert instance.population.tolist() == [1200, 340, 87]
    assert instance.testpoints.iloc[0][["lat", "lon"]].tolist() == pytest.approx(
        [52.5, 13.38], abs=0.02
    )
