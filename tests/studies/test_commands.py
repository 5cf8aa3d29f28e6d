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
from tests.studies.cases import network


@pytest.fixture
def dvbplan(tmp_path, monkeypatch, capsys):
    """Runs a command line in this process, beside `net` and `full.json`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DVBPLAN_SCHEDULER", raising=False)
    save_instance(network(), "net")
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
