import os
import time

import pytest

from dvbcore.errors import InputError
from dvbcore.io.formats.instances import load_instance
from dvbcore.jobs import first_look
from dvbcore.jobs.queue import start_run
from dvbcore.model.options import Limits
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.samples import opening_sample_path
from dvbcore.workspace import visitors
from dvbcore.workspace.catalogue import Catalogue
from dvbcore.workspace.config import server_config
from dvbcore.workspace.sample_networks import add_sample
from dvbcore.workspace.store import SavedBands
from dvbcore.workspace.workspace import DRIVE_TEST
from tests.builders import random_instance
from tests.runs.searches import comparison, ending


@pytest.fixture(autouse=True)
def _hosted(monkeypatch):
    monkeypatch.setenv("DVBPLAN_HOSTED", "1")


def test_only_a_secret_that_the_server_gave_opens_a_workspace():
    config = server_config()
    first, second = visitors.create_workspace(config), visitors.create_workspace(config)
    mine = visitors.open_workspace(config, first)
    mine.add_network(random_instance(0))

    assert len(first) >= 32
    assert first not in str(mine.folder)
    assert len(visitors.open_workspace(config, first).networks()) == 1
    assert visitors.open_workspace(config, second).networks() == []
    for guess in (None, "", ".", "..", "1", mine.folder.name, f"../visitors/{mine.folder.name}"):
        assert visitors.open_workspace(config, guess) is None


def test_old_workspaces_make_way_and_a_full_server_says_so(monkeypatch):
    monkeypatch.setenv("DVBPLAN_MAX_WORKSPACES", "2")
    config = server_config()
    stale, revisited = visitors.create_workspace(config), visitors.create_workspace(config)
    with pytest.raises(InputError, match="DVBPLAN_MAX_WORKSPACES"):
        visitors.create_workspace(config)

    long_ago = time.time() - 31 * 86_400
    for secret in (stale, revisited):
        os.utime(visitors.open_workspace(config, secret).folder, (long_ago, long_ago))
    visitors.open_workspace(config, revisited)
    visitors.create_workspace(config)
    assert visitors.open_workspace(config, stale) is None
    assert visitors.open_workspace(config, revisited) is not None


def test_a_full_server_clears_only_workspaces_that_were_left_with_no_work_in_them(monkeypatch):
    sample, box = load_instance(opening_sample_path()), Uncertainty.box()
    work = {
        "looked": first_look.start,
        "still looking": lambda mine: None,
        "network": lambda mine: mine.workspace.add_network(random_instance(0)),
        "name": lambda mine: mine.network.update(scenario=sample.scenario.replace(name="Mine")),
        "bands": lambda mine: mine.network.update(uncertainty=box),
        "limits": lambda mine: mine.network.update(limits=Limits(max_total_erp_kw=1)),
        "plan": lambda mine: mine.save("Mine", Plan.full_power(sample)),
        "saved bands": lambda mine: mine.workspace.bands.put(SavedBands(name="B", uncertainty=box)),
        "run": lambda mine: mine.save_comparison("Mine", comparison(quick=1), []),
        "drive test": lambda mine: (mine.workspace.folder / DRIVE_TEST).touch(),
    }
    monkeypatch.setenv("DVBPLAN_MAX_WORKSPACES", str(len(work)))
    config = server_config()
    secrets = {name: visitors.create_workspace(config) for name in work}
    for name, do in work.items():
        workspace = visitors.open_workspace(config, secrets[name])
        do(Catalogue(workspace, add_sample(workspace, opening_sample_path().name)))
        for run in workspace.runs():
            ending(run)
        if name != "still looking":
            os.utime(workspace.folder, (time.time() - 2 * 3_600,) * 2)

    visitors.create_workspace(config)
    assert [name for name in work if visitors.open_workspace(config, secrets[name]) is None] == [
        "looked"
    ]


def test_a_visitor_cannot_store_more_than_their_share(monkeypatch):
    monkeypatch.setenv("DVBPLAN_MAX_WORKSPACE_MB", "0.1")
    config = server_config()
    workspace = visitors.open_workspace(config, visitors.create_workspace(config))
    workspace.add_network(random_instance(0))
    with pytest.raises(InputError, match="Delete something"):
        workspace.add_network(random_instance(0, 50, 400))
    with pytest.raises(InputError, match="Delete something"):
        start_run(workspace, "build", "Big", {}, files={"stations.csv": bytes(200_000)})
    assert (len(workspace.networks()), workspace.runs()) == (1, [])


@pytest.mark.parametrize(
    ("name", "value"),
    [("DVBPLAN_HOSTED", "maybe"), ("DVBPLAN_KEEP_DAYS", "0"), ("DVBPLAN_RUNS_AT_ONCE", "two")],
)
def test_a_bad_setting_is_named(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=f"{name} is '{value}'"):
        server_config()
