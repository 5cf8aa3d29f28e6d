import json
import os
import signal
import subprocess
import sys

import pandas as pd
import pytest

from dvbcore.cli import main
from dvbcore.coverage import evaluate
from dvbcore.io.formats.instances import load_instance, save_instance
from dvbcore.io.formats.plans import load_plan, save_plan
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.measurements.drive_test import sample_drive_test
from tests.builders import ROOT
from tests.studies.cases import network, with_aerials


@pytest.fixture
def dvbplan(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, beside `net` and `full.json`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DVBPLAN_SCHEDULER", raising=False)
    save_instance(with_aerials(), "net")
    save_plan(Plan.full_power(network()), "full.json")

    def run(line, *more):
        monkeypatch.setattr(sys, "argv", ["dvbplan", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ended:
            main()
        return (ended.value.code, *capsys.readouterr())

    return run


def test_sweep_stress_and_report_work_together(dvbplan, tmp_path):
    line = (
        "sweep net --gamma 4,0,1 --out t.csv --iterations 4 --cores 1 --plans p --cross x.csv "
        "--study s"
    )
    assert dvbplan(line)[0] == 0
    table, instance = pd.read_csv("t.csv"), load_instance("net")
    assert table["gamma"].tolist() == [0, 1, 4]
    for row, (gamma, percent) in enumerate(
        zip(table["gamma"], table["coverage_percent"], strict=True), 1
    ):
        found = evaluate(
            instance, load_plan(f"p/row-{row}.json"), uncertainty=Uncertainty.gamma(gamma, 40)
        )
        assert found.percent == pytest.approx(percent)
    assert pd.read_csv("x.csv", index_col=0).shape == (3, 3)

    status, out, _ = dvbplan(
        "stress net p/row-1.json p/row-3.json --sigma-db 0 --draws 20 --json --study f"
    )
    assert status == 0
    assert json.loads(out)["mean_coverage_percent"] == pytest.approx(table["coverage_percent"][0])

    assert (
        dvbplan(
            "report net p/row-3.json --study s --study f --changes-from full.json --out r.html"
        )[0]
        == 0
    )
    report = (tmp_path / "r.html").read_text()
    assert all(
        x in report for x in ("The price of robustness", "Stress test", "Changes from today")
    )


def test_the_commands_work_together_under_the_broadcast_rule(dvbplan, tmp_path):
    rule, instance = "--rule broadcast", load_instance("net")
    line = f"solve net {rule} --iterations 3 --most-changes 2 --patterns 1 --keep-served"
    status, out, _ = dvbplan(f"{line} --out p.json")
    plan = load_plan("p.json")
    found, before = (evaluate(instance, x, rule="broadcast") for x in (plan, None))
    assert status == 0 and found.covered[before.covered].all()
    assert plan.changed_from(before.plan).sum() <= 2
    assert "no useful bound was found" in out and "no plan can cover" not in out
    assert f"Under the paper's rule: {evaluate(instance, plan).percent:.2f} %" in out

    judged = json.loads(dvbplan(f"evaluate net p.json {rule} --by region --json")[1])
    assert judged["expected_percent"] == found.expected_percent
    people = sum(x["population"] * x["coverage_percent"] / 100 for x in judged["regions"])
    assert people == pytest.approx(found.people)
    assert (
        judged["worst_served_towns"][0]["name"]
        in dvbplan(f"evaluate net p.json {rule} --by region")[1]
    )

    stressed = json.loads(dvbplan(f"stress net p.json {rule} --draws 50 --json --study f")[1])
    assert (stressed["coverage_percent"], stressed["sums_spread_db"]) == (found.percent, 4)
    sweep = f"sweep net {rule} --iterations 2 --cores 1 --out t.csv"
    for flags, column, values in (
        ("--study s", "location_percent", [70, 90, 95, 99]),
        ("--spread-db 3,6", "spread_db", [3, 6]),
        ("--guard-us 28,112", "guard_us", [28, 112]),
    ):
        assert dvbplan(f"{sweep} {flags}")[0] == 0
        assert pd.read_csv("t.csv")[column].tolist() == values

    status, out, _ = dvbplan(f"changes net {rule} --most-changes 2 --iterations 2 --plans k --json")
    changes = json.loads(out)
    assert [point["most_changes"] for point in changes["curve"]] == [1, 2]
    assert changes["steps"][-1]["coverage_percent"] == changes["curve"][-1]["coverage_percent"]
    assert (
        "Under the broadcast rule" in dvbplan(f"changes net k/changes-2.json {rule} --out o.csv")[1]
    )
    assert len(pd.read_csv("o.csv")) == len(changes["steps"])
    assert dvbplan(f"report net p.json {rule} --study s --study f --curve k --out r.html")[0] == 0
    report = (tmp_path / "r.html").read_text()
    assert all(x in report for x in ("price of reliability", "simulated", "a few changes can do"))


def test_solve_repairs_an_outage_and_exits_1_for_a_region_that_falls_short(dvbplan):
    status, out, _ = dvbplan("solve net --outage S1 --most-changes 1 --iterations 3 --out p.json")
    plan = load_plan("p.json")
    assert (status, plan.erp_kw[0]) == (0, 0)
    assert plan.changed_from(load_plan("full.json")).sum() <= 2
    assert "If S1 fails" in out and "Under the broadcast rule" in out
    status, out, _ = dvbplan("solve net --region-percent 100 --iterations 2 --out p.json")
    assert status == 1 and "No plan was found that covers 100 % of" in out


def test_a_plan_from_before_an_edit_is_carried_over_only_when_asked(dvbplan):
    save_plan(Plan(("S1", "S2", "gone"), [0.5, 0.25, 1], [0, 0, 0]), "old.json")
    status, _, said = dvbplan("evaluate net old.json")
    assert status == 2 and "--carry-over" in said
    status, out, said = dvbplan("evaluate net old.json --carry-over --json")
    assert (status, json.loads(out)["total_erp_kw"]) == (0, 0.75)
    assert "left out (gone)" in said and "New stations are off (S3" in said


def test_stress_draws_from_the_bands_or_a_drive_test(dvbplan):
    assert (
        "Nobody who was promised coverage lost it"
        in dvbplan("stress net full.json --bands --draws 30")[1]
    )
    _, out, _ = dvbplan("stress net full.json --draws 1 --errors", sample_drive_test())
    assert "the errors in drive-test-synthetic.csv (bias −0." in out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sweep net --out t.csv --gamma 0,two", "--gamma is '0,two'"),
        ("sweep net --out t.csv --gamma 0,1.5", "whole numbers"),
        ("sweep net --out t.csv --deviation 500", "deviates by 500"),
        ("sweep net --out t.csv --gamma 1 --guard-us 28", "not both"),
        ("sweep net --out t.csv --threshold-db 900", "threshold_db is 900"),
        ("sweep net --out t.csv --guard-us 28 --standard DAB", "standard is 'DAB'"),
        ("sweep net --out t.csv --must-cover nowhere", "nowhere"),
        ("sweep net --out net", "net is a folder"),
        ("stress net full.json --sigma-db -1", "sigma_db is -1"),
        ("stress net full.json --sigma-db 1 --bands", "only one of"),
        ("stress net full.json --draws 0", "draws is 0"),
        ("stress net full.json --draws 999999999", "over the limit"),
        ("report net full.json --study net --out r.html", "study.json is missing"),
        ("evaluate net --rule broadcast --nominal", "--nominal is about the uncertainty bands"),
        ("solve net --out p.json --rule broadcast --nominal", "--nominal is about"),
        ("sweep net --out t.csv --rule broadcast --gamma 0", "--gamma is about"),
        ("stress net full.json --rule broadcast --bands", "--bands is about"),
        ("sweep net --out t.csv --spread-db 3", "Add --rule broadcast"),
        ("sweep net --out t.csv --rule broadcast --location-percent 100", "is 100"),
        ("solve net --out p.json --rule broadcast --method exact", "only the paper's rule"),
        ("solve net --out p.json --variant literal", "Add --method matheuristic"),
        ("solve net --out p.json --most-changes -1", "--most-changes is -1"),
        ("solve net --out p.json --region-percent Powys", "NAME=PERCENT"),
        ("solve net --out p.json --region-percent Powys=9", "no region 'Powys'"),
        ("solve net --out p.json --outage S9", "no station 'S9'"),
        ("changes net full.json --delays", "takes no flags for a search"),
        ("changes net --counts 1.5", "counts changes"),
        ("report net full.json --curve net --out r.html", "holds no curve"),
        ("report net absent.json --out r.html", "absent.json"),
    ],
)
def test_bad_input_exits_2_and_leaves_nothing_behind(dvbplan, tmp_path, line, message):
    status, out, said = dvbplan(line)
    assert (status, out) == (2, "")
    assert message in said
    assert sorted(path.name for path in tmp_path.iterdir()) == ["full.json", "net"]


def test_after_ctrl_c_the_same_command_resumes(dvbplan, tmp_path):
    line = "sweep net --gamma 0,1,2 --out t.csv --time-limit 0.5 --cores 1"
    command, environment = (
        [sys.executable, "-m", "dvbcore", *line.split()],
        {**os.environ, "PYTHONPATH": str(ROOT)},
    )
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=environment) as process:
        next(said for said in process.stderr if said.startswith("1 of 3"))
        process.send_signal(signal.SIGINT)
        assert "same command to resume" in process.stderr.read()
    assert process.returncode == 130
    status, _, said = dvbplan(line)
    assert status == 0
    assert "0 of 3" not in said
    assert len(pd.read_csv("t.csv")) == 3
    assert not list(tmp_path.glob("unfinished*"))
