"""Files written by the first release, which every later one must open, and their manual."""

import re

import numpy as np

from dvbcore.coverage import evaluate
from dvbcore.io.formats.instances import load_instance
from dvbcore.io.formats.plans import load_result, plan_document, read_plan
from dvbcore.io.formats.scenarios import read_scenario
from dvbcore.io.formats.templates import column_table
from dvbcore.model.columns import STATION_COLUMNS, TESTPOINT_COLUMNS
from tests.builders import ROOT

FIXTURES = ROOT / "tests" / "fixtures"


def test_an_instance_of_format_1_opens_whole():
    instance = load_instance(FIXTURES / "instance-1")
    scenario = instance.scenario
    assert instance.stations.iloc[0].tolist() == ["007", "Città, alta", 45, 9, 10, 60, 300, 0, "01"]
    assert instance.stations.loc[1, ["id", "delay_us"]].tolist() == ["NA", 12.5]
    assert instance.testpoints.iloc[1].tolist() == ["T2", "", 45.45, 9.5, 300, 36.5]
    np.testing.assert_array_equal(instance.field_dbuvm, [[70, 45.25], [38, 66], [np.nan, 30]])
    assert (scenario.name, scenario.source, scenario.cell_km) == (
        "Two invented sites",
        "Synthetic",
        3,
    )
    assert (scenario.power.step_db, scenario.propagation.shadowing_db) == (6, 4)
    assert scenario.uncertainty.worst_counts(2) == [(2, 1), (-1, 1)]


def test_a_plan_of_format_1_opens_whole():
    instance, result = load_instance(FIXTURES / "instance-1"), load_result(FIXTURES / "plan-1.json")
    assert (result.fingerprint, result.uncertainty) == (instance.fingerprint, instance.uncertainty)
    assert result.coverage_percent == evaluate(instance, result.plan).percent == 80
    options = result.options
    assert (options.seed, options.delays.step_us, options.limits.keep_on) == (5, 8, ("007",))
    assert result.trace[-1].coverage_percent == 80


def test_the_manual_describes_these_formats():
    manual = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
    assert column_table(STATION_COLUMNS) in manual
    assert column_table(TESTPOINT_COLUMNS) in manual
    examples = dict(re.findall(r"```(toml|json)\n(.*?)```", manual, re.DOTALL))
    assert read_scenario(examples["toml"], "manual").system.guard_us == 112
    assert read_plan(examples["json"].encode(), "manual").station_ids == ("S001",)
    for key in plan_document(load_result(FIXTURES / "plan-1.json")):
        assert f"`{key}`" in manual or f'"{key}"' in examples["json"]
