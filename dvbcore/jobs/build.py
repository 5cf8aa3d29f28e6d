"""Building a network in a worker, and collecting it afterwards."""

import contextlib
import re
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

from dvbcore.errors import InputError
from dvbcore.io.formats.plans import load_plan, save_plan
from dvbcore.io.importing.building import build_network
from dvbcore.io.importing.inputs import Inputs
from dvbcore.io.importing.recipe import Recipe, file_key
from dvbcore.jobs.context import JobContext
from dvbcore.model.plan import Plan
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.records import saving
from dvbcore.workspace.run import Run
from dvbcore.workspace.workspace import Workspace

OUTCOME, TODAY = "built.json", "today.json"


class _CancelledError(Exception):
    pass


class BuiltNetwork(NamedTuple):
    """What a run built. The last three are those of `building.Built`."""

    network: StoredNetwork
    today: Plan | None
    location: str
    notes: list[str]
    doubts: list[str]


def input_name(role: str, name: str, number: int = 1) -> str:
    """A name for an uploaded file that holds its role and number, and can be no path."""
    return (
        (role if number == 1 else file_key(role, number))
        + "-"
        + re.sub(r"[^\w .()-]", "_", name)[-60:]
    )


def build(context: JobContext) -> None:
    """`params` is a `Recipe`, and the inputs are named by `input_name`."""

    def report(message: str, share: float) -> None:
        if context.cancelled():
            raise _CancelledError
        context.report(message, share)

    copies = tempfile.TemporaryDirectory(prefix=".", dir=context.folder)
    with contextlib.suppress(_CancelledError), copies as scratch:
        with saving():
            inputs = _inputs(context, Path(scratch))
        built = build_network(inputs, Recipe(**context.params), report)
        report("Saving the network", 0.96)
        network = _workspace(context.run).add_network(built.instance)
        if built.today:
            save_plan(built.today, context.folder / TODAY)
        said = {"location": built.location, "notes": built.notes, "doubts": built.doubts}
        context.write_json(OUTCOME, {"format": 1, "network": network.id, **said})


def outcome(run: Run) -> BuiltNetwork | None:
    """None if the run built no network, or that has been deleted."""
    match run.read_json(OUTCOME):
        case None:
            return None
        case {"format": 1, "network": str(wanted), "notes": list(notes), **rest}:
            found = [each for each in _workspace(run).networks() if each.id == wanted]
            today = load_plan(run.folder / TODAY) if (run.folder / TODAY).exists() else None
            doubts = rest.get("doubts")
            said = [list(map(str, x)) if isinstance(x, list) else [] for x in (notes, doubts)]
            location = str(rest.get("location", ""))
            return BuiltNetwork(found[0], today, location, *said) if found else None
    raise InputError(f"{OUTCOME} is damaged, or from a later release. Build the network again.")


def _workspace(run: Run) -> Workspace:
    return Workspace(run.folder.parents[1], run.config)


def _inputs(context: JobContext, scratch: Path) -> Inputs:
    """Each file under the name that the user knows, which messages and credits then show."""
    numbered = []
    for stored, path in context.inputs.items():
        key, _, name = stored.partition("-")
        role = key.rstrip("0123456789")
        copy = scratch / key / (name.lstrip(".") or role)
        copy.parent.mkdir()
        shutil.copyfile(path, copy)
        numbered.append((int(key.removeprefix(role) or 1), role, copy))
    paths: dict[str, list[Path]] = {}
    for _, role, copy in sorted(numbered):
        paths.setdefault(role, []).append(copy)
    return Inputs(**paths)
