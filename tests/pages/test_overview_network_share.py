import pytest

from dvbcore.coverage import evaluate
from dvbcore.jobs.queue import start_run
from dvbcore.model.plan import Plan
from dvbcore.studies.stress.fading import Fading
from dvbcore.studies.stress.result import StressRequest, plans_to_test
from dvbcore.workspace.catalogue import FULL_POWER, Catalogue
from dvbcore.workspace.sample_networks import add_sample
from tests.builders import random_instance
from tests.pages.app import address, figure, labelled, open_page, ran, words
from tests.runs.searches import ending, hard_instance


@pytest.mark.parametrize(
    "page",
    [
        ("overview",),
        *(("network", section) for section in ("open", "build", "stations", "mode", "reception")),
        *(("share", section) for section in ("report", "exports", "workspace")),
    ],
    ids="/".join,
)
def test_each_section_opens_on_the_least_of_networks(workspace, page):
    lone = random_instance(1, 1, 1)
    workspace.add_network(lone.replace(stations=lone.stations.assign(max_erp_kw=0.0)))
    app = open_page(*page)
    assert app.main.markdown and not app.error


def test_the_overview_searches_only_when_asked(workspace):
    network = workspace.add_network(hard_instance())
    app = open_page("overview")
    assert workspace.runs() == []
    assert list(Catalogue(workspace, network).plans()) == [FULL_POWER]
    ran(labelled(app.button, "Find a better plan").click())
    ending(workspace.runs()[0])
    assert address(ran(app))["plan"] == "Paper's five bands"
    found = Catalogue(workspace, network).plans()["Paper's five bands"].plan
    assert figure(app, "This plan") == f"{evaluate(network.instance(), found).percent:.1f} %"


def test_under_the_other_rule_the_overview_offers_the_plan_made_for_it(workspace):
    app = open_page("overview", network="small-marche")
    app = ran(app.button_group(key="rule switch").set_value("broadcast"))
    before = figure(app, "This plan")
    assert address(app)["plan"] == "Paper's five bands"
    app = ran(labelled(app.button, "Use that plan").click())
    assert address(app)["plan"] == "Broadcast rule"
    shown = figure(app, "This plan")
    assert float(shown[:-2]) > float(before[:-2])
    assert f"**{shown}** under the broadcast rule" in words(
        open_page("share", "exports", **address(app))
    )


def test_a_bad_setting_is_named_by_its_label_and_a_good_one_makes_a_new_network(workspace, network):
    app = open_page("network", "mode")
    labelled(app.number_input, "Required C/N (dB)").set_value(99.0)
    app = ran(labelled(app.button, "Apply the settings").click())
    assert "Required C/N (dB) is 99" in words(app)
    assert workspace.networks() == [network]
    labelled(app.number_input, "Required C/N (dB)").set_value(5.0)
    app = ran(labelled(app.button, "Apply the settings").click())
    edited = workspace.networks()[0].instance()
    assert edited.scenario.system.threshold_db == 5
    app = open_page("network", **address(app) | {"section": "open"})
    assert figure(app, "Full power") == f"{evaluate(edited).percent:.1f} %"


def test_a_build_keeps_its_files_through_a_reload_until_they_are_removed(workspace, network):
    app = open_page("network", "build")
    app = ran(labelled(app.button, "Try it with a list of invented sites").click())
    app = open_page("network", **address(app))
    assert app.success[0].value.startswith("8 stations")
    assert not labelled(app.button, "Build the network").disabled
    assert not open_page("network", "build").success
    ran(labelled(app.button, "Remove").click())
    assert not list((workspace.folder / "uploads").iterdir())


def test_the_report_offers_only_stress_tests_of_the_plan_proposed(workspace):
    network = add_sample(workspace, "small-marche")
    instance = network.instance()
    tested = plans_to_test(instance, {FULL_POWER: Plan.full_power(instance)}, {})
    request = StressRequest(plans=tested, fading=Fading.usual(instance), draws=20)
    ending(start_run(workspace, "stress", "Mine", request.model_dump(mode="json"), network))
    app = open_page("share", "report")
    assert "Stress tests" not in [box.label for box in app.multiselect]
    app = ran(labelled(app.selectbox, "Plan proposed").select(FULL_POWER))
    assert len(labelled(app.multiselect, "Stress tests").value) == 1
