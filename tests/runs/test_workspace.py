import errno
import os

import numpy as np
import pytest

from dvbcore.errors import InputError
from dvbcore.jobs.queue import start_run
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace.catalogue import FULL_POWER, TODAY, Catalogue
from dvbcore.workspace.records import StorageError, bytes_in
from dvbcore.workspace.store import SavedBands
from tests.builders import random_instance


def test_a_network_comes_back_to_the_last_bit(workspace):
    instance = random_instance(3)
    stations = instance.stations.assign(id=["007", "7", "NA", "=1+1"], owner="Città")
    instance = instance.replace(stations=stations)
    reopened = workspace.add_network(instance).instance()
    assert reopened.fingerprint == instance.fingerprint
    assert reopened.scenario == instance.scenario
    assert reopened.stations.equals(instance.stations)
    assert np.array_equal(reopened.field_dbuvm, instance.field_dbuvm, equal_nan=True)


def test_an_edited_network_has_none_of_the_old_plans_and_shares_the_field(workspace, catalogue):
    instance = catalogue.network.instance()
    catalogue.save("Mine", Plan.full_power(instance))
    before = bytes_in(workspace.folder)

    edited = instance.replace(stations=instance.stations.assign(max_erp_kw=1.0))
    assert list(Catalogue(workspace, workspace.add_network(edited)).plans()) == [FULL_POWER]
    assert bytes_in(workspace.folder) - before < instance.field_dbuvm.nbytes

    again = workspace.add_network(instance.with_uncertainty(Uncertainty.box()))
    assert list(Catalogue(workspace, again).plans()) == [FULL_POWER, "Mine"]


def test_plans_are_named_chosen_renamed_and_deleted(catalogue):
    full = Plan.full_power(catalogue.network.instance())
    assert catalogue.current(catalogue.plans()) == FULL_POWER
    names = [catalogue.save(name, full) for name in ("../../up", "../../up", FULL_POWER, TODAY)]
    assert names == ["../../up", "../../up (2)", f"{FULL_POWER} (2)", TODAY]
    assert catalogue.current(catalogue.plans()) == TODAY

    catalogue.network.update(plan="../../up")
    catalogue.rename("../../up", "Better")
    assert catalogue.current(catalogue.plans()) == "Better"
    with pytest.raises(InputError, match="taken"):
        catalogue.rename("Better", TODAY)
    catalogue.delete("Better")
    assert catalogue.current(catalogue.plans()) == TODAY


def test_a_plan_for_another_network_is_refused(catalogue):
    with pytest.raises(InputError, match="no entry for station"):
        catalogue.save("Other", Plan.full_power(random_instance(0)))


def test_a_full_disk_is_named_and_leaves_everything_as_it_was(workspace, catalogue, monkeypatch):
    def contents():
        return {path: path.read_bytes() for path in workspace.folder.rglob("*") if path.is_file()}

    def no_space(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    before = contents()
    monkeypatch.setattr(os, "fsync", no_space)
    for attempt in (
        lambda: workspace.add_network(random_instance(9)),
        lambda: catalogue.network.update(uncertainty=Uncertainty()),
        lambda: catalogue.save("Mine", Plan.full_power(catalogue.network.instance())),
        lambda: workspace.bands.put(SavedBands(name="Box", uncertainty=Uncertainty.box())),
        lambda: start_run(workspace, "solve", "Run", {}, catalogue.network),
    ):
        with pytest.raises(StorageError, match="No space left") as refusal:
            attempt()
        assert str(workspace.folder) not in str(refusal.value)
    assert contents() == before


def test_adding_a_network_again_mends_its_damaged_copy(workspace):
    instance = random_instance(5)
    network = workspace.add_network(instance)
    (network.folder / "field.npy").write_bytes(b"\x93NUMPY")
    with pytest.raises(InputError, match=r"field\.npy is damaged"):
        network.instance()
    assert workspace.add_network(instance).instance().fingerprint == instance.fingerprint


def test_a_workspace_from_a_later_release_is_refused(workspace):
    (workspace.folder / "workspace.json").write_text('{"format": 2}')
    with pytest.raises(InputError, match="Update dvbplan"):
        workspace.last_network()


def test_deleting_a_network_takes_its_plans_and_nothing_else(workspace, catalogue):
    other = Catalogue(workspace, workspace.add_network(random_instance(2)))
    for each in (catalogue, other):
        each.save("Mine", Plan.full_power(each.network.instance()))
    workspace.delete_network(catalogue.network)
    assert workspace.networks() == [other.network]
    assert [folder.name for folder in (workspace.folder / "plans").iterdir()] == [other.network.id]
