"""What is current in a tab, and its address."""

import shutil

import pytest
from streamlit.testing.v1 import AppTest

from dvbcore.compiled import NotCompiledError
from dvbcore.coverage import evaluate
from dvbcore.io.formats.instances import load_instance
from dvbcore.jobs.precompile import PRECOMPILER, Step
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.solve import solve
from dvbcore.samples import sample_path
from dvbcore.studies.plans.what_ifs import Change
from dvbcore.workspace.catalogue import FULL_POWER, Catalogue
from dvbcore.workspace.comparisons import Comparison, Entry
from tests.builders import random_instance
from tests.pages.app import address, figure, labelled, open_page, plain, ran, words
from tests.runs.stored import FORMAT_1
from ui import state
from ui.state import what_ifs


def _script():
    import streamlit as st

    from ui.state import opening

    opening.open_tab()
    st.session_state["answer"] = st.session_state["work"]()


class Tab:
    """Calls a function as a page of this tab would."""

    def __init__(self, **link):
        self.app = AppTest.from_function(_script, default_timeout=180)
        self.app.query_params.update(link)
        self(lambda: None)

    def __call__(self, work, *arguments):
        self.app.session_state["work"] = lambda: work(*arguments)
        return ran(self.app).session_state["answer"]

    def reloaded(self):
        return Tab(**address(self.app))


def current():
    bands = state.instance().uncertainty
    return state.network().id, state.current_plan_name(), state.rule(), bands, what_ifs.changes()


def searched(workspace, network, name="Found"):
    options = SolveOptions(iterations=1)
    comparison = Comparison(entries=[Entry(name=name, options=options)])
    results = [solve(network.instance(), options)]
    return Catalogue(workspace, network).save_comparison("Search", comparison, results)


def test_two_tabs_with_one_link_keep_their_own_choices_through_reloads(workspace, network):
    first = Tab(network="small-marche")
    first(what_ifs.add, Change(station="S001", erp_kw=0))
    second, before = first.reloaded(), first(current)
    assert second(current) == before

    second(state.set_bands, Uncertainty.gamma(5))
    second(state.set_rule, "broadcast")
    second(what_ifs.clear)
    second(state.set_current_plan, "Γ = 5")
    changed = second(current)
    first(state.open_network, network)
    assert second(current) == second.reloaded()(current) == changed != before
    first = first.reloaded()
    first(state.open_sample, "small-marche")
    assert first(current) == before


def test_a_run_has_the_bands_of_the_tab_that_asked_for_it(workspace, network):
    first, second = Tab(), Tab()
    second(state.set_bands, Uncertainty.box())
    run = first(lambda: workspace.add_run("solve", "Mine", {}, state.network()))
    assert run.request.uncertainty == Uncertainty.paper()


def test_a_search_that_ends_changes_nothing(workspace, network):
    tab = Tab()
    tab(what_ifs.add, Change(station="S1", erp_kw=0))
    before = tab(current)
    searched(workspace, network)
    assert tab(current) == tab.reloaded()(current) == before
    assert Tab()(state.current_plan_name) == "Found"


def test_each_step_of_the_what_ifs_is_undone_in_turn(network):
    tab, full = Tab(), Plan.full_power(network.instance())
    off, late = Change(station="S1", erp_kw=0), Change(station="S2", delay_us=9)
    shaped = Change(station="S2", attenuation_db=(0, 6, 0, 0))
    tab(what_ifs.add, off)
    tab(what_ifs.add, late, shaped)
    wanted = full.with_station("S1", erp_kw=0).with_station(
        "S2", delay_us=9, attenuation_db=(0, 6, 0, 0)
    )
    assert not tab(what_ifs.tried)[1].changed_from(wanted).any()
    tab(what_ifs.remove, 0)
    tab(what_ifs.clear)
    tab = tab.reloaded()
    for earlier in [(late, shaped), (off, late, shaped), (off,), ()]:
        tab(what_ifs.undo)
        assert tab(what_ifs.changes) == earlier
    assert not tab(what_ifs.can_undo)


def test_an_added_station_turns_no_aerial_and_is_kept_with_its_network(workspace):
    tab = Tab(network="small-marche", rule="broadcast")
    before, plans = tab(state.coverage), tab(state.plans)
    site = {"lat": 43.4, "lon": 13.3, "max_erp_kw": 50.0, "antenna_height_m": 200.0}
    tab(what_ifs.add, Change(station="New", site=site, erp_kw=0))
    assert tab(what_ifs.coverage).covered.tolist() == before.covered.tolist()
    tab(what_ifs.add, Change(station="New", erp_kw=50))
    tried = tab(what_ifs.coverage)
    assert tried.people != before.people

    assert tab(what_ifs.keep, "With a new site") == "With a new site"
    assert tab(state.coverage).people == tried.people
    assert tab(state.plans).keys() == {*plans, "With a new site"}
    assert (tab(what_ifs.changes), tab(state.rule)) == ((), "broadcast")
    assert len(workspace.networks()) == 2


def test_a_link_opens_a_sample_with_its_plan_rule_and_selection(workspace):
    link = {"network": "small-marche", "plan": "Γ = 5", "rule": "broadcast", "station": "S002"}
    app = open_page("overview", layer="margin", **link)
    assert address(app).items() >= (link | {"layer": "margin"}).items()
    plan = Catalogue(workspace, workspace.networks()[0]).plans()["Γ = 5"].plan
    wanted = evaluate(load_instance(sample_path("small-marche")), plan, rule="broadcast")
    assert figure(app, "This plan") == f"{wanted.percent:.1f} %"
    assert "under the broadcast rule" in labelled(app.metric, "This plan").label


@pytest.mark.parametrize(
    ("link", "said"),
    [
        ({"network": "0123456789abcdef"}, "a network that is not in this workspace"),
        ({"plan": "Theirs", "rule": "neither"}, "plan is not in this workspace"),
        ({"view": "nonsense"}, "stay with its sender"),
    ],
)
def test_a_link_to_what_is_not_here_says_so(network, link, said):
    app = open_page("overview", **link)
    assert said in words(app)
    assert (address(app)["network"], address(app)["plan"]) == (network.id, FULL_POWER)


def test_a_tab_whose_network_is_deleted_opens_another(workspace, network):
    doomed = workspace.add_network(random_instance(0))
    app = open_page("overview")
    workspace.delete_network(doomed)
    assert "was deleted" in words(ran(app))
    assert address(app)["network"] == network.id


def test_the_switch_offers_reception_settings_to_a_network_that_has_none(network):
    app = ran(open_page("overview").button_group(key="rule switch").set_value("broadcast"))
    assert "What is assumed" in words(app)
    app = open_page("network", "reception")
    app = ran(labelled(app.button, "Add the reception settings").click())
    assert (address(app)["network"], address(app)["rule"]) == (network.id, "broadcast")


def test_a_sample_is_drawn_while_no_kernel_is_compiled(workspace, monkeypatch):
    compiled = [figure(open_page("overview"), each) for each in ("Full power", "This plan")]

    def missing(*_):
        raise NotCompiledError

    monkeypatch.setattr(PRECOMPILER, "step", Step(0, 9, "coverage"))
    for rule in ("paper.rule.PaperRule", "broadcast.rule.BroadcastRule"):
        for method in ("covered", "details"):
            monkeypatch.setattr(f"dvbcore.coverage.{rule}.{method}", missing)
    app = open_page("overview")
    assert [figure(app, each) for each in ("Full power", "This plan")] == compiled
    assert "Step 1 of 9: coverage" in words(app)
    assert labelled(app.button, "**Your own network**  \n:gray[From a station list]")


def test_a_workspace_of_the_first_release_shows_all_its_plans_and_studies(workspace):
    shutil.copytree(FORMAT_1, workspace.folder, dirs_exist_ok=True)
    (network,) = workspace.networks()
    plans = Catalogue(workspace, network).plans()
    app = open_page("overview")
    assert labelled(app.selectbox, "Plan").options == list(plans)
    assert (len(plans), address(app)["plan"]) == (5, "Kept")

    app = open_page("share", "workspace")
    assert all(plain(run.title) in words(app) for run in workspace.runs())
    for run in workspace.runs():
        app = open_page("share", "workspace")
        app = ran(app.button(key=f"open Runs {run.id}").click())
        assert app.title[0].value != "Share"
        assert app.get("plotly_chart") or app.get("deck_gl_json_chart"), run.title
        assert not app.error
