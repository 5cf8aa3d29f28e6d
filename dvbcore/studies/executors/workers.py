"""Where a study's runs happen: on local processes, or on a Dask cluster."""

import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent import futures
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import loky
import psutil

from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.studies.executors.dispatch import RESUME_ADVICE, Cancelled, Task, Workers

SCHEDULER_SETTING = "DVBPLAN_SCHEDULER"


def _to_standard_error(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@dataclass(frozen=True)
class Running:
    """How to run a study. With a `folder`, finished runs are kept there and never repeated.

    With no `scheduler` (a Dask address), it uses `cores` of this machine: by default, all.
    `notify` is told when a cluster loses its last worker, and when it has one again.
    """

    folder: Path | None = None
    scheduler: str | None = None
    cores: int | None = None
    cancelled: Cancelled = lambda: False
    notify: Callable[[str], None] = _to_standard_error


def open_workers(
    instance: Instance, runs: int, running: Running
) -> AbstractContextManager[Workers]:
    """Workers for `runs` runs. Leaving the context stops any that are still going."""
    if running.scheduler:
        try:
            from dvbcore.studies.executors.cluster import cluster_workers
        except ImportError:
            raise InputError(
                "scheduler: Dask is not installed. Run pip install 'dask[distributed]', or leave "
                f"out --scheduler and {SCHEDULER_SETTING} to use this machine."
            ) from None
        return cluster_workers(instance, running.scheduler, running.notify)
    cores = running.cores or loky.cpu_count()
    slots = max(1, min(cores, runs))
    return _thread(instance, cores) if slots == 1 else _processes(instance, slots, cores // slots)


@contextmanager
def _thread(instance: Instance, threads: int) -> Iterator[Workers]:
    """One run at a time needs no second process."""
    stop = threading.Event()
    with futures.ThreadPoolExecutor(1) as pool:
        try:
            yield Workers(
                lambda task, argument: pool.submit(task, instance, argument, stop.is_set),
                1,
                threads,
            )
        finally:
            stop.set()


@contextmanager
def _processes(instance: Instance, slots: int, threads: int) -> Iterator[Workers]:
    pool = loky.ProcessPoolExecutor(
        slots, initializer=_start_worker, initargs=(instance, os.getpid())
    )
    try:
        yield Workers(lambda task, argument: pool.submit(_call, task, argument), slots, threads)
    except loky.BrokenProcessPool:
        raise InputError(
            f"A worker process was stopped, perhaps for lack of memory. {RESUME_ADVICE}"
        ) from None
    finally:
        pool.shutdown(kill_workers=True)


_instance_of_worker: list[Instance] = []


def _start_worker(instance: Instance, study: int) -> None:
    """Start a worker process: keep the instance, and do not outlive the study."""
    _instance_of_worker.append(instance)
    # Ctrl-C reaches the whole process group, and the study decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with, args=(study,), daemon=True).start()


def _exit_with(study: int) -> None:
    with suppress(psutil.NoSuchProcess):
        while psutil.Process(study).status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


def _call(task: Task, argument: Any) -> Any:
    return task(_instance_of_worker[0], argument, lambda: False)
