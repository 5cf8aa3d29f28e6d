"""The manual's guide from Ofcom's workbook to Wales, run as it is written."""

import contextlib
import re
import shlex
import sys

from dvbcore.cli import main
from dvbcore.coverage.evaluation import evaluate
from dvbcore.io.formats.instances import load_instance
from dvbcore.studies.plans.regions import worst_served_towns
from tests.builders import ROOT


def test_from_ofcom_to_wales(shared, tmp_path, monkeypatch, capsys):
    manual = (ROOT / "docs" / "own-network.md").read_text(encoding="utf-8")
    build, by_region = re.findall(r"^```console\n(.*?)^```", manual, re.M | re.S)
    files = {path.name: str(path) for path in (shared / "data").glob("*/uk_*")}
    monkeypatch.chdir(tmp_path)

    def run(line):
        words = shlex.split(line.replace("\\\n", " "))
        monkeypatch.setattr(sys, "argv", [files.get(word, word) for word in words])
        with contextlib.suppress(SystemExit):
            main()
        return capsys.readouterr().out

    assert "Where: 206 stations, Wales" in run(build)
    wales = load_instance("wales.zip")
    assert 3.0e6 < wales.total_population < 3.2e6
    assert wales.stations.set_index("name").loc["Wenvoe", "channel"] == "41"
    assert (wales.stations["channel"].nunique(), wales.testpoints["region"].nunique()) == (20, 22)
    coverage = evaluate(wales, rule="broadcast")
    assert f"It finds {coverage.percent:.1f} %" in manual
    for town in worst_served_towns(coverage, 5).itertuples():
        assert f"| {town.name} | {town.region} | {town.unserved:,.0f} |" in manual
    printed = run(by_region)
    assert "Ceredigion" in printed and worst_served_towns(coverage, 1)["name"].iloc[0] in printed
