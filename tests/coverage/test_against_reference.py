import csv
import json
import subprocess
import sys

import numpy as np
import pytest

from dvbcore import Plan, Uncertainty, evaluate, load_instance, save_instance, save_plan

BENCHMARKS = 16


@pytest.mark.parametrize("row", range(BENCHMARKS))
def test_benchmarks_equal_the_reference_check(shared, tmp_path, row):
    with (shared / "benchmarks" / "best_known.csv").open() as file:
        known = list(csv.DictReader(file))[row]
    path = shared / "benchmarks" / f"{known['instance']}.zip"
    instance = load_instance(path)
    assert evaluate(instance).percent == pytest.approx(float(known["full_power_percent"]), abs=1e-4)
    assert evaluate(instance, uncertainty=Uncertainty()).percent == pytest.approx(
        float(known["full_power_nominal_percent"]), abs=1e-4
    )

    # The reference is slow, so a random plan is checked on a few hundred of the testpoints.
    some = slice(None, None, 1 + len(instance.testpoints) // 400)
    instance = instance.replace(
        testpoints=instance.testpoints[some], field_dbuvm=instance.field_dbuvm[some]
    )
    path = tmp_path / "thinned.zip"
    save_instance(instance, path)
    rng, stations = np.random.default_rng(row), len(instance.stations)
    erp_kw = instance.max_erp_kw * rng.choice(instance.scenario.power.fractions(), stations)
    plan = Plan(instance.station_ids, erp_kw, rng.uniform(0, 100, stations))
    save_plan(plan, tmp_path / "plan.json")
    command = [sys.executable, shared / "tools" / "check_plan.py", path, tmp_path / "plan.json"]
    reference = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    coverage = evaluate(instance, plan)
    assert coverage.covered.sum() == reference["covered_testpoints"]
    assert coverage.percent == pytest.approx(reference["coverage_percent"], abs=1e-6)
