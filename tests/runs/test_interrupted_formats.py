"""Runs that were killed under the first release open with what they had, and resume."""

import copy
import dataclasses
import shutil

import pytest

from dvbcore.jobs.context import JobContext
from dvbcore.jobs.energy import answer_of, curve_of
from dvbcore.jobs.kinds import job_for
from dvbcore.jobs.queue import resume_run
from dvbcore.jobs.studies import study_folder
from dvbcore.radio.add_reception import with_reception
from dvbcore.studies.stress.run import open_stress
from dvbcore.studies.sweep.run import open_sweep
from dvbcore.workspace.catalogue import FULL_POWER, Catalogue
from dvbcore.workspace.comparisons import results_of
from tests.runs.searches import ending
from tests.runs.stored import INTERRUPTED, files_of


@pytest.fixture
def stored(workspace):
    shutil.copytree(INTERRUPTED, workspace.folder, dirs_exist_ok=True)
    (network,) = workspace.networks()
    return Catalogue(workspace, network)


def interrupted(catalogue, kind):
    (run,) = (run for run in catalogue.workspace.runs(kind) if run.resumable)
    return run


def go_on(run):
    """The job as a worker calls it, on one core, without the wait for a process."""
    one_core = dataclasses.replace(run.config, runs_at_once=1_000)
    job_for(run.request.kind)(JobContext(dataclasses.replace(run, config=one_core)))


def test_it_opens_with_the_plans_found_so_far(workspace, stored):
    assert not workspace.damage()
    assert [run.status.state for run in workspace.runs()] == ["finished"] + ["interrupted"] * 5
    assert list(stored.plans()) == [FULL_POWER, "Done", "Robust", "Nominal"]


def test_a_comparison_resumes_in_a_worker_and_repeats_no_finished_search(workspace, stored):
    run = interrupted(stored, "solve")
    first, before = (run.folder / "result-1.json").read_bytes(), results_of(run)["Nominal"]
    assert before.status == "running"
    resume_run(workspace, run)
    assert ending(run).state == "finished"
    after = results_of(run)["Nominal"]
    assert after.status != "running" and after.coverage_percent >= before.coverage_percent
    assert (run.folder / "result-1.json").read_bytes() == first


@pytest.mark.parametrize("given_reception", [False, True])
@pytest.mark.parametrize(("kind", "read"), [("sweep", open_sweep), ("stress", open_stress)])
def test_a_study_resumes_and_keeps_its_finished_part(stored, kind, read, given_reception):
    if given_reception:
        ready, _ = with_reception(stored.network.instance())
        stored.workspace.add_reception(stored.network, ready)
    run, instance = interrupted(stored, kind), stored.network.instance()
    folder = study_folder(run)
    before = files_of(folder)
    assert not read(instance, folder).complete
    go_on(run)
    assert read(instance, folder).complete
    assert files_of(folder)["run-000.json"] == before["run-000.json"]


def test_least_power_resumes_from_its_best_answer(stored):
    run = interrupted(stored, "least_power")
    before = answer_of(run)
    go_on(run)
    after = answer_of(run)
    assert after.reached and after.result.coverage_percent >= 20
    assert after.result.plan.total_erp_kw < before.result.plan.total_erp_kw


def test_an_energy_curve_resumes_with_its_first_point(stored):
    run = interrupted(stored, "energy_curve")
    (point,) = run.read_json("energy-curve.json")["plans"]
    go_on(run)
    points = run.read_json("energy-curve.json")["plans"]
    assert len(points) == 3 and points[0]["stations"] == point["stations"]
    assert len(curve_of(run)) > 1


def test_a_resumed_search_goes_on_from_its_best_and_counts_changes_from_its_first_start(
    stored, monkeypatch
):
    run, asked = interrupted(stored, "solve"), {}
    best, params = results_of(run)["Nominal"], copy.deepcopy(run.params)
    params["start"]["erp_kw"][1] = 0.0
    run.request.replace(params=params).write(run.folder / "request.json")
    monkeypatch.setattr("dvbcore.jobs.solve.solve", lambda *_, **given: asked.update(given) or best)
    go_on(run)
    assert list(asked["start"].erp_kw) == list(best.plan.erp_kw) != params["start"]["erp_kw"]
    assert list(asked["baseline"].erp_kw) == params["start"]["erp_kw"]
