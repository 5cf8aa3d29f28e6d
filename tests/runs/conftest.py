import pytest

from dvbcore.workspace.catalogue import Catalogue
from dvbcore.workspace.config import server_config
from dvbcore.workspace.workspace import Workspace
from tests.runs.searches import hard_instance


@pytest.fixture
def workspace():
    config = server_config()
    workspace = Workspace(config.root, config)
    yield workspace
    for run in workspace.runs():
        run.delete()


@pytest.fixture
def catalogue(workspace):
    return Catalogue(workspace, workspace.add_network(hard_instance()))
