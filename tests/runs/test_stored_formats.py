"""What an earlier release stored opens whole, and damage to one file spoils nothing else."""

import shutil

import pytest

from dvbcore.coverage import evaluate
from dvbcore.jobs.energy import answer_of, curve_of
from dvbcore.jobs.studies import study_folder
from dvbcore.model.options import Limits
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.stress.run import open_stress
from dvbcore.studies.sweep.run import open_sweep
from dvbcore.workspace.catalogue import FULL_POWER, Catalogue
from dvbcore.workspace.comparisons import comparison_of, entry_results
from tests.runs.stored import FORMAT_1

PLANS = [FULL_POWER, "Today", "Kept", "Robust", "Nominal"]


@pytest.fixture
def stored(workspace):
    shutil.copytree(FORMAT_1, workspace.folder, dirs_exist_ok=True)
    (network,) = workspace.networks()
    return Catalogue(workspace, network)


def test_format_1_gives_back_its_network_bands_and_plans(workspace, stored):
    record, instance, plans = stored.network.record, stored.network.instance(), stored.plans()
    assert not workspace.damage()
    assert workspace.last_network() == stored.network.id == instance.fingerprint
    assert record.scenario.uncertainty == Uncertainty.paper()
    assert instance.uncertainty == Uncertainty.gamma(2, 3, "db")
    assert record.limits == Limits(keep_on=("S1",), max_total_erp_kw=20)
    assert workspace.bands.items()["Winter"].uncertainty == Uncertainty.box(2, "db")
    assert (list(plans), stored.current(plans)) == (PLANS, "Kept")
    assert plans["Today"].plan.delay_us[1] == 12
    assert plans["Kept"].result.options.iterations == 2
    covered = [evaluate(instance, listed.plan).percent for listed in plans.values()]
    assert covered == pytest.approx([24.501727, 35.756046, 65.904863, 65.904863, 65.904863])


def test_format_1_gives_back_every_kind_of_run(workspace, stored):
    runs, instance = {run.request.kind: run for run in workspace.runs()}, stored.network.instance()
    assert [run.status.state for run in runs.values()] == ["finished"] * 5
    assert comparison_of(runs["solve"]).start.name == "Today"
    sweep = open_sweep(instance, study_folder(runs["sweep"]))
    swept = [sweep.result(level).coverage_percent for level in (0, 1)]
    assert swept == pytest.approx([86.885464, 65.904863])
    assert open_stress(instance, study_folder(runs["stress"])).draws == 10
    assert answer_of(runs["least_power"]).result.plan.total_erp_kw == pytest.approx(2.511886)
    assert len(curve_of(runs["energy_curve"])) == 2


@pytest.mark.parametrize("rubbish", [b"", b'{"format": 1, "sta', b"\xff\x00", b"[]", b"7", b"{}"])
def test_a_damaged_run_file_is_named_and_costs_only_itself(workspace, stored, rubbish):
    (run,) = workspace.runs("solve")

    (run.folder / "status.json").write_bytes(rubbish)
    assert run.status.state == "damaged"
    assert "status.json" in run.status.message
    assert list(stored.plans()) == PLANS

    (run.folder / "result-2.json").write_bytes(rubbish)
    assert "result-2.json" in entry_results(run)[1].problem
    assert list(stored.plans()) == PLANS[:-1]

    (run.folder / "request.json").write_bytes(rubbish)
    (damage,) = workspace.damage()
    assert "request.json" in damage.problem
    assert (list(stored.plans()), len(workspace.runs())) == (PLANS[:-2], 4)
    damage.delete()
    assert not workspace.damage()


def test_a_run_s_plans_can_be_renamed_and_deleted_one_by_one(workspace, stored):
    stored.rename("Nominal", "Trusting")
    stored.delete("Robust")
    assert list(stored.plans()) == [*PLANS[:3], "Trusting"]
    stored.delete("Trusting")
    assert workspace.runs("solve") == []
