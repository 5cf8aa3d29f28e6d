import pytest

from dvbcore.coverage import evaluate
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.options import Limits
from dvbcore.model.plan import Plan
from dvbcore.studies.sites import SiteOptions, add_site
from dvbcore.workspace.catalogue import Catalogue
from tests.builders import ROOT, random_instance
from tests.pages.app import address, figure, labelled, open_page, ran, words

LAYERS = ["margin", "probability", "field", "footprint", "server", "population", "change"]


@pytest.fixture
def marche(workspace):
    return workspace.add_network(load_instance(ROOT / "sample_data/small-marche"))


def share(instance, plan=None, rule="paper"):
    return f"{evaluate(instance, plan, rule=rule).percent:.1f} %"


def press(app, label):
    return ran(labelled(app.button, label).click())


@pytest.mark.parametrize("section", ["coverage", "selected", "outage", "sites", "limits"])
def test_every_section_opens_on_the_least_of_networks(workspace, section):
    lone = random_instance(1, 1, 1)
    workspace.add_network(lone.replace(stations=lone.stations.assign(max_erp_kw=0.0)))
    app = open_page("map", section, place="T1", layer="footprint")
    assert figure(app, "Covered") == "0.0 %"
    assert not app.error


def test_every_layer_is_drawn_and_a_link_may_name_what_is_not_there(marche):
    app = open_page("map", "selected", rule="broadcast", layer="x", station="x", place="x")
    assert "Click a place" in words(app)
    titles = set()
    for layer in LAYERS:
        app = ran(labelled(app.selectbox, "Layer").set_value(layer))
        assert address(app)["layer"] == layer
        titles.add(app.get("deck_gl_json_chart")[0].proto.alt)
    assert len(titles) == len(LAYERS)
    app = open_page("map", rule="paper", layer="probability")
    assert labelled(app.selectbox, "Layer").value == "coverage"


def test_a_what_if_shows_at_once_and_can_be_undone_or_saved(workspace, network):
    instance = network.instance()
    full, strongest = Plan.full_power(instance), instance.station_ids[instance.max_erp_kw.argmax()]
    app = press(open_page("map", "selected", station=strongest), "Switch off")
    assert figure(app, "Covered") == share(instance, full.with_station(strongest, erp_kw=0))
    app = press(app, "Undo")
    assert figure(app, "Covered") == share(instance)
    app = ran(app.select_slider[0].set_value("2.51 kW"))
    app = ran(labelled(app.number_input, "Delay (µs)").set_value(30.0))
    assert f"{strongest}: delay 30 µs" in words(app)
    app = press(app, "Save as plan")
    kept = Catalogue(workspace, network).plans()["Full power; 1 station changed"].plan
    wanted = full.with_station(strongest, erp_kw=10 * 10**-0.6, delay_us=30)
    assert [*kept.erp_kw, *kept.delay_us] == pytest.approx([*wanted.erp_kw, *wanted.delay_us])
    assert figure(app, "Covered") == share(instance, wanted)


def test_a_gap_filler_gains_what_the_study_says_and_is_saved_with_the_network(workspace, marche):
    instance = marche.instance()
    before = evaluate(instance, rule="broadcast")
    place = instance.testpoints[~before.covered].nlargest(1, "population").iloc[0]
    found = add_site(instance, place["lat"], place["lon"], SiteOptions(rule="broadcast"))
    assert found.after.percent > before.percent
    app = open_page("map", "selected", rule="broadcast", place=place["id"])
    app = press(app, "Add a gap-filler")
    assert figure(app, "Covered") == f"{found.after.percent:.1f} %"
    for section in ("outage", "sites", "limits", "selected"):
        app.query_params["section"] = section
        assert not ran(app).error
    app = press(app, "Save as plan")
    assert figure(app, "Covered") == f"{found.after.percent:.1f} %"
    assert len(workspace.networks()) == 2


def test_no_site_is_offered_where_the_fields_came_from_outside(network):
    assert "No site can be added" in words(open_page("map", "sites"))
    assert labelled(open_page("map", "selected", place="T2").button, "Add a gap-filler").disabled


def test_every_limit_is_stored_and_a_conflict_is_named_at_once(network):
    instance = network.instance()
    strongest = instance.station_ids[instance.max_erp_kw.argmax()]
    app = open_page("map", "selected", station=strongest)
    app = ran(labelled(app.button_group, "In every search").set_value("Lock"))
    ran(labelled(app.number_input, "Locked at (kW)").set_value(4.0))
    app = open_page("map", "limits")
    assert "This plan breaks 1 of the limits" in words(app)
    for label, value in {
        "Most changes": 3,
        "Most people who lose": 500.0,
        "Least coverage (%)": 20.0,
        "Most total ERP (kW)": 3.0,
    }.items():
        app = ran(labelled(app.number_input, label).set_value(value))
    app = ran(labelled(app.checkbox, "Nobody loses").check())
    assert network.record.limits == Limits(
        locked_kw={strongest: 4},
        max_total_erp_kw=3,
        most_changes=3,
        most_people_lost=500,
        keep_served=True,
        region_percent={"*": 20},
    )
    assert "need 4 kW" in words(app)
    press(app, "Clear all")
    assert network.record.limits == Limits()
