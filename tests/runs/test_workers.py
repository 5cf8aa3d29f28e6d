"""Runs in real processes, and all that can befall them."""

import os
import subprocess
import sys

import psutil
import pytest

from dvbcore.coverage import evaluate
from dvbcore.errors import InputError
from dvbcore.jobs.queue import cancel_run, resume_run, start_comparison, start_run
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.plans.scoreboard import with_baselines
from dvbcore.workspace import tickets
from dvbcore.workspace.catalogue import FULL_POWER, Catalogue
from dvbcore.workspace.comparisons import Comparison, Entry, entry_results, results_of
from dvbcore.workspace.config import server_config
from dvbcore.workspace.workspace import Workspace
from tests.runs.searches import comparison, ending, improved_result, wait_until, worker_of


def test_a_comparison_gives_each_entry_its_own_result_under_the_bands_it_was_asked_with(catalogue):
    instance, quick = catalogue.network.instance(), SolveOptions(time_limit=0.3)
    entries = [
        Entry(name="robust", options=quick),
        Entry(name="refused", options=quick.replace(limits=Limits(keep_on=("nowhere",)))),
        Entry(name="nominal", options=quick.replace(nominal=True)),
    ]
    run = start_comparison(catalogue, "Three", Comparison(entries=entries))
    catalogue.network.update(uncertainty=Uncertainty.box(50))

    assert ending(run).state == "finished"
    robust, refused, nominal = entry_results(run)
    assert robust.result.uncertainty == Uncertainty.paper()
    assert "nowhere" in refused.problem
    assert catalogue.current(catalogue.plans()) == "robust"

    table = with_baselines(instance, results_of(run), going=False).set_index("plan")
    assert list(table.index) == [FULL_POWER, "Full power, nominal", "robust", "nominal"]
    assert table.coverage["nominal"] == pytest.approx(nominal.result.coverage_percent)
    assert table.under_bands["nominal"] == evaluate(instance, nominal.result.plan).percent
    assert table.gain["robust"] == pytest.approx(
        robust.result.coverage_percent - evaluate(instance).percent
    )

    rebanded = catalogue.network.instance()
    table = with_baselines(rebanded, results_of(run), going=False).set_index("plan")
    assert table.coverage[FULL_POWER] == evaluate(instance).percent
    assert table.under_bands[FULL_POWER] == evaluate(rebanded).percent < evaluate(instance).percent


def test_runs_queue_in_order_and_a_cancelled_one_keeps_its_plan(catalogue):
    first, second, third = (
        start_comparison(catalogue, "Long", comparison(long=600)) for _ in range(3)
    )
    assert [run.status.place for run in (first, second, third)] == [None, 1, 2]

    cancel_run(second)
    assert ending(second).state == "cancelled"
    assert entry_results(second)[0].result is None
    assert third.status.place == 1

    seen = improved_result(first)
    assert list(catalogue.plans()) == [FULL_POWER]
    cancel_run(first)
    assert ending(first).state == "cancelled"
    assert catalogue.plans()["long"].result.coverage_percent >= seen.coverage_percent
    improved_result(third)

    def seconds_since_report():
        trace = entry_results(third)[0].result.trace
        return trace[-1].seconds - trace[-2].seconds

    wait_until(lambda: seconds_since_report() > 0.5, "the clock to move with nothing to report")


def test_a_killed_worker_leaves_its_best_plan_and_resumes_without_repeating(catalogue):
    run = start_comparison(catalogue, "Two", comparison(short=0.2, long=600))
    seen = improved_result(run)
    finished = (run.folder / "result-1.json").read_bytes()

    worker_of(run).kill()
    assert ending(run).state == "interrupted"
    kept = evaluate(catalogue.network.instance(), catalogue.plans()["long"].plan).percent
    assert kept >= seen.coverage_percent

    resume_run(catalogue.workspace, run)
    resumed = wait_until(
        lambda: (r := entry_results(run)[1].result).trace[0] != seen.trace[0] and r,
        "the new search",
    )
    assert resumed.trace[0].coverage_percent == pytest.approx(kept)
    assert (run.folder / "result-1.json").read_bytes() == finished


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files")
def test_a_disk_that_fills_mid_run_fails_the_run_and_spoils_nothing(catalogue):
    run = start_comparison(catalogue, "Long", comparison(long=600))
    seen = improved_result(run)

    worker_of(run).rlimit(psutil.RLIMIT_FSIZE, (0, 0))
    cancel_run(run)

    status = ending(run)
    assert status.state == "failed"
    assert "disk was full" in status.message
    assert catalogue.plans()["long"].result.coverage_percent >= seen.coverage_percent
    assert not catalogue.workspace.damage()
    assert not list(run.folder.glob(".*"))


def test_a_hosted_server_refuses_a_long_run_and_stops_one_that_slips_past(catalogue, monkeypatch):
    monkeypatch.setenv("DVBPLAN_HOSTED", "1")
    monkeypatch.setenv("DVBPLAN_MAX_RUN_SECONDS", "1")
    monkeypatch.setenv("DVBPLAN_MAX_ACTIVE_RUNS", "1")
    hosted = Workspace(catalogue.workspace.folder, server_config())
    with pytest.raises(InputError, match="allows 1 s"):
        start_comparison(Catalogue(hosted, catalogue.network), "Long", comparison(long=600))

    params = comparison(long=600).model_dump(mode="json")
    run = start_run(hosted, "solve", "Long", params, catalogue.network)
    with pytest.raises(InputError, match="runs at a time"):
        start_run(hosted, "solve", "Another", params, catalogue.network)
    status = ending(run)
    assert (status.state, status.message) == ("cancelled", "This server stops a run after 1 s.")


@pytest.mark.skipif(sys.platform == "win32", reason="finds orphans by their session")
def test_a_killed_worker_s_own_processes_do_not_keep_the_cores(workspace):
    folder = workspace.folder / "runs" / "abc"
    sleeper = [sys.executable, "-c", "import time; time.sleep(600)"]
    script = f"import subprocess; subprocess.run({sleeper!r})"
    with subprocess.Popen(
        [sys.executable, "-c", script, folder],
        env={**os.environ, tickets.RUN_VARIABLE: folder.name},
        start_new_session=True,
    ) as worker:
        (solver,) = wait_until(psutil.Process(worker.pid).children, "its solver")
        wait_until(lambda: solver.cmdline() == sleeper, "its solver to start")
        tickets.issue(workspace.config.queue_folder, worker.pid, folder)
        assert tickets.position(workspace.config.queue_folder, folder) == 0
        worker.kill()
    assert tickets.position(workspace.config.queue_folder, folder) is None
    wait_until(lambda: tickets.run_folder_of(solver.pid) is None, "its solver to end")


def test_deleting_a_run_ends_its_worker(catalogue):
    run = start_comparison(catalogue, "Long", comparison(long=600))
    worker = worker_of(run)
    run.delete()
    wait_until(lambda: not worker.is_running(), "the worker to end")
    assert not run.folder.exists()
