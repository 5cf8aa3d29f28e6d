"""Threads for the MILP methods. Their kernels and HiGHS both release the interpreter lock."""

import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self, TypeVar

from loky import cpu_count

from dvbcore.optimise.monitor import Monitor

Task = TypeVar("Task")
Done = TypeVar("Done")

_POLL_SECONDS = 0.05
# Kernels work on this many nodes with one vector instruction.
_VECTOR = 8


class Threads:
    """Results come back in order, so a run is the same on any number of cores.

    Only the calling thread speaks to the monitor. A long task polls `halted` instead.
    """

    def __init__(self, monitor: Monitor) -> None:
        self.count = monitor.options.threads or cpu_count()
        self._monitor, self._halt = monitor, threading.Event()
        self._executor = ThreadPoolExecutor(self.count)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._halt.set()
        self._executor.shutdown(cancel_futures=True)

    def halted(self) -> bool:
        return self._halt.is_set()

    def map(
        self,
        work: Callable[[Task], Done | None],
        tasks: Iterable[Task],
        until_seconds: float = float("inf"),
    ) -> list[Done]:
        """The results that are not None. Some are missing if `halted` is true afterwards."""

        def poll() -> None:
            if self._monitor.interrupted() or self._monitor.elapsed >= until_seconds:
                self._halt.set()

        def unless_halted(task: Task) -> Done | None:
            return None if self.halted() else work(task)

        self._halt.clear()
        poll()
        futures = [self._executor.submit(unless_halted, task) for task in tasks]
        while wait(futures, _POLL_SECONDS).not_done:
            poll()
        return [done for future in futures if (done := future.result()) is not None]

    def parts(self, count: int, most: int) -> list[slice]:
        """Split a batch of nodes evenly among the threads, with no more than `most` in a part."""
        rounds = -(-count // (most * self.count)) or 1
        size = _VECTOR * (-(-count // (rounds * self.count * _VECTOR)) or 1)
        return [slice(begin, begin + size) for begin in range(0, count, size)]
