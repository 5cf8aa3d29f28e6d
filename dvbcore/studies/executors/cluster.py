"""Runs on a Dask cluster. Importing this needs the `cluster` extra."""

import uuid
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import distributed

from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.studies.executors.workers import RESUME_ADVICE, Task, Workers
from dvbcore.version import __version__

CONNECT_SECONDS = 10.0


class _Delivery(distributed.WorkerPlugin):
    """Gives the instance once to each worker, those that join later included.

    Scattered data would not do: Dask drops spare copies, and the last dies with its worker.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance


@contextmanager
def cluster_workers(instance: Instance, address: str) -> Iterator[Workers]:
    name = f"dvbplan-{uuid.uuid4().hex}"
    with _connect(address) as client, ExitStack() as tidy:
        _check_workers(client, address)
        try:
            tidy.callback(_withdraw, client, name)
            client.register_plugin(_Delivery(instance), name=name)
            executor = client.get_executor(pure=False)
            slots = sum(client.nthreads().values())
            yield Workers(
                lambda task, argument: executor.submit(_call, name, task, argument), slots, 1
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


def _withdraw(client: distributed.Client, name: str) -> None:
    """Free the workers' memory. Runs still going see that their instance has gone, and stop."""
    if client.status == "running":
        with suppress(OSError, ValueError):
            client.unregister_worker_plugin(name)


def _call(name: str, task: Task, argument: Any) -> Any:
    plugins: dict[str, Any] = distributed.get_worker().plugins
    return task(plugins[name].instance, argument, lambda: name not in plugins)
