import json
import subprocess
import sys

import pytest

from dvbcore import Plan, SiteOptions, evaluate, load_instance, load_plan, save_instance
from dvbcore.cli import main
from dvbcore.jobs.context import JobContext
from dvbcore.jobs.kinds import job_for
from dvbcore.jobs.sites import SitesRequest, sites_of, sites_so_far
from dvbcore.workspace.comparisons import Start
from dvbcore.workspace.config import server_config
from dvbcore.workspace.workspace import Workspace
from tests.studies.sites.networks import modelled

LIST = "Site name;Latitude;Longitude;Antenna height (m)\nMill;45,41;9,05;25\nTower;45,05;9,55;\n"


@pytest.fixture
def sites(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    save_instance(modelled(0), "net")

    def run(line):
        monkeypatch.setattr(sys, "argv", ["dvbplan", "sites", "net", *line.split()])
        with pytest.raises(SystemExit) as ended:
            main()
        return ended.value.code, *capsys.readouterr()

    return run


@pytest.mark.parametrize("rule", ["paper", "broadcast"])
def test_the_written_network_and_plan_give_the_reported_figure(sites, rule):
    code, printed, _ = sites(f"--suggest 2 --tries 6 --rule {rule} --out new.zip --json")
    report, network = json.loads(printed), load_instance("new.zip")
    assert (code, len(report["sites"]), len(network.stations)) == (0, 2, 6)
    coverage = evaluate(network, load_plan("new-plan.json"), rule=rule)
    assert report["coverage_percent"] == coverage.percent > report["coverage_before_percent"]


def test_the_reference_confirms_the_figure(sites, shared):
    _, printed, _ = sites("--suggest 2 --tries 6 --rule broadcast --out new --json")
    command = [sys.executable, shared / "tools" / "check_broadcast.py", "new", "new/plan.json"]
    checked, report = json.loads(subprocess.check_output(command)), json.loads(printed)
    assert report["people_turning"] > 0
    assert checked["coverage_percent"] == pytest.approx(report["coverage_percent"])


def test_a_list_needs_only_positions(sites, tmp_path):
    (tmp_path / "list.csv").write_text(LIST)
    _, printed, _ = sites(
        "--candidates list.csv --erp-kw 2 --height-m 60 --no-delays --rule broadcast --json"
    )
    found = {
        site["name"]: (site["lat"], site["antenna_height_m"], site["max_erp_kw"], site["delay_us"])
        for site in json.loads(printed)["sites"]
    }
    assert found == {"Mill": (45.41, 25, 2, 0), "Tower": (45.05, 60, 2, 0)}


def test_a_station_is_added_by_name(sites):
    code, printed, _ = sites("--at 45.41,9.05 --name Mill --keep-served")
    assert code == 0
    assert printed.startswith("1. Mill (N1; 45.4100, 9.0500)")
    assert "the paper's rule" in printed


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--at 45", "LAT,LON"),
        ("--at 45,9 --suggest 2", "Leave it out"),
        ("--plan-out p.json", "Give --out too"),
        ("--candidates none.csv", "none.csv"),
    ],
)
def test_bad_flags_are_named(sites, line, message):
    code, _, said = sites(line)
    assert code == 2
    assert message in said


def test_the_job_saves_sites_from_which_the_network_is_made_again():
    config, network = server_config(), modelled(0)
    workspace = Workspace(config.root, config)
    request = SitesRequest(
        options=SiteOptions(rule="broadcast"), start=Start.of("Now", Plan.full_power(network))
    )
    stored, files = workspace.add_network(network), {"list.csv": LIST.encode()}
    run = workspace.add_run("sites", "Sites", request.model_dump(mode="json"), stored, files)
    assert (sites_of(run), sites_so_far(run)) == (None, ())
    job_for("sites")(JobContext(run))
    found = sites_of(run)
    assert {site.name for site in found.sites} == {"Mill", "Tower"}
    assert found.after.percent == pytest.approx(sites_so_far(run)[-1].coverage_percent)
