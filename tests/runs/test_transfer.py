import io
import json
import pickle

import numpy as np
import pytest

from dvbcore.errors import InputError
from dvbcore.jobs.context import JobContext
from dvbcore.jobs.queue import resume_run
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace import tickets
from dvbcore.workspace.catalogue import Catalogue
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.store import SavedBands
from dvbcore.workspace.transfer import export_workspace, import_workspace
from dvbcore.workspace.workspace import Workspace
from tests.runs.stored import FORMAT_1, files_of, zipped


def named(files, ending):
    return next(name for name in files if name.endswith(ending))


def test_a_workspace_moves_whole_and_a_second_import_adds_nothing(workspace, tmp_path):
    in_a_folder = {f"my work/{name}": data for name, data in files_of(FORMAT_1).items()}
    imported = import_workspace(workspace, zipped(in_a_folder), "old.zip")
    assert str(imported) == "Added 1 network, 2 plans, 1 band setting, 5 runs."

    elsewhere, packed = Workspace(tmp_path, ServerConfig(tmp_path)), export_workspace(workspace)
    import_workspace(elsewhere, packed, "moved.zip")
    assert files_of(tmp_path) == files_of(workspace.folder)
    assert files_of(tmp_path).keys() == files_of(FORMAT_1).keys() - {"workspace.json"}
    assert len(Catalogue(elsewhere, elsewhere.networks()[0]).plans()) == 5
    assert str(import_workspace(elsewhere, packed, "moved.zip")) == "The zip held nothing new."


def test_an_import_overwrites_nothing(workspace):
    workspace.bands.put(SavedBands(name="Winter", uncertainty=Uncertainty.gamma(1)))
    for _ in range(2):
        import_workspace(workspace, zipped(files_of(FORMAT_1)), "old.zip")
    assert {name: saved.uncertainty for name, saved in workspace.bands.items().items()} == {
        "Winter": Uncertainty.gamma(1),
        "Winter (2)": Uncertainty.box(2, "db"),
    }


def test_no_queued_job_or_scheduler_from_a_zip_is_acted_on(workspace):
    files = files_of(FORMAT_1)
    request = named(files, "request.json")
    files[request] = json.dumps({**json.loads(files[request]), "scheduler": "127.0.0.1:1"})
    files[request.replace("request", "status")] = '{"format": 1, "state": "queued"}'
    files["queue/1-1-abc"] = files["visitors/abc/workspace.json"] = files["notes.py"] = ""
    import_workspace(workspace, zipped(files), "old.zip")

    run = workspace.runs()[-1]
    assert (run.status.state, JobContext(run).scheduler) == ("interrupted", None)
    resume_run(workspace, run)
    assert tickets.live(workspace.config.queue_folder) == []
    assert {path.name for path in workspace.folder.iterdir()} == {
        "networks",
        "plans",
        "bands",
        "runs",
    }


class Tripwire:
    """Makes a folder if it is ever unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.mkdir, ()


@pytest.mark.parametrize("as_array", [False, True])
def test_nothing_is_unpickled(workspace, tmp_path, as_array):
    files, tripwire, array = files_of(FORMAT_1), Tripwire(tmp_path / "tripped"), io.BytesIO()
    np.save(array, np.array([tripwire]))
    files[named(files, "field.npy")] = array.getvalue() if as_array else pickle.dumps(tripwire)
    imported = import_workspace(workspace, zipped(files), "old.zip")
    assert "field.npy is damaged" in imported.problems[0]
    assert (workspace.networks(), workspace.runs()) == ([], [])
    assert not tripwire.path.exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"runs/../../outside.json": "{}"}, "leads outside"),
        ({"workspace.json": '{"format": 2}'}, "Update dvbplan"),
        ({"workspace.json": "["}, "workspace.json is damaged"),
        ({"workspace.json": None}, "not a workspace"),
    ],
)
def test_a_bad_zip_is_named_and_changes_nothing(tmp_path, change, message):
    workspace = Workspace(tmp_path / "inner", ServerConfig(tmp_path / "inner"))
    files = {name: data for name, data in (files_of(FORMAT_1) | change).items() if data}
    with pytest.raises(InputError, match=rf"bad\.zip.*{message}"):
        import_workspace(workspace, zipped(files), "bad.zip")
    assert files_of(tmp_path) == {}


def test_a_drive_test_travels_too(workspace, tmp_path):
    workspace.folder.mkdir(exist_ok=True)
    (workspace.folder / "drive_test.json").write_text('{"format": 1}')
    elsewhere = Workspace(tmp_path, ServerConfig(tmp_path))
    imported = import_workspace(elsewhere, export_workspace(workspace), "moved.zip")
    assert str(imported) == "Added 1 drive test."
    assert (tmp_path / "drive_test.json").read_text() == '{"format": 1}'
