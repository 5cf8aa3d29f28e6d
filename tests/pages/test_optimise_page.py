import dataclasses

import pytest

from dvbcore.coverage import evaluate
from dvbcore.io.formats.plans import plan_json
from dvbcore.jobs.energy import answer_of, curve_of
from dvbcore.jobs.searches import method_entries
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result, TracePoint
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.methods import COMPARED
from dvbcore.studies.plans.both_rules import broadcast_check
from dvbcore.workspace.catalogue import Catalogue
from dvbcore.workspace.comparisons import Comparison, comparison_of
from tests.builders import best_by_enumeration, broadcast_instance, random_instance
from tests.pages.app import address, figure, labelled, open_page, plain, ran, words
from tests.pages.at_once import run_jobs_at_once


@pytest.fixture(autouse=True)
def _at_once(monkeypatch):
    run_jobs_at_once(monkeypatch)


def table_of(app):
    return app.table[0].value.map(plain).set_index("Method")


def test_a_search_keeps_the_limits_at_hand_and_is_checked_by_both_rules(workspace):
    instance = broadcast_instance(3, 6, 60)
    network, app = workspace.add_network(instance), open_page("optimise")
    labelled(app.number_input, "Most changes").set_value(2)
    labelled(app.toggle, "Nobody loses service").set_value(True)
    labelled(app.toggle, "Choose delays too").set_value(True)
    labelled(app.number_input, "Antenna patterns").set_value(1)
    app = ran(labelled(app.number_input, "Seconds of search").set_value(0.5))
    app = open_page("optimise", **address(app))
    app = ran(labelled(app.button, "Optimise").click())

    name = "Broadcast rule, 2 changes, with delays and 1 pattern, nobody loses"
    assert address(app)["plan"] == name
    plan = Catalogue(workspace, network).plans()[name].plan
    before, after = (evaluate(instance, each, rule="broadcast") for each in (None, plan))
    assert 0 < plan.changed_from(before.plan).sum() <= 2
    assert not (before.covered & ~after.covered).any()
    assert figure(app, "Under the broadcast rule") == f"{after.percent:.1f} %"
    assert figure(app, "Under the paper's rule") == f"{evaluate(instance, plan).percent:.1f} %"
    assert not app.warning
    app.session_state["search details"] = True
    details = ran(app).table[0].value
    assert details["Upper bound"].tolist() == ["–", "no useful bound was found"]
    assert "Gap" not in details


def test_a_plan_that_is_worse_under_the_broadcast_rule_gets_a_warning(workspace):
    instance = broadcast_instance(3, 6, 60)
    network, full = workspace.add_network(instance), Plan.full_power(instance)
    checks = (
        broadcast_check(instance, full.with_station(each, erp_kw=0)) for each in full.station_ids
    )
    check = next(each for each in checks if each.warning and each.aerial_advice)
    name = Catalogue(workspace, network).save("One off", check.after.plan)
    app = open_page("optimise", plan=name, rule="paper")
    assert f"{check.warning} {check.aerial_advice}" in plain(app.warning[0].value)


def test_the_methods_are_ranked_before_the_trim_and_show_no_useless_bound(workspace, network):
    instance = network.instance()
    full = Plan.full_power(instance)
    entries = method_entries(SolveOptions(time_limit=1), instance.uncertainty, 2, COMPARED)
    search_and_trim = [(0, 0), (50, 0), (60, 9), (64, 0), (0, 0), (0, 0), (62, 9), (66, 1)]
    results = [
        Result(
            *(full, "time_limit", search + trim, 99.0, 1.0, 1, entry.options),
            *(instance.uncertainty, instance.fingerprint, (TracePoint(0, 0, 99.0),)),
            trim_gain_points=trim,
            reach_percent=99.0,
        )
        for entry, (search, trim) in zip(entries, search_and_trim, strict=True)
    ]
    catalogue = Catalogue(workspace, network)
    catalogue.save_comparison("Four", Comparison(entries=entries), results)
    app = open_page("optimise", "methods")
    table = table_of(app)
    assert table.index.tolist() == list(COMPARED)
    assert table["Search"].tolist() == ["no plan", "50.00 %", "61.00 %", "65.00 %"]
    assert table["Final trim"].tolist() == ["–", "+0.00", "+9.00", "+0.50"]
    assert table["Spread over seeds"].tolist()[1:3] == [
        "1 of 2 gave a plan",
        "60.00 to 62.00 (σ 1.41)",
    ]
    assert set(table["Upper bound"]) == {"no useful bound was found"}
    assert "Exact leads with 65.00 %" in words(app)
    assert "least power" not in words(app)
    assert not [name for name in catalogue.plans() if "solver alone" in name]

    results[-1] = dataclasses.replace(results[-1], bound_percent=70.0)
    catalogue.save_comparison("Bounded", Comparison(entries=entries), results)
    assert table_of(ran(app))["Upper bound"]["Exact"] == "70.00 % (gap 3.00)"
    app.session_state["search details"] = True
    assert len(ran(app).table[1].value) == 1 + 5  # Full power, and the runs that gave a plan.


def test_the_methods_take_the_papers_rule_and_name_the_limits_left_out(workspace):
    network = workspace.add_network(broadcast_instance(2, 3, 10))
    network.update(limits=Limits(most_changes=1, keep_on=("S1",)))
    app = open_page("optimise", "methods")
    assert "take only the paper's rule" in words(app)
    assert "cannot express the limit on changes" in words(app)
    labelled(app.number_input, "Seconds for each").set_value(0.5)
    app = ran(labelled(app.button, "Compare the methods").click())
    asked = [entry.options for entry in comparison_of(workspace.runs()[0]).entries]
    assert [(x.rule, x.limits) for x in asked] == [("paper", Limits(keep_on=("S1",)))] * 4
    assert table_of(app).index.tolist() == list(COMPARED)
    assert "Coverage, broadcast rule" in table_of(app)


def test_trying_to_prove_a_plan_runs_exact_from_it(workspace):
    small = random_instance(2, 3, 10, uncertainty=Uncertainty.gamma(1))
    network, app = workspace.add_network(small), open_page("optimise", "methods")
    labelled(app.number_input, "Seconds for each").set_value(300)
    app = ran(labelled(app.button, "Try to prove this plan").click())
    found = Catalogue(workspace, network).plans()["Exact, from Every station at full power"]
    assert found.result.coverage_percent == pytest.approx(best_by_enumeration(small))
    assert f"{best_by_enumeration(small):.2f} % is proved" in words(app)


def test_the_model_download_starts_on_a_model_that_fits(workspace):
    workspace.add_network(random_instance(0, 50, 600, uncertainty=Uncertainty.paper()))
    app = open_page("optimise", "methods")
    app.session_state["model download"] = True
    assert labelled(ran(app).selectbox, "Model").value == "Nominal"
    assert not labelled(app.button, "Write the model").disabled
    app.session_state["model download"] = True
    ran(labelled(app.selectbox, "Model").select("Robust"))
    assert labelled(app.button, "Write the model").disabled
    assert "Use the nominal model" in words(app)


def test_energy_answers_are_true_and_belong_to_their_rule(workspace):
    instance = broadcast_instance(3, 6, 60)
    workspace.add_network(instance)
    app = open_page("optimise", "energy")
    labelled(app.number_input, "Target (%)").set_value(10.0)
    labelled(app.number_input, "Seconds").set_value(0.5)
    labelled(app.number_input, "Seconds for each point").set_value(0.1)
    app = ran(labelled(app.button, "Find the least power").click())
    plan = answer_of(workspace.runs()[0]).result.plan
    assert evaluate(instance, plan, rule="broadcast").percent >= 10
    assert plan.total_erp_kw < instance.max_erp_kw.sum()
    assert "is enough to serve 10 % of people, under the broadcast rule" in words(app)
    assert "not proved" in labelled(app.metric, "Least power found for 10 %").delta
    app = ran(labelled(app.button, "Draw the curve").click())
    curve = curve_of(workspace.runs()[0])
    assert len(labelled(app.selectbox, "Plans found").options) == len(curve) + 1 > 2
    app = ran(app.button_group(key="rule switch").set_value("paper"))
    assert [each.label for each in app.metric] == ["Full power"]


def test_an_uploaded_plan_becomes_current_unless_it_does_not_fit(workspace, network):
    full, app = Plan.full_power(network.instance()), open_page("optimise")
    first = full.station_ids[0]

    def upload(plan):
        file = "theirs.json", plan_json(plan).encode(), "application/json"
        return ran(labelled(app.file_uploader, "A plan file").set_value(file))

    too_strong = full.with_station(first, erp_kw=2 * full.erp_kw[0])
    assert f"theirs.json: the ERP of {first} is above" in words(upload(too_strong))
    strangers = Plan(("nowhere",), [1.0], [0.0])
    assert "nowhere" in words(upload(strangers))
    assert "theirs" not in Catalogue(workspace, network).plans()

    one_off = full.with_station(first, erp_kw=0)
    assert address(upload(one_off))["plan"] == "theirs"
    kept = Catalogue(workspace, network).plans()["theirs"].plan
    assert kept.erp_kw.tolist() == one_off.erp_kw.tolist()
