"""Move a workspace as one zip. A zip is untrusted: it is read as data, and nothing in it is run."""

import io
import json
import re
import shutil
import zipfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from dvbcore.errors import InputError
from dvbcore.io.archives import Archive
from dvbcore.io.atomic import replacing
from dvbcore.workspace.networks import FILES as NETWORK_FILES
from dvbcore.workspace.networks import StoredNetwork, content_id
from dvbcore.workspace.records import new_id, saving
from dvbcore.workspace.run import INPUTS, REQUEST, Run
from dvbcore.workspace.store import Named, Store, unused_name
from dvbcore.workspace.tickets import LOG
from dvbcore.workspace.workspace import DRIVE_TEST, MARKER, Workspace, WorkspaceRecord

_ID, _NAME = "[0-9a-f]{1,64}", r"\w[\w.=,+-]{0,99}"
# All that a workspace is made of. Logs and the files that a build was given stay behind.
_EXPORTED = re.compile(
    rf"networks/{_ID}/({'|'.join(map(re.escape, NETWORK_FILES))})"
    rf"|{re.escape(DRIVE_TEST)}"
    rf"|(bands|plans/{_ID})/{_ID}\.json"
    rf"|runs/{_ID}/(?!{INPUTS}/|{re.escape(LOG)}$)({_NAME}/){{0,2}}{_NAME}",
    re.ASCII,
)

Item = TypeVar("Item", bound=Named)


@dataclass
class Imported:
    """How many of each kind of thing were new, and what had to be left out."""

    added: Counter[str] = field(default_factory=Counter)
    problems: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        counts = [f"{n} {what}{'s' * (n != 1)}" for what, n in self.added.items() if n]
        return f"Added {', '.join(counts)}." if counts else "The zip held nothing new."


def export_workspace(workspace: Workspace) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        record = WorkspaceRecord(network=workspace.last_network())
        archive.writestr(MARKER, record.model_dump_json())
        for part in (DRIVE_TEST, "networks/**/*", "bands/*", "plans/**/*", "runs/**/*"):
            for path in sorted(workspace.folder.glob(part)):
                name = path.relative_to(workspace.folder).as_posix()
                if path.is_file() and _EXPORTED.fullmatch(name):
                    # Read in one go, because a worker may replace the file at any moment.
                    packing = zipfile.ZIP_STORED if path.suffix == ".bin" else None
                    archive.writestr(name, path.read_bytes(), packing)
    return packed.getvalue()


def import_workspace(workspace: Workspace, data: bytes, name: str) -> Imported:
    """Add a zip's contents to a workspace. Nothing that is there already is changed."""
    staged = Workspace(workspace.folder / f".{new_id()}", workspace.config)
    try:
        with Archive(data, name) as archive:
            _unpack(archive, workspace, staged.folder)
        with saving():
            return _merge(staged, workspace)
    finally:
        shutil.rmtree(staged.folder, ignore_errors=True)


def _unpack(archive: Archive, workspace: Workspace, folder: Path) -> None:
    markers = [member for member in archive.members if member.rpartition("/")[2] == MARKER]
    if not markers:
        raise InputError(
            f"{archive.name}: there is no {MARKER}, so this is not a workspace. "
            "A single network is opened on the Network page."
        )
    marker = min(markers, key=len)
    top = marker.removesuffix(MARKER)
    workspace.check_room(sum(member.file_size for member in archive.members.values()))
    try:
        WorkspaceRecord.from_document(json.loads(archive.read(marker)))
    except InputError as error:
        raise error.within(f"{archive.name}: {MARKER}") from None
    except (ValueError, TypeError, LookupError, RecursionError):
        raise InputError(f"{archive.name}: {MARKER} is damaged. Export it again.") from None
    for member in archive.members:
        if member.startswith(top) and _EXPORTED.fullmatch(inner := member.removeprefix(top)):
            with archive.open(member) as source, saving(), replacing(folder / inner) as target:
                shutil.copyfileobj(source, target)


def _merge(staged: Workspace, workspace: Workspace) -> Imported:
    imported = Imported(problems=[f"{d.what} was left out: {d.problem}" for d in staged.damage()])
    # The same id can stand for different networks in two workspaces, and the other way round.
    ids: dict[str | None, str | None] = {None: None}
    ids |= {network.id: network.id for network in workspace.networks()}
    for network in staged.networks():
        try:
            instance = network.instance()
        except InputError as error:
            imported.problems.append(f"The network {network.name!r} was left out: {error}")
            ids.pop(network.id, None)
            continue
        ours = workspace.place_for(instance)
        if not ours.folder.exists():
            network.update(content=content_id(instance))
            if not (same_id := workspace.folder / "networks" / network.id).exists():
                ours = StoredNetwork(same_id)
        ids[network.id] = ours.id
        imported.added["network"] += _move(network.folder, ours.folder)
        imported.added["plan"] += _merge_store(
            staged.saved_plans(network), workspace.saved_plans(ours)
        )
    imported.added["band setting"] += _merge_store(staged.bands, workspace.bands)
    if (drive_test := staged.folder / DRIVE_TEST).exists():
        imported.added["drive test"] += _move(drive_test, workspace.folder / DRIVE_TEST)
    for run in staged.runs():
        if run.request.network in ids:
            imported.added["run"] += _move_run(run, workspace, ids[run.request.network])
    return imported


def _merge_store(theirs: Store[Item], ours: Store[Item]) -> int:
    added, have = 0, ours.items()
    for name, item in theirs.items().items():
        if not any(item.replace(name=own.name) == own for own in have.values()):
            free_name = unused_name(name, have)
            have[free_name] = item.replace(name=free_name)
            ours.put(have[free_name])
            added += 1
    return added


def _move_run(run: Run, workspace: Workspace, network_id: str | None) -> bool:
    # Marked before it arrives: an imported run is never started.
    run.request.replace(imported=True, network=network_id).write(run.folder / REQUEST)
    return _move(run.folder, workspace.folder / "runs" / run.id)


def _move(source: Path, target: Path) -> bool:
    if target.exists():
        return False
    target.parent.mkdir(parents=True, exist_ok=True)
    source.rename(target)
    return True
