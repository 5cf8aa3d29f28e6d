import pytest

from dvbcore.model.uncertainty import Uncertainty
from dvbcore.runs.catalogue import Catalogue
from dvbcore.runs.config import server_config
from dvbcore.runs.workspace import Workspace
from tests.builders import random_instance


@pytest.fixture
def workspace():
    config = server_config()
    workspace = Workspace(config.root, config)
    yield workspace
    for run in workspace.runs():
        run.delete()


@pytest.fixture
def catalogue(workspace):
    """A network on which full power is poor and `fast` never proves anything."""
    instance = random_instance(1, 30, 300, uncertainty=Uncertainty.paper())
    return Catalogue(workspace, workspace.add_network(instance))
