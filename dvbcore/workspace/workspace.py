"""A workspace: one person's networks, band settings, plans and runs. See docs/workspace.md."""

import contextlib
import shutil
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.workspace import tickets
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.networks import StoredNetwork, content_id, preferred_id, stored_bytes
from dvbcore.workspace.records import (
    LaterFormatError,
    Record,
    StorageError,
    bytes_in,
    entries,
    new_folder,
    new_id,
    saving,
    write_bytes,
    write_json,
)
from dvbcore.workspace.run import INPUTS, REQUEST, STATUS, Request, Run, Status
from dvbcore.workspace.store import SavedBands, SavedPlan, Store

DRIVE_TEST = "drive_test.json"
MARKER = "workspace.json"


class WorkspaceRecord(Record):
    """`network` is the id of the one that was last open."""

    network: str | None = None


@dataclass(frozen=True)
class Damage:
    """A file or folder that cannot be read. Everything else works without it."""

    what: str
    path: Path
    problem: str

    def delete(self) -> None:
        with saving():
            shutil.rmtree(self.path) if self.path.is_dir() else self.path.unlink(missing_ok=True)


@dataclass(frozen=True)
class Workspace:
    folder: Path
    config: ServerConfig

    @property
    def bands(self) -> Store[SavedBands]:
        return Store(self.folder / "bands", SavedBands)

    def saved_plans(self, network: StoredNetwork) -> Store[SavedPlan]:
        return Store(self.folder / "plans" / network.id, SavedPlan)

    def networks(self) -> list[StoredNetwork]:
        """Those that can be read, newest first."""
        found = [n for n in self._all_networks() if not _problem(getattr, n, "record")]
        return sorted(found, key=lambda network: -network.record.created)

    def add_network(self, instance: Instance) -> StoredNetwork:
        """Store an instance. One that is here already keeps its plans, runs and limits."""
        network = self.place_for(instance)
        if network.folder.exists() and _problem(network.instance):
            shutil.rmtree(network.folder)
        if not network.folder.exists():
            self.check_room(stored_bytes(instance))
        elif instance.terrain and not network.record.terrain:
            self.check_room(len(instance.terrain.to_bytes()))
        network.store(instance, self.networks())
        return network

    def place_for(self, instance: Instance) -> StoredNetwork:
        """Where the instance is, or was before it was damaged; or else a place that is free."""
        for network in self.networks():
            if network.may_hold(instance) and (
                _problem(network.instance) or content_id(network.instance()) == content_id(instance)
            ):
                return network
        taken = {network.id for network in self.networks()}
        ids = (preferred_id(instance), content_id(instance), new_id())
        return StoredNetwork(self.folder / "networks" / next(i for i in ids if i not in taken))

    def add_reception(self, network: StoredNetwork, instance: Instance) -> None:
        """Give a stored network the reception settings and 1 % fields of `instance`, its copy.

        Nothing that was found for it under the paper's rule changes, so it keeps all that it has.
        """
        record = network.record
        if record.scenario.reception or instance.fingerprint != network.instance().fingerprint:
            raise InputError("This network has changed meanwhile. Look at it again.")
        self.check_room(stored_bytes(instance) - instance.field_dbuvm.nbytes)
        network.store(instance.with_uncertainty(record.scenario.uncertainty), self.networks())
        network.update(uncertainty=record.uncertainty)

    def delete_network(self, network: StoredNetwork) -> None:
        """Its plans and runs go with it."""
        for run in self.runs(network=network):
            run.delete()
        with saving():
            shutil.rmtree(self.saved_plans(network).folder, ignore_errors=True)
            shutil.rmtree(network.folder)

    def last_network(self) -> str | None:
        """Refuses a workspace of a later format, before anything in it is touched."""
        try:
            return WorkspaceRecord.read(self.folder / MARKER).network
        except LaterFormatError:
            raise
        except InputError:
            return None

    def remember_network(self, network: StoredNetwork) -> None:
        # On a full disk the user can still move between networks.
        with contextlib.suppress(StorageError):
            WorkspaceRecord(network=network.id).write(self.folder / MARKER)

    def runs(self, kind: str | None = None, network: StoredNetwork | None = None) -> list[Run]:
        """Those that can be read, newest first; of one kind or one network, if given."""
        return [
            run
            for run in reversed(self._all_runs())
            if not _problem(getattr, run, "request")
            and kind in (None, run.request.kind)
            and (network is None or network.id == run.request.network)
        ]

    def active_runs(self) -> list[Run]:
        queued = {ticket.run_folder for ticket in tickets.live(self.config.queue_folder)}
        return [run for run in self.runs() if run.folder in queued and run.active]

    def add_run(
        self,
        kind: str,
        title: str,
        params: Mapping[str, Any],
        network: StoredNetwork | None = None,
        files: Mapping[str, bytes] | None = None,
    ) -> Run:
        """Store the request for a job, with the bands that are now in force. Nothing is started."""
        files = files or {}
        self.check_room(sum(map(len, files.values())))
        run = Run(self.folder / "runs" / new_id(), self.config)
        with new_folder(run.folder) as draft:
            _request(kind, title, params, network).write(draft / REQUEST)
            Status(state="queued").write(draft / STATUS)
            for name, data in files.items():
                write_bytes(draft / INPUTS / _plain_file_name(name), data)
        return run

    def add_finished_run(
        self,
        kind: str,
        title: str,
        params: Mapping[str, Any],
        network: StoredNetwork,
        documents: Mapping[str, Any],
    ) -> Run:
        """Store work that is done already, with the files that its job would have written."""
        self.check_room(0)
        run = Run(self.folder / "runs" / new_id(), self.config)
        with new_folder(run.folder) as draft:
            _request(kind, title, params, network).write(draft / REQUEST)
            Status(state="finished", fraction=1).write(draft / STATUS)
            for name, document in documents.items():
                write_json(draft / name, document)
        return run

    def damage(self) -> list[Damage]:
        found = [
            *(
                Damage("A network", n.folder, _problem(getattr, n, "record"))
                for n in self._all_networks()
            ),
            *(Damage("A run", r.folder, _problem(getattr, r, "request")) for r in self._all_runs()),
        ]
        stores: list[tuple[str, Store[Any]]] = [("A band setting", self.bands)]
        stores += [("A plan", self.saved_plans(network)) for network in self.networks()]
        for what, store in stores:
            found += [Damage(what, path, str(error)) for path, error in store.damaged().items()]
        return [damage for damage in found if damage.problem]

    def check_room(self, more_bytes: int) -> None:
        most = self.config.most_bytes
        if self.config.hosted and bytes_in(self.folder) + more_bytes > most:
            raise StorageError(
                f"That would take this workspace over its {most / 1e6:,.0f} MB. "
                "Delete something under Share, Workspace."
            )

    def _all_networks(self) -> list[StoredNetwork]:
        return [StoredNetwork(folder) for folder in entries(self.folder / "networks")]

    def _all_runs(self) -> list[Run]:
        return [Run(folder, self.config) for folder in entries(self.folder / "runs")]


def _request(
    kind: str, title: str, params: Mapping[str, Any], network: StoredNetwork | None
) -> Request:
    request = Request(kind=kind, title=title, created=time.time(), params=dict(params))
    if network is None:
        return request
    return request.replace(network=network.id, uncertainty=network.uncertainty)


def _problem(read: Callable[..., object], *arguments: object) -> str:
    try:
        read(*arguments)
    except InputError as error:
        return str(error)
    return ""


def _plain_file_name(name: str) -> str:
    if not name or name.startswith(".") or any(sign in name for sign in "/\\:\0"):
        raise InputError(f"{name!r} cannot be used as a file's name. Rename the file.")
    return name
