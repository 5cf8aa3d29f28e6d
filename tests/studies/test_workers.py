"""Studies on real processes: local ones, and a Dask scheduler with two workers on loopback."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import psutil
import pytest

from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.studies.executors.workers import Running, open_workers
from dvbcore.studies.stress.run import run_stress
from dvbcore.studies.sweep.run import run_sweep
from tests.builders import ROOT
from tests.studies.cases import network, stress_request, sweep_request

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def dask(role, folder, *arguments):
    command = [
        sys.executable,
        "-m",
        "dask",
        role,
        *LOOPBACK,
        "--scheduler-file",
        folder / "at.json",
    ]
    environment = {**os.environ, "PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(folder)}
    with subprocess.Popen([*command, *arguments], env=environment) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address, a client to look on with, and the two workers' processes."""
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:
        stack.enter_context(dask("scheduler", tmp_path, "--port", "0"))
        workers = [
            stack.enter_context(dask("worker", tmp_path, "--no-nanny", "--nthreads", "1"))
            for _ in range(2)
        ]
        client = distributed.Client(
            scheduler_file=str(tmp_path / "at.json"), timeout=180, set_as_default=False
        )
        stack.enter_context(client).wait_for_workers(2, timeout=180)
        yield client.scheduler.address, client, workers


@pytest.fixture
def times_sent(monkeypatch):
    sent = []
    monkeypatch.setattr(
        Instance, "__getstate__", lambda self: sent.append(1) or vars(self), raising=False
    )
    return sent


def test_a_cluster_finishes_a_study_though_a_worker_is_killed_in_a_run(cluster, times_sent):
    address, client, workers = cluster
    instance, killed = network(), []

    def busy_processes():
        states = client.run(lambda dask_worker: (os.getpid(), dask_worker.state.executing_count))
        return [pid for pid, executing in states.values() if executing]

    def kill_a_busy_worker():
        if not killed and kill_a_busy_worker.armed and (busy := busy_processes()):
            killed.append(next(worker for worker in workers if worker.pid == busy[0]))
            killed[0].kill()
        return False

    def arm(so_far):
        kill_a_busy_worker.armed = bool(so_far.runs)

    request = stress_request(instance, draws=60_000)
    found = run_stress(
        instance, request, Running(scheduler=address, cancelled=kill_a_busy_worker), arm
    )
    assert killed[0].wait() != 0
    assert len(times_sent) == 1
    alone = run_stress(instance, request, Running(cores=1))
    assert found.plans[0].summary() == alone.plans[0].summary()

    swept = run_sweep(instance, sweep_request(), Running(scheduler=address))
    assert swept.cross_table.equals(
        run_sweep(instance, sweep_request(), Running(cores=1)).cross_table
    )

    endless = sweep_request(iterations=None, time_limit=3_600)
    stopped = run_sweep(
        instance, endless, Running(scheduler=address, cancelled=lambda: bool(busy_processes()))
    )
    assert not stopped.complete
    wait_for(lambda: not busy_processes())
    (plugins,) = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
    assert not [name for name in plugins if name.startswith("dvbplan")]


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("dvbcore.studies.executors.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{address}: no Dask scheduler answered"):
            run_sweep(network(), sweep_request(), Running(scheduler=address))


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "dvbcore.studies.executors.cluster", raising=False)
    with pytest.raises(InputError, match=r"dask\[distributed\]"):
        open_workers(network(), 2, Running(scheduler="never reached"))


def test_local_processes_get_the_instance_once_and_give_the_same_plans(times_sent):
    instance, request = network(), sweep_request((0, 1, 2, 3, 4, 6))
    shared_out = run_sweep(instance, request, Running(cores=2))
    assert len(times_sent) == 2
    assert shared_out.cross_table.equals(run_sweep(instance, request, Running(cores=1)).cross_table)


def test_a_killed_local_worker_is_reported_and_the_other_is_stopped():
    pids = []
    with (
        pytest.raises(InputError, match="resume the study"),
        open_workers(network(), 2, Running(cores=2)) as workers,
    ):
        pids.append(workers.submit(lambda *_: os.getpid(), None).result())
        sleeping = workers.submit(lambda *_: time.sleep(3_600), None)
        psutil.Process(pids[0]).kill()
        sleeping.result()
    assert sleeping.done()


def test_a_cluster_that_loses_every_worker_says_so_and_gives_up(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("dvbcore.studies.executors.cluster.NO_WORKERS_SECONDS", 0.3)
    monkeypatch.setattr("dvbcore.studies.executors.cluster._COUNT_EVERY_SECONDS", 0.05)
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    said = []
    with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
        running = Running(scheduler=cluster.scheduler_address, notify=said.append)
        with open_workers(network(), 1, running) as workers:
            cluster.scale(0)
            wait_for(lambda: not cluster.scheduler.workers)
            with pytest.raises(InputError, match=r"every worker has left.*resume the study"):
                list(workers.work_through(lambda *_: 1, [0], lambda run: run, lambda: False))
    assert len(said) == 1
    assert "every worker has left. Waiting" in said[0]
