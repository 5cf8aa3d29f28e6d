import os
from pathlib import Path

import pytest

from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.workspace import Workspace
from tests.builders import random_instance


@pytest.fixture
def workspace():
    folder = Path(os.environ["DVBPLAN_WORKSPACE"])
    workspace = Workspace(folder, ServerConfig(folder))
    yield workspace
    for run in workspace.runs():
        run.delete()


@pytest.fixture
def network(workspace):
    return workspace.add_network(random_instance(3, 6, 60, uncertainty=Uncertainty.paper()))
