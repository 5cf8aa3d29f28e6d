"""The pages that set a network up and plan it, without a browser."""

import pytest

from dvbcore.coverage import evaluate
from dvbcore.jobs.energy import answer_of, curve_of
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace.catalogue import Catalogue
from tests.builders import best_by_enumeration, random_instance
from tests.pages import app as app_tools
from tests.pages.app import figure, labelled, ran, words
from tests.runs.searches import wait_until
from ui.widgets.navigation import OLD_ADDRESSES

INSTANCE = random_instance(3, 6, 60, uncertainty=Uncertainty.paper())
FULL = Plan.full_power(INSTANCE)
STRONGEST = INSTANCE.station_ids[INSTANCE.max_erp_kw.argmax()]


def open_page(name):
    return app_tools.open_page(*OLD_ADDRESSES.get(name, (name,)))


def share(plan=None, bands=None):
    return f"{evaluate(INSTANCE, plan, uncertainty=bands).percent:.1f} %"


@pytest.mark.parametrize("page", ["uncertainty", "coverage", "limits", "energy", "changes"])
def test_every_page_opens_on_the_least_of_networks(workspace, page):
    lone = random_instance(1, 1, 1)
    workspace.add_network(lone.replace(stations=lone.stations.assign(max_erp_kw=0.0)))
    app = open_page(page)
    assert app.metric
    assert not app.error


def test_coverage_follows_the_band_controls_and_a_setting_can_be_saved(workspace, network):
    app = ran(open_page("uncertainty").button_group(key="preset").set_value("Γ at once"))
    app = ran(app.slider(key="gamma").set_value(1))
    app = ran(labelled(app.slider, "By how much (%)").set_value(60.0))
    chosen = Uncertainty.gamma(1, 60)
    assert network.record.uncertainty == chosen
    assert figure(app, "Covered in the worst case") == share(bands=chosen) != share()
    assert chosen.describe() in words(app)
    labelled(app.text_input, "Name for these bands").set_value("Deep")
    app = ran(labelled(app.button, "Save the bands").click())
    app = ran(app.button_group(key="preset").set_value("None"))
    assert network.record.uncertainty.is_nominal
    ran(app.selectbox(key="saved bands").select("Deep"))
    assert network.record.uncertainty == chosen


def test_energy_answers_are_true_and_vanish_when_the_bands_change(workspace, network):
    def finished(button):
        ran(labelled(app.button, button).click())
        run = workspace.runs()[0]
        wait_until(lambda: not run.active, "the run")
        assert run.status.state == "finished"
        ran(app)
        return run

    app = open_page("energy")
    labelled(app.number_input, "Target (%)").set_value(30.0)
    labelled(app.number_input, "Seconds").set_value(0.5)
    labelled(app.number_input, "Seconds for each point").set_value(0.1)
    answer = answer_of(finished("Find the least power"))
    assert evaluate(INSTANCE, answer.result.plan).percent >= 30
    assert answer.result.plan.total_erp_kw < FULL.total_erp_kw
    assert answer.describe() in words(app)
    curve = curve_of(finished("Draw the curve"))
    assert len(labelled(app.selectbox, "Plans found").options) == len(curve) + 1 > 2
    network.update(uncertainty=Uncertainty.box())
    assert figure(ran(app), "Least power for a target") == "–"


def test_the_change_list_and_the_outages_show_who_is_affected(workspace, network):
    after = FULL.with_station("S2", erp_kw=0).with_station("S3", delay_us=20)
    network.update(plan=Catalogue(workspace, network).save("New", after))
    app = open_page("changes")
    table = app.dataframe[0].value
    assert table[["station", "change"]].to_numpy().tolist() == [
        ["S2", "switch off"],
        ["S3", "retime"],
    ]
    assert f"from {share()} to **{share(after)}**" in words(app)


def test_the_model_download_starts_on_a_model_that_fits(workspace):
    workspace.add_network(random_instance(0, 50, 600, uncertainty=Uncertainty.paper()))
    app = open_page("optimise")
    assert labelled(app.selectbox, "Model").value == "Nominal"
    assert not labelled(app.button, "Write the model").disabled
    ran(labelled(app.selectbox, "Model").select("Robust"))
    assert labelled(app.button, "Write the model").disabled
    assert any("Use the nominal model" in note.value for note in app.info)


def test_trying_to_prove_a_plan_runs_exact_from_it(workspace):
    small = random_instance(2, 3, 10, uncertainty=Uncertainty.gamma(1))
    network = workspace.add_network(small)
    app = open_page("optimise")
    ran(labelled(app.number_input, "Seconds for each").set_value(300))
    ran(labelled(app.button, "Try to prove it").click())
    wait_until(lambda: not workspace.active_runs(), "the search")
    found = Catalogue(workspace, network).plans()["Exact, from Every station at full power"]
    assert found.result.status == "optimal"
    assert found.result.coverage_percent == pytest.approx(best_by_enumeration(small))
