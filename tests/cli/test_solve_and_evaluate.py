import json
import signal
import subprocess
import sys

import pandas as pd
import pytest

from dvbcore import Plan, Uncertainty, evaluate, load_plan, save_instance, save_plan
from tests.builders import ROOT, crowded_instance, run_cli, two_rivals

NETWORK = crowded_instance(0, 8, 60)


@pytest.fixture
def folder(tmp_path):
    save_instance(NETWORK, tmp_path / "net.zip")
    return tmp_path


def test_solve_writes_a_plan_that_evaluate_confirms(folder):
    limits = ["--lock", "S1=0.25", "--keep-off", "S2", "--max-total-erp", 5]
    solved = run_cli(
        "solve", "net.zip", "--out", "p.json", "--iterations", 20, "--delays", *limits, cwd=folder
    )
    assert solved.returncode == 0, solved.stderr
    plan = json.loads((folder / "p.json").read_text())
    assert (plan["format"], plan["method"], plan["status"]) == (1, "fast", "iteration_limit")
    assert [station["erp_kw"] for station in plan["stations"][:2]] == [0.25, 0]
    assert f"{plan['coverage_percent']:.2f} %" in solved.stdout

    save_plan(Plan.full_power(NETWORK), folder / "today.json")
    extras = ["--outages", "--changes-from", "today.json"]
    judged = json.loads(
        run_cli("evaluate", "net.zip", "p.json", "--json", *extras, cwd=folder).stdout
    )
    assert judged["coverage_percent"] == plan["coverage_percent"]
    assert judged["total_erp_kw"] <= 5
    assert len(judged["outages"]) == 8
    assert {"id": "S2", "change": "switch off"}.items() <= next(
        row for row in judged["changes"] if row["id"] == "S2"
    ).items()


def test_evaluate_takes_full_power_without_a_plan(folder):
    judged = json.loads(run_cli("evaluate", "net.zip", "--nominal", "--json", cwd=folder).stdout)
    nominal = evaluate(NETWORK, uncertainty=Uncertainty())
    assert judged["coverage_percent"] == nominal.percent
    assert judged["covered_testpoints"] == nominal.covered.sum()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["evaluate", "absent.zip"], "absent.zip"),
        (["evaluate", "net.zip", "other.json"], "other.json: plan: there is no entry for station"),
        (["solve", "net.zip", "--out", "p.json", "--time-limit", "-1"], "time_limit is -1"),
        (["solve", "net.zip", "--out", "p.json", "--lock", "S1"], "write it as ID=KW"),
        (["solve", "net.zip", "--out", "."], "is a folder"),
    ],
)
def test_bad_input_exits_2_with_a_message(folder, arguments, message):
    save_plan(Plan(("elsewhere",), [1], [0]), folder / "other.json")
    done = run_cli(*arguments, cwd=folder)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_ctrl_c_keeps_the_best_plan(folder):
    arguments = ["solve", folder / "net.zip", "--out", folder / "p.json", "--time-limit", "600"]
    command = [sys.executable, "-m", "dvbcore", *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, cwd=ROOT) as process:
        next(line for line in process.stderr if "at most" in line)
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert process.returncode == 0
    assert json.loads((folder / "p.json").read_text())["status"] == "cancelled"


def test_energy_answers_a_target_and_draws_a_curve(folder):
    common = ["energy", "net.zip", "--iterations", 10]
    assert run_cli(*common, "--target", 30, "--out", "p.json", cwd=folder).returncode == 0
    least = load_plan(folder / "p.json")
    assert evaluate(NETWORK, least).percent >= 30
    assert run_cli(*common, "--points", 4, "--out", "c.csv", cwd=folder).returncode == 0
    curve = pd.read_csv(folder / "c.csv")
    assert len(curve) > 1 and curve["coverage_percent"].is_monotonic_increasing
    assert least.total_erp_kw < curve["total_erp_kw"].max()


@pytest.mark.parametrize("command", ["solve", "energy", "energy --target 50"])
def test_missing_a_place_that_must_be_covered_exits_1(tmp_path, command):
    save_instance(two_rivals(own_dbuvm=60.0, other_dbuvm=49.0), tmp_path / "net.zip")
    line = f"{command} net.zip --iterations 5 --must-cover north --must-cover south --out answer"
    done = run_cli(*line.split(), cwd=tmp_path)
    assert done.returncode == 1
    assert "No plan was found that covers" in done.stdout + done.stderr
    assert (tmp_path / "answer").exists()
