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

SCHEDULER_SETTING = "DVBPLAN_SCHEDULER"
RESUME_ADVICE = "Finished runs are kept: resume the study to do the rest."
_POLL_SECONDS = 0.1

Cancelled = Callable[[], bool]
# A task is called with the instance, its own argument, and a way to ask if it is still wanted.
Task = Callable[[Instance, Any, Cancelled], Any]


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


@dataclass(frozen=True)
class Workers:
    """`slots` runs go at once, each on `threads` cores. Every worker already has the instance.

    `check` is called while runs are awaited, and raises if they can no longer end.
    """

    submit: Callable[[Task, Any], futures.Future[Any]]
    slots: int
    threads: int
    check: Callable[[], None] = lambda: None

    def work_through(
        self,
        task: Task,
        waiting: list[int],
        argument_for: Callable[[int], Any | None],
        cancelled: Cancelled,
    ) -> Iterator[tuple[int, Any]]:
        """Yield each run's number and answer as it ends, until all have or it is cancelled.

        An argument is made only when a slot is free, so it can use the answers so far.
        None holds that run, and those after it, until another has ended.
        """
        waiting = list(waiting)
        running: dict[futures.Future[Any], int] = {}
        while (waiting or running) and not cancelled():
            while waiting and len(running) < self.slots:
                if (argument := argument_for(waiting[0])) is None:
                    break
                running[self.submit(task, argument)] = waiting.pop(0)
            ended, _ = futures.wait(running, _POLL_SECONDS, futures.FIRST_COMPLETED)
            if not ended:
                self.check()
            for future in sorted(ended, key=running.__getitem__):
                yield running.pop(future), future.result()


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
