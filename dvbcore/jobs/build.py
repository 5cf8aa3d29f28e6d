"""Building a network in a worker, and collecting it afterwards."""

import contextlib
import re
import shutil
import tempfile
from pathlib import Path

from dvbcore.errors import InputError
from dvbcore.io.formats.plans import load_plan, save_plan
from dvbcore.io.importing.building import Inputs, build_network
from dvbcore.io.importing.recipe import Recipe
from dvbcore.jobs.context import JobContext
from dvbcore.model.plan import Plan
from dvbcore.workspace.networks import StoredNetwork
from dvbcore.workspace.records import saving
from dvbcore.workspace.run import Run
from dvbcore.workspace.workspace import Workspace

OUTCOME, TODAY = "built.json", "today.json"


class _CancelledError(Exception):
    pass


def input_name(role: str, name: str) -> str:
    """A name for an uploaded file that holds its role, and can be no path."""
    return role + "-" + re.sub(r"[^\w .()-]", "_", name)[-60:]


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
        context.write_json(OUTCOME, {"format": 1, "network": network.id, "notes": built.notes})


def outcome(run: Run) -> tuple[StoredNetwork, Plan | None, list[str]] | None:
    """The network that a run built, today's plan and the notes; None if there is none now."""
    match run.read_json(OUTCOME):
        case None:
            return None
        case {"format": 1, "network": str(wanted), "notes": list(notes)}:
            found = [each for each in _workspace(run).networks() if each.id == wanted]
            today = load_plan(run.folder / TODAY) if (run.folder / TODAY).exists() else None
            return (found[0], today, [str(note) for note in notes]) if found else None
    raise InputError(f"{OUTCOME} is damaged, or from a later release. Build the network again.")


def _workspace(run: Run) -> Workspace:
    return Workspace(run.folder.parents[1], run.config)


def _inputs(context: JobContext, scratch: Path) -> Inputs:
    """Each file under the name that the user knows, which messages and credits then show."""
    paths = {}
    for stored, path in context.inputs.items():
        role, _, name = stored.partition("-")
        paths[role] = scratch / role / (name.lstrip(".") or role)
        paths[role].parent.mkdir()
        shutil.copyfile(path, paths[role])
    return Inputs(**paths)
