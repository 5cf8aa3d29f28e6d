"""Versions of a network in one workspace: each is kept whole, and plans follow the edits."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from dvbcore import InputError, Limits, Plan, SolveOptions, Uncertainty, solve, with_reception
from dvbcore.workspace.catalogue import FULL_POWER, TODAY, Catalogue
from dvbcore.workspace.comparisons import Comparison, Entry, Start
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.edits import is_edit_of, store_edit
from dvbcore.workspace.networks import content_id
from dvbcore.workspace.transfer import export_workspace, import_workspace
from dvbcore.workspace.workspace import Workspace
from tests.builders import random_instance
from tests.io.broadcast import RECEPTION, over_hills, with_broadcast_data, without_station

PLAIN = random_instance(2)
BROADCAST = with_broadcast_data(PLAIN)


@pytest.fixture
def other(tmp_path):
    return Workspace(tmp_path / "other", ServerConfig(tmp_path / "other"))


@pytest.fixture
def worked(workspace):
    """A network with a saved plan, a run's plan, limits and other bands."""
    catalogue = Catalogue(workspace, workspace.add_network(PLAIN))
    catalogue.save(TODAY, Plan.full_power(PLAIN).with_station("S2", erp_kw=0.1, delay_us=7))
    options = SolveOptions(iterations=1)
    comparison = Comparison(entries=[Entry(name="Best", options=options)])
    catalogue.save_comparison("Search", comparison, [solve(PLAIN, options)])
    catalogue.network.update(limits=Limits(keep_on=("S2", "S4")), uncertainty=Uncertainty.box())
    return catalogue


def test_networks_that_differ_only_in_broadcast_data_are_each_kept(workspace):
    versions = [
        PLAIN,
        PLAIN.replace(stations=PLAIN.stations.assign(channel="21")),
        BROADCAST,
        with_broadcast_data(PLAIN, rise_db=5),
        BROADCAST.replace(stations=BROADCAST.stations.assign(sfn="north")),
        BROADCAST.replace(testpoints=BROADCAST.testpoints.assign(aim="S2")),
        BROADCAST.replace(
            scenario=PLAIN.scenario.replace(reception=RECEPTION.replace(spread_db=8))
        ),
    ]
    stored = [workspace.add_network(version) for version in versions]
    assert [workspace.add_network(version) for version in versions] == stored
    assert [content_id(each.instance()) for each in stored] == [*map(content_id, versions)]
    assert len(workspace.networks()) == len(versions)
    assert stored[0].id == PLAIN.fingerprint
    assert (stored[2].folder / "interfering.npy").samefile(stored[4].folder / "interfering.npy")


def test_adding_reception_keeps_plans_runs_limits_and_bands(workspace, worked):
    network, before = worked.network, worked.network.record
    ready = with_reception(network.instance())[0].replace(interfering_dbuvm=PLAIN.field_dbuvm + 2)
    workspace.add_reception(network, ready)

    assert network.instance().broadcast_fingerprint == ready.broadcast_fingerprint
    assert worked.plans()["Best"].run and TODAY in worked.plans()
    assert (network.record.limits, network.record.uncertainty) == (before.limits, Uncertainty.box())
    assert network.record.scenario.uncertainty == before.scenario.uncertainty
    assert workspace.add_network(ready) == network != workspace.add_network(PLAIN)
    with pytest.raises(InputError, match="has changed"):
        workspace.add_reception(network, BROADCAST)


def test_a_zip_keeps_both_fields_and_the_terrain(workspace, other, tmp_path):
    instance = over_hills(tmp_path)
    workspace.add_network(instance)
    import_workspace(other, export_workspace(workspace), "moved.zip")
    moved = other.networks()[0].instance()
    assert moved.terrain.fingerprint == instance.terrain.fingerprint
    assert_array_equal(moved.interfering_dbuvm, instance.interfering_dbuvm)


def test_terrain_is_added_to_a_stored_network_and_never_lost(workspace, tmp_path):
    instance = over_hills(tmp_path)
    network = workspace.add_network(instance.replace(terrain=None))
    assert network.instance().terrain is None
    assert workspace.add_network(instance) == workspace.add_network(instance.replace(terrain=None))
    assert network.instance().terrain.fingerprint == instance.terrain.fingerprint


@pytest.mark.parametrize("name", ["interfering.npy", "terrain.bin"])
@pytest.mark.parametrize("spoil", [lambda path: path.write_bytes(b"x"), lambda path: path.unlink()])
def test_a_damaged_file_is_named_and_storing_again_mends_it(
    workspace, other, tmp_path, name, spoil
):
    instance = over_hills(tmp_path)
    network = workspace.add_network(instance)
    spoil(network.folder / name)
    (problem,) = import_workspace(other, export_workspace(workspace), "moved.zip").problems
    assert name in problem and not other.networks()
    assert workspace.add_network(instance) == network
    assert network.instance().terrain


def test_a_zip_s_network_is_not_taken_for_another_with_the_same_id(workspace, worked, other):
    workspace.add_reception(worked.network, with_reception(worked.network.instance())[0])
    theirs = other.add_network(PLAIN)
    assert theirs.id == worked.network.id
    for _ in range(2):
        import_workspace(other, export_workspace(workspace), "moved.zip")
    (arrived,) = (network for network in other.networks() if network != theirs)
    assert arrived.instance().scenario.reception and not theirs.instance().scenario.reception
    assert list(Catalogue(other, arrived).plans()) == [FULL_POWER, TODAY, "Best"]
    assert list(Catalogue(other, theirs).plans()) == [FULL_POWER]


def test_an_edit_takes_plans_and_limits_along_and_says_what_changed(workspace, worked):
    before = worked.plans()
    edit = store_edit(worked, without_station(worked.network.instance(), "S4"))
    target = Catalogue(workspace, edit.network)
    plans = target.plans()

    assert list(plans) == list(before) and target.current(plans) == "Best"
    assert_array_equal(plans["Best"].plan.erp_kw, before["Best"].plan.erp_kw[:3])
    assert plans["Best"].result is None
    assert plans[TODAY].plan.delay_us[1] == 7
    assert edit.network.record.limits == Limits(keep_on=("S2",))
    assert edit.notes == (
        "Plans that carried over: “Today”, “Best”.",
        "In each of them, removed stations are left out (S4).",
        "The limits carried over, with changes.",
        "Limits on removed stations are dropped (S4).",
        "Runs and studies stay with the earlier network, under Share, Workspace.",
    )
    assert worked.network.record.limits.keep_on == ("S2", "S4")


def test_undoing_an_edit_makes_no_second_copy_of_a_plan(workspace, worked):
    instance = worked.network.instance()
    edit = store_edit(worked, instance.replace(field_dbuvm=instance.field_dbuvm + 1))
    assert store_edit(Catalogue(workspace, edit.network), instance).network == worked.network
    assert list(worked.plans()) == [FULL_POWER, TODAY, "Best"]


def test_only_a_network_of_the_same_name_and_places_counts_as_an_edit():
    assert is_edit_of(PLAIN, without_station(PLAIN, "S1"))
    assert not is_edit_of(PLAIN, random_instance(3))
    assert not is_edit_of(PLAIN, PLAIN.replace(stations=PLAIN.stations.assign(id=np.arange(4))))


def test_patterns_and_regional_limits_survive_an_edit_and_a_run_s_request(workspace):
    instance = PLAIN.replace(testpoints=PLAIN.testpoints.assign(region="North"))
    source = Catalogue(workspace, workspace.add_network(instance))
    source.save("Shaped", Plan.full_power(instance).with_station("S2", attenuation_db=[0, 4]))
    source.network.update(limits=Limits(region_percent={"North": 90, "South": 80}))
    network = store_edit(source, without_station(instance, "S1")).network
    assert network.record.limits.region_percent == {"North": 90}
    start = Start.of("Shaped", Catalogue(workspace, network).plans()["Shaped"].plan)
    assert Start(**start.model_dump(mode="json")).plan.attenuation_db == {"S2": (0, 4)}
