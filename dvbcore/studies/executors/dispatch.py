"""Hand a study's runs to whichever workers it has, as they become free."""

from collections.abc import Callable, Iterator
from concurrent import futures
from dataclasses import dataclass
from typing import Any

from dvbcore.model.instance import Instance

RESUME_ADVICE = "Finished runs are kept: resume the study to do the rest."
_POLL_SECONDS = 0.1

Cancelled = Callable[[], bool]
# A task is called with the instance, its own argument, and a way to ask if it is still wanted.
Task = Callable[[Instance, Any, Cancelled], Any]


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
