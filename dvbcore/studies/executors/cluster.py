"""Runs on a Dask cluster. Importing this needs the `cluster` extra."""

import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import distributed

from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.studies.executors.dispatch import RESUME_ADVICE, Task, Workers
from dvbcore.version import __version__

CONNECT_SECONDS = 10.0
# Long enough for Dask to restart a worker that died.
NO_WORKERS_SECONDS = 30.0
_COUNT_EVERY_SECONDS = 1.0


class _InstancePlugin(distributed.WorkerPlugin):
    """Gives the instance once to each worker, those that join later included.

    Scattered data would not do: Dask drops spare copies, and the last dies with its worker.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance


class _WorkerWatch:
    """A scheduler with no workers keeps its tasks for ever, and says nothing."""

    def __init__(
        self, client: distributed.Client, address: str, notify: Callable[[str], None]
    ) -> None:
        self._client, self._place, self._notify = client, f"scheduler {address}", notify
        self._counted_at = time.monotonic()
        self._empty_since: float | None = None

    def check(self) -> None:
        if (now := time.monotonic()) - self._counted_at < _COUNT_EVERY_SECONDS:
            return
        self._counted_at = now
        if self._has_workers():
            if self._empty_since is not None:
                self._notify(f"{self._place}: a worker has joined, and the study goes on.")
            self._empty_since = None
        elif self._empty_since is None:
            self._empty_since = now
            self._notify(
                f"{self._place}: every worker has left. Waiting {NO_WORKERS_SECONDS:g} s for one."
            )
        elif now - self._empty_since >= NO_WORKERS_SECONDS:
            raise InputError(
                f"{self._place}: every worker has left, and none joined within "
                f"{NO_WORKERS_SECONDS:g} s. Start some with `dask worker`. {RESUME_ADVICE}"
            )

    def _has_workers(self) -> bool:
        try:
            return self._client.status == "running" and bool(self._client.nthreads())
        except OSError:
            return False


@contextmanager
def cluster_workers(
    instance: Instance, address: str, notify: Callable[[str], None]
) -> Iterator[Workers]:
    name = f"dvbplan-{uuid.uuid4().hex}"
    with _connect(address) as client, ExitStack() as tidy:
        _check_workers(client, address)
        try:
            tidy.callback(_remove_plugin, client, name)
            client.register_plugin(_InstancePlugin(instance), name=name)
            executor = client.get_executor(pure=False)
            slots = max(1, sum(client.nthreads().values()))
            yield Workers(
                lambda task, argument: executor.submit(_call, name, task, argument),
                slots,
                1,
                _WorkerWatch(client, address, notify).check,
            )
        except (CancelledError, distributed.KilledWorker, distributed.comm.CommClosedError):
            raise InputError(
                f"scheduler {address}: the cluster stopped working. {RESUME_ADVICE}"
            ) from None


def _connect(address: str) -> distributed.Client:
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"scheduler {address}: no Dask scheduler answered. Check that it is running and that "
            "the address has the form tcp://host:port, or leave it out to use this machine."
        ) from None


def _check_workers(client: distributed.Client, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(
            f"scheduler {address}: it has no workers. Start some with `dask worker`."
        ) from None
    # A lambda travels as code, so this works on a worker that has no dvbplan.
    versions = client.run(
        lambda: __import__("dvbcore.version").version.__version__, on_error="return"
    )
    if unfit := sum(version != __version__ for version in versions.values()):
        raise InputError(
            f"scheduler {address}: {unfit} of its {len(versions)} workers cannot run dvbplan "
            f"{__version__}. Install that version on each."
        )


def _remove_plugin(client: distributed.Client, name: str) -> None:
    """Free the workers' memory. Runs still going see that their instance has gone, and stop."""
    if client.status == "running":
        with suppress(OSError, ValueError):
            client.unregister_worker_plugin(name)


def _call(name: str, task: Task, argument: Any) -> Any:
    plugins: dict[str, Any] = distributed.get_worker().plugins
    return task(plugins[name].instance, argument, lambda: name not in plugins)
