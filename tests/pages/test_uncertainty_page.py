import pytest

from dvbcore.coverage import evaluate
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.measurements.drive_test import load_drive_test, sample_drive_test
from dvbcore.studies.measurements.fitting import fit_bands
from tests.builders import broadcast_instance, random_instance
from tests.pages.app import address, figure, labelled, open_page, ran, words


def share(instance, **judging):
    return f"{evaluate(instance, **judging).percent:.1f} %"


def received(instance, **settings):
    reception = instance.scenario.reception.replace(**settings)
    return instance.replace(scenario=instance.scenario.replace(reception=reception))


@pytest.mark.parametrize(
    ("page", "sections"),
    [
        ("uncertainty", ["bands", "measurements"]),
        ("optimise", ["plan", "methods", "energy"]),
        ("compare", ["plans", "changes", "sweep", "stress"]),
    ],
)
def test_every_section_opens_on_the_least_of_networks(workspace, page, sections):
    lone = random_instance(1, 1, 1)
    workspace.add_network(lone.replace(stations=lone.stations.assign(max_erp_kw=0.0)))
    for section in sections:
        app = open_page(page, section)
        assert app.metric
        assert not app.error


def test_coverage_follows_the_band_controls_and_a_setting_can_be_saved(network):
    instance, app = network.instance(), open_page("uncertainty")
    assert app.select_slider(key="gamma").value == 4
    app = ran(app.select_slider(key="gamma").set_value(1))
    app = ran(labelled(app.slider, "Depth of a fade (%)").set_value(60.0))
    chosen = Uncertainty.gamma(1, 60)
    assert network.record.uncertainty == chosen
    assert figure(app, "Worst case") == share(instance, uncertainty=chosen)
    assert figure(app, "Worst case") != share(instance)
    assert chosen.describe() in words(app)
    labelled(app.text_input, "Name for these bands").set_value("Deep")
    app = ran(labelled(app.button, "Save the bands").click())
    app = ran(app.select_slider(key="gamma").set_value("all"))
    assert network.record.uncertainty == Uncertainty.box(60)
    app = ran(app.button_group(key="preset").set_value("None"))
    assert network.record.uncertainty.is_nominal
    ran(app.selectbox(key="saved bands").select("Deep"))
    assert network.record.uncertainty == chosen


def test_bands_that_the_network_is_too_small_for_get_a_message(workspace):
    network = workspace.add_network(random_instance(1, 1, 5))
    app = ran(open_page("uncertainty").button_group(key="preset").set_value("Paper's five"))
    assert "only 1 stations" in words(app)
    assert "uncertainty.bands" not in words(app)
    assert network.record.uncertainty.is_nominal


def test_a_location_probability_is_tried_and_then_used_on_every_page(workspace):
    instance = broadcast_instance(3, 6, 60)
    workspace.add_network(instance)
    own = share(instance, rule="broadcast")
    easier = share(received(instance, location_percent=50), rule="broadcast")
    app = open_page("uncertainty")
    app = ran(labelled(app.select_slider, "Location probability").set_value(50.0))
    app = open_page("uncertainty", **address(app))
    assert figure(app, "As the network is set") == own != easier
    assert figure(app, "As tried here") == easier
    app = ran(labelled(app.button, "Use on every page").click())
    assert figure(app, "As the network is set") == easier
    assert figure(open_page("compare", **address(app)), "Broadcast rule") == easier


def test_a_drive_test_gives_bands_under_one_rule_and_a_spread_under_the_other(workspace):
    instance = broadcast_instance(3, 6, 60)
    network = workspace.add_network(instance)
    fit = fit_bands(load_drive_test(sample_drive_test()).errors_db)
    spread_db = round(fit.spread_db, 1)
    app = open_page("uncertainty", "measurements")
    with_spread = share(received(instance, spread_db=spread_db), rule="broadcast")
    assert figure(app, f"With {spread_db:g} dB") == with_spread
    app = ran(labelled(app.button, "Try this spread").click())
    assert figure(app, "As tried here") == with_spread

    app = open_page("uncertainty", "measurements", rule="paper")
    assert figure(app, "With these bands") == share(instance, uncertainty=fit.uncertainty)
    ran(labelled(app.button, "Use these bands").click())
    assert network.record.uncertainty == fit.uncertainty
