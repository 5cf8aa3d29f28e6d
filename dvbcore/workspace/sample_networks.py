"""The samples in a workspace."""

from functools import cache

from dvbcore.io.formats.instances import load_instance
from dvbcore.model.options import RuleName
from dvbcore.samples import sample_names, sample_path
from dvbcore.workspace.networks import StoredNetwork, content_id
from dvbcore.workspace.workspace import Workspace


def add_sample(workspace: Workspace, name: str) -> StoredNetwork:
    """One that is here already stays as it is."""
    for network in workspace.networks():
        if sample_name_of(network) == name:
            return network
    return workspace.add_network(load_instance(sample_path(name)))


def sample_name_of(network: StoredNetwork) -> str | None:
    return _contents().get(network.record.content or "")


def usual_rule(network: StoredNetwork) -> RuleName:
    """The one last chosen; or else the paper's for a sample, and the broadcast rule for others."""
    record = network.record
    if record.scenario.reception is None:
        return "paper"
    return record.rule or ("paper" if sample_name_of(network) else "broadcast")


@cache
def _contents() -> dict[str, str]:
    return {content_id(load_instance(sample_path(name))): name for name in sample_names()}
