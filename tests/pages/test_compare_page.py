import shutil

import pytest

from dvbcore.coverage import evaluate
from dvbcore.jobs.changes import changes_curve_of
from dvbcore.jobs.studies import study_folder
from dvbcore.model.options import Limits
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.changes.order import order_of_work
from dvbcore.studies.findings import why_figures_differ
from dvbcore.studies.plans.changes import change_list
from dvbcore.studies.stress.run import open_stress
from dvbcore.studies.sweep.run import open_sweep
from dvbcore.workspace.catalogue import Catalogue
from dvbcore.workspace.sample_networks import add_sample
from tests.builders import ROOT
from tests.pages.app import address, figure, labelled, open_page, plain, ran, words
from tests.pages.at_once import run_jobs_at_once
from tests.studies.cases import PATTERN, with_aerials
from ui.compare import work_order

INSTANCE = with_aerials()
FULL = Plan.full_power(INSTANCE)


@pytest.fixture(autouse=True)
def _at_once(monkeypatch):
    run_jobs_at_once(monkeypatch)


@pytest.fixture
def catalogue(workspace):
    return Catalogue(workspace, workspace.add_network(INSTANCE))


def shown(app, label):
    return [plain(each.value) for each in app.metric if each.label == label]


def test_a_samples_gamma_plans_need_no_run_and_are_judged_by_both_rules(workspace):
    catalogue = Catalogue(workspace, add_sample(workspace, "small-marche"))
    app = ran(labelled(open_page("compare").button, "Γ = 0, 2 and 5").click())
    app = open_page("compare", **address(app))
    names, instance = ["Γ = 0", "Γ = 2", "Γ = 5"], catalogue.network.instance()
    assert labelled(app.multiselect, "Plans").value == names
    assert not workspace.runs()
    for rule, label in (("paper", "Paper's rule"), ("broadcast", "Broadcast rule")):
        judged = (evaluate(instance, catalogue.plans()[name].plan, rule=rule) for name in names)
        assert shown(app, label) == [f"{each.percent:.1f} %" for each in judged]


def test_missing_gamma_plans_are_searched_for_once_and_the_bands_stay(workspace, catalogue):
    app = open_page("compare", rule="paper")
    for _ in range(2):
        app = ran(labelled(app.button, "Γ = 0, 2 and 5").click())
    names = labelled(app.multiselect, "Plans").value
    assert names == ["Γ = 0", "Γ = 2 at 40 %", "Γ = 5 at 40 %"]
    assert len(workspace.runs()) == 3
    made_for = [catalogue.plans()[name].result.uncertainty for name in names]
    assert made_for[0].is_nominal
    assert made_for[1:] == [Uncertainty.gamma(2, 40), Uncertainty.gamma(5, 40)]
    assert catalogue.network.uncertainty == INSTANCE.uncertainty
    for layer in labelled(app.selectbox, "Maps show").options:
        assert (
            len(shown(ran(labelled(app.selectbox, "Maps show").select(layer)), "Paper's rule")) == 3
        )


@pytest.mark.parametrize("rule", ["paper", "broadcast"])
def test_the_changes_by_station_by_town_and_in_order(catalogue, rule):
    after = FULL.with_station("S2", erp_kw=0).with_station("S3", delay_us=20)
    after = after.with_station("S4", attenuation_db=PATTERN)
    changes = change_list(INSTANCE, FULL, after, rule=rule)
    app = open_page("compare", "changes", plan=catalogue.save("New", after), rule=rule)
    table = app.dataframe[0].value
    assert table[["station", "change"]].to_numpy().tolist() == [
        ["S2", "switch off"],
        ["S3", "retime"],
        ["S4", "reshape"],
    ]
    assert f"from {changes.before.percent:.1f} % to **{changes.after.percent:.1f} %**" in words(app)

    def view(name):
        return ran(labelled(app.button_group, "View").set_value(name))

    by_town = sum(table.value["people"].sum() for table in view("Towns").dataframe)
    assert by_town == changes.people_gained + changes.people_lost > 0
    assert "change the antenna pattern" in words(view("Antenna patterns"))
    assert order_of_work(INSTANCE, after, rule=rule).describe() in words(view("Order of work"))


def test_a_long_order_of_work_is_left_to_a_run(catalogue, monkeypatch):
    monkeypatch.setattr(work_order, "_STEPS_AT_ONCE", 1)
    after = FULL.replace(erp_kw=FULL.erp_kw / 4)
    app = open_page("compare", "changes", plan=catalogue.save("Lower", after))
    app = ran(labelled(app.button_group, "View").set_value("Order of work"))
    assert len(app.table[0].value) == 2
    assert len(ran(labelled(app.button, "Put all 6 in order").click()).table[0].value) == 6


def test_a_plan_is_kept_from_the_curve_of_coverage_against_changes(workspace, catalogue):
    app = open_page("compare", "changes")
    app = ran(labelled(app.button_group, "View").set_value("How many changes?"))
    labelled(app.text_input, "Numbers of changes").set_value("1, some")
    assert "Give numbers" in words(ran(labelled(app.button, "Draw the curve").click()))
    labelled(app.text_input, "Numbers of changes").set_value("1, 2")
    labelled(app.number_input, "Seconds for each").set_value(0.1)
    app = ran(labelled(app.button, "Draw the curve").click())
    labelled(app.selectbox, "Changes").select(2)
    app = ran(labelled(app.button, "Keep its plan").click())
    assert address(app)["plan"] == "Broadcast rule, 2 changes"
    best = changes_curve_of(workspace.runs()[0])[-1]
    assert f"to **{best.coverage_percent:.1f} %**, under the broadcast rule" in words(app)


def test_the_sweep_follows_the_rule(workspace, catalogue):
    app = open_page("compare", "sweep")
    app = ran(labelled(app.text_input, "Location probabilities (%)").set_value("70, 100"))
    assert "Keep each from 1 to 99.99" in words(app)
    labelled(app.text_input, "Location probabilities (%)").set_value("70, 99")
    app = ran(labelled(app.number_input, "Seconds for each level").set_value(0.5))
    app = ran(labelled(app.button, "Run the sweep").click())
    sweep = open_sweep(INSTANCE, study_folder(workspace.runs()[0]))
    assert sweep.request.rule == "broadcast"
    assert figure(app, "99 % of locations") == f"{sweep.coverage(1).percent:.1f} %"
    for rule in ("broadcast", "paper"):
        app = ran(app.button_group(key="rule switch").set_value(rule))
        for subject in labelled(app.selectbox, "What to vary").options:
            assert not ran(labelled(app.selectbox, "What to vary").select(subject)).error
    assert "1 made under the other rule" in words(app)


@pytest.mark.parametrize(
    ("rule", "promise"), [("paper", "In the worst case"), ("broadcast", "Coverage, calculated")]
)
def test_the_stress_test_says_why_its_average_is_not_the_promise(
    workspace, catalogue, rule, promise
):
    app = open_page("compare", "stress", rule=rule)
    labelled(app.number_input, "Draws").set_value(20)
    app = ran(labelled(app.button, "Run the stress test").click())
    stress = open_stress(INSTANCE, study_folder(workspace.runs()[0]))
    assert figure(app, promise) == f"{evaluate(INSTANCE, rule=rule).percent:.1f} %"
    mean = stress.plans[0].mean.value * stress.plans[0].percent_per_person
    assert figure(app, "On average") == f"{mean:.1f} %"
    assert why_figures_differ(stress) in words(app)


def test_runs_from_the_first_release_are_shown(workspace):
    shutil.copytree(ROOT / "tests/runs/workspace-format-1", workspace.folder, dirs_exist_ok=True)
    expected = {
        ("optimise", "plan"): "reached its iteration limit",
        ("optimise", "energy"): "is enough to serve 40 %",
        ("compare", "sweep"): "Click a point",
        ("compare", "stress"): "of people on average",
    }
    bands = workspace.runs("least_power")[0].request.uncertainty
    workspace.networks()[0].update(uncertainty=bands, limits=Limits())
    for place, text in expected.items():
        app = open_page(*place)
        assert not app.error
        assert text in words(app)
