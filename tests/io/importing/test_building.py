import json
import shlex

import numpy as np
import pytest
import rasterio
import typer
from typer.testing import CliRunner

from dvbcore.cli.build import command
from dvbcore.errors import InputError
from dvbcore.io.formats.instances import load_instance
from dvbcore.io.formats.plans import load_plan
from dvbcore.io.importing.recipe import Recipe
from dvbcore.jobs import build as job
from dvbcore.jobs.context import JobContext
from dvbcore.jobs.queue import cancel_run, start_run
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.workspace import Workspace
from tests.builders import run_cli
from tests.io.importing.test_cases import CASES
from tests.io.importing.test_other_lists import msi

STATIONS = "id,name,lat,lon,ERP (kW)\nB,Milan,45.46,9.19,10\n007,Lodi,45.31,9.5,1\n"
PLACES = "code,town,lat,lon,population\n09,North,45.56,9.19,700\n01,South,45.36,9.19,300\n"
OWN = "--stations s.csv --population p.csv --predictions f.csv"
FIELD = np.array([[60, 40], [50, np.nan]])


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Run the command in this process, on s.csv, p.csv and any other tables given."""
    monkeypatch.chdir(tmp_path)
    program = typer.Typer()
    program.command()(command)

    def run(flags, **tables):
        for name, text in ({"s": STATIONS, "p": PLACES} | tables).items():
            (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
        done = CliRunner().invoke(
            program, ["--out", "net", *shlex.split(flags)], catch_exceptions=False
        )
        assert done.exit_code == 0, done.output
        return load_instance("net"), done.stderr

    return run


def test_a_station_list_alone_is_enough(tmp_path):
    (tmp_path / "s.csv").write_text("lat,lon,ERP,ERP today (W)\n45.46,9.19,40,500\n")
    arguments = ("build", "--stations", "s.csv", "--out", "net.zip")
    unclear = run_cli(*arguments, cwd=tmp_path)
    assert (unclear.returncode, unclear.stdout) == (2, "")
    assert "s.csv, row 2: ERP is '40'" in unclear.stderr
    assert "--erp-unit dBW" in unclear.stderr
    done = run_cli(*arguments, "--erp-unit", "dBW", cwd=tmp_path)
    assert "which is rough" in done.stderr
    instance = load_instance(tmp_path / "net.zip")
    assert instance.max_erp_kw.tolist() == [10]
    assert instance.total_population > 3e6
    assert load_plan(tmp_path / "net-today.json").erp_kw.tolist() == [0.5]


def test_ids_and_order_are_kept_and_cells_lose_nobody(build):
    instance, _ = build("--stations s.csv --population p.csv")
    assert (instance.station_ids, instance.testpoint_ids) == (("B", "007"), ("09", "01"))
    assert instance.testpoints["name"].tolist() == ["North", "South"]
    cells, _ = build("--stations s.csv --population p.csv --cell-km 5")
    assert (cells.scenario.cell_km, cells.total_population) == (5, 1_000)


def test_a_table_is_cut_to_the_area_unless_it_is_the_area(build):
    far = PLACES + "02,Rome,41.9,12.5,50\n"
    assert build("--stations s.csv --population p.csv", p=far)[0].total_population == 1_050
    instance, notes = build("--stations s.csv --population p.csv --reach-km 30", p=far)
    assert instance.total_population == 1_000
    assert "with 50 people" in notes


def test_a_column_flag_finds_its_table(build):
    instance, _ = build(
        "--stations s.csv --population p.csv --column lat=a --column lon=b --column max_erp_kw=c "
        "--column lat=d --column lon=e --column population=f --filter population:g=yes",
        s="a,b,c\n45.46,9.19,3\n",
        p="d,e,f,g\n45.5,9.2,80,yes\n45.6,9.3,5,no\n",
    )
    assert (instance.max_erp_kw.tolist(), instance.population.tolist()) == ([3], [80])


def test_a_question_names_a_flag_that_answers_it(build):
    dotted = PLACES.replace("700", "1.700")
    with pytest.raises(InputError, match="--decimal population:comma"):
        build("--stations s.csv --population p.csv", p=dotted)
    instance, _ = build("--stations s.csv --population p.csv --decimal population:comma", p=dotted)
    assert instance.population.tolist() == [1_700, 300]


def test_patterns_lower_the_fields_by_bearing(build):
    aimed = "lat,lon,ERP (kW),0,90,180,270\n45.46,9.19,10,0,5,12,5\n"
    flags = "--stations s.csv --population p.csv"
    north, south = build(flags, s=aimed)[0].field_dbuvm[:, 0]
    all_round = build(f"{flags} --pattern ignore", s=aimed)[0].field_dbuvm[:, 0]
    assert all_round == pytest.approx([north, south + 12])


def test_the_mode_sets_the_system(build):
    flags = "--stations s.csv --population p.csv --standard DVB-T --guard 1/4"
    instance, notes = build(f"{flags} --threshold-db 15 --bands paper")
    assert (instance.scenario.system.guard_us, instance.scenario.system.threshold_db) == (224, 15)
    assert "counted twice" in notes
    with pytest.raises(InputError, match="fft is '32K'"):
        build(f"{flags} --fft 32K")


def test_terrain_selects_longley_rice_and_casts_shadows(build):
    heights = np.full((100, 100), 100, "float32")
    heights[46:48] = 900
    grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.01, 0, 8.8, 0, -0.01, 46)}
    with rasterio.open("t.tif", "w", "GTiff", 100, 100, 1, dtype="float32", **grid) as raster:
        raster.write(heights, 1)
    instance, _ = build("--stations s.csv --population p.csv --terrain t.tif")
    assert instance.scenario.propagation.model == "longley-rice"
    assert instance.field_dbuvm[0, 0] < instance.field_dbuvm[1, 0] - 20


LOSS = 139.3 + 20 * np.log10(650) - FIELD


@pytest.mark.parametrize(
    ("flags", "table"),
    [
        ("--values field", "testpoint,007,B\n01,,50\n09,40,60\n"),
        ("--values field", "station,01,09\nB,50,60\n007,,40\n"),
        ("--values field-at-max-erp", "Place;Milan;Lodi\nNorth;70,0;40\nSouth;60;\n"),
        ("", "tx,rx,Path loss (dB)\nB,09,{}\n007,09,{}\nB,01,{}\n".format(*LOSS.flat)),
        (
            "",
            "testpoint,station,a_ts\n09,B,{}\n09,007,{}\n01,B,{}\n01,007,0".format(
                *10 ** (-LOSS.ravel() / 10)
            ),
        ),
    ],
)
def test_own_predictions(build, flags, table):
    instance, _ = build(f"{OWN} {flags}", f=table)
    np.testing.assert_allclose(instance.field_dbuvm, FIELD, atol=1e-3)
    assert instance.scenario.propagation is None


@pytest.mark.parametrize(
    "table", ["testpoint,1,2\n1,60,40\n2,50,\n", "station,1,2\n1,60,50\n2,40,\n"]
)
def test_the_first_header_says_which_way_round_numbered_predictions_are(build, table):
    stations = STATIONS.replace("B,", "1,").replace("007,", "2,")
    places = PLACES.replace("09,", "1,").replace("01,", "2,")
    instance, _ = build(f"{OWN} --values field", s=stations, p=places, f=table)
    np.testing.assert_array_equal(instance.field_dbuvm, FIELD)


@pytest.mark.parametrize(
    ("flags", "table", "message"),
    [
        ("", "testpoint,007,B\n01,1,2\n09,3,4\n", "--values loss"),
        ("--values linear", "testpoint,007,B\n01,1,2\n09,3,4\n", "cannot be linear"),
        ("", "station,testpoint,loss\nB,9,100\n", "'testpoint' has 9, but the testpoints are 09"),
        ("", "station,testpoint,loss\nB,09,100\nB,09,101\n", "row 3: .* in row 2 too"),
        ("--values field", "station,01,09\nB,50,60\n", "no row for station 007"),
        ("--cell-km 3", "", "matched to testpoints by id"),
    ],
)
def test_unclear_predictions(build, flags, table, message):
    with pytest.raises(InputError, match=message):
        build(f"{OWN} {flags}", f=table)


def test_an_input_is_never_overwritten(build):
    with pytest.raises(InputError, match="would overwrite stations"):
        build("--stations stations.csv --out .", stations=STATIONS)


@pytest.mark.parametrize("cancelled", [False, True])
def test_the_job_stores_a_network_unless_cancelled(tmp_path, monkeypatch, cancelled):
    monkeypatch.setattr("dvbcore.jobs.queue.launch", lambda *_: None)
    workspace = Workspace(tmp_path, ServerConfig(tmp_path))
    files = {
        job.input_name("stations", "../my list.csv"): STATIONS.encode(),
        job.input_name("population", "p.csv"): PLACES.encode(),
    }
    run = start_run(
        workspace, "build", "Mine", Recipe(name="Mine").model_dump(mode="json"), files=files
    )
    if cancelled:
        cancel_run(run)
    job.build(JobContext(run))
    if cancelled:
        assert (job.outcome(run), workspace.networks()) == (None, [])
    else:
        built = job.outcome(run)
        assert built.network.instance().testpoint_ids == ("09", "01")
        assert built.notes[0].startswith("_my list.csv: 2 rows")


def test_every_file_of_a_repeated_flag_is_used(build):
    more = "id,lat,lon,ERP,Owner\nB,45.7,9.7,30,X\n"
    flags = "--stations s.csv --stations t.csv --population p.csv --population q.csv"
    tables = {"t": more, "q": "lat,lon,population\n45.6,9.6,50\n"}
    with pytest.raises(InputError, match="--erp-unit stations2:dBW"):
        build(flags, **tables)
    instance, notes = build(f"{flags} --erp-unit stations2:dBW", **tables)
    assert instance.station_ids == ("B", "007", "B-2")
    assert instance.max_erp_kw.tolist() == [10, 1, 1]
    assert instance.population.tolist() == [700, 300, 50]
    assert "t.csv: this column was not used: 'Owner'" in notes


def test_predictions_in_a_file_for_each_station(build):
    flags = f"{OWN} --predictions g.csv --values predictions:field"
    instance, _ = build(flags, f="testpoint,B\n09,60\n01,50\n", g="testpoint,007\n09,40\n01,\n")
    np.testing.assert_array_equal(instance.field_dbuvm, FIELD)
    with pytest.raises(InputError, match=r"g\.csv: an earlier file has another value"):
        build(flags, f="testpoint,B\n09,60\n01,50\n", g="testpoint,B\n09,40\n01,\n")


def test_channels_stand_unless_the_user_chooses(build):
    flags, listed = (
        "--stations s.csv --population p.csv",
        "lat,lon,erp_kw,ch\n45.4,9.1,1,21\n45.5,9.3,1,50\n",
    )
    stations = build(flags, s=listed)[0].stations
    assert (stations["channel"].tolist(), "sfn" in stations) == (["21", "50"], False)
    more = listed + "45.4,9.1,2,21\n45.6,9.4,1,21\n"
    separate = build(f"{flags} --sfn separate", s=more)[0].stations["sfn"]
    assert separate.tolist() == ["S001", "S002", "S001", "S004"]
    assert "channel" not in build(f"{flags} --one-frequency", s=listed)[0].stations


def test_areas_limit_the_people_and_name_their_regions(build, tmp_path):
    ring = [[9, 45.5], [9.4, 45.5], [9.4, 45.7], [9, 45.7], [9, 45.5]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    feature = {"type": "Feature", "properties": {"name": "Brianza"}, "geometry": shape}
    (tmp_path / "a.geojson").write_text(json.dumps(feature))
    flags, far = (
        "--stations s.csv --population p.csv --area a.geojson",
        PLACES + "02,Rome,41.9,12.5,50\n",
    )
    assert build(flags, p=far)[0].testpoints["region"].tolist() == ["Brianza"]
    assert build(f"{flags} --area Lazio", p=far)[0].population.tolist() == [700, 50]
    with pytest.raises(InputError, match=r"b\.kml: there is no such file"):
        build(f"{flags} --area b.kml")


def test_p1812_keeps_its_terrain_and_measures_masts_from_it(build):
    tile = CASES / "two-tiles" / "west.tif"
    listed = "lat,lon,erp_kw,Antenna height (m ASL)\n47.5,11.2,1,950\n"
    flags = (
        f"--stations s.csv --population p.csv --terrain {tile} --model p1812 --delta-n 50 --n0 330"
    )
    instance, _ = build(f"{flags} --pilot-pattern PP4", s=listed, p="lat,lon,pop\n47.4,11.3,9\n")
    ground_m = instance.terrain.heights_at(np.array([47.5]), np.array([11.2]))[0]
    assert instance.stations["antenna_height_m"][0] == pytest.approx(950 - ground_m, abs=0.1)
    propagation = instance.scenario.propagation
    assert (propagation.refractivity_lapse, propagation.sea_level_refractivity) == (50, 330)
    assert instance.scenario.mode.pilot_pattern == "PP4"
    assert instance.interfering_dbuvm[0, 0] >= instance.field_dbuvm[0, 0]


def test_a_site_in_the_sea_and_an_unused_antenna_are_named(build, tmp_path):
    (tmp_path / "spare.msi").write_bytes(msi())
    flags = "--stations s.csv --population p.csv --antenna spare.msi"
    _, notes = build(flags, s=STATIONS + "C,Wet,43.6,8.9,1\n")
    assert "from land: C Wet" in notes
    assert "not used: spare.msi" in notes


def test_a_job_with_the_first_releases_parameters_still_runs(tmp_path, monkeypatch):
    monkeypatch.setattr("dvbcore.jobs.queue.launch", lambda *_: None)
    params = json.loads((CASES / "first-release-recipe.json").read_text())
    listed = b"lat,lon,ERP,MHz\n45.46,9.19,40,474\n"
    files = {"stations-s.csv": listed, "population-p.csv": PLACES.encode()}
    workspace = Workspace(tmp_path, ServerConfig(tmp_path))
    job.build(JobContext(run := start_run(workspace, "build", "Mine", params, files=files)))
    instance = job.outcome(run).network.instance()
    assert (instance.max_erp_kw.tolist(), instance.scenario.system.frequency_mhz) == ([10], 650)


def test_a_bare_total_yields_to_the_people(build):
    places = "lat,lon,Total,Inhabitants\n45.5,9.2,12,80\n"
    assert build("--stations s.csv --population p.csv", p=places)[0].population.tolist() == [80]
