import pytest

from dvbcore.coverage import evaluate
from dvbcore.io.formats.instances import load_instance
from dvbcore.jobs import first_look
from dvbcore.jobs.queue import start_comparison
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.solve import solve, warmed_up
from dvbcore.samples import sample_path
from dvbcore.workspace.catalogue import Catalogue
from dvbcore.workspace.comparisons import Comparison, Entry, results_of
from tests.builders import every_plan, random_instance
from tests.runs.searches import comparison, ending


def test_the_cost_of_protection_is_the_difference_between_the_two_optima():
    instance = random_instance(2, uncertainty=Uncertainty.box(4, "db"))
    robust, nominal = (
        max(every_plan(each), key=lambda coverage: coverage.people)
        for each in (instance, instance.with_uncertainty(Uncertainty()))
    )
    found = first_look.protection(robust, [nominal.plan])
    assert found.cost.people == nominal.people - robust.people > 0
    assert found.cost.points == pytest.approx(nominal.percent - robust.percent)
    assert found.unprotected_in_fading.people == evaluate(instance, nominal.plan).people


@pytest.mark.parametrize(
    "change", [{"uncertainty": Uncertainty.box()}, {"limits": Limits(keep_off=("S1",))}]
)
def test_a_first_look_is_not_shown_for_other_bands_or_limits(catalogue, change):
    run = first_look.start(catalogue)
    assert first_look.find(catalogue) == run
    catalogue.network.update(**change)
    assert first_look.find(catalogue) is None


def test_a_small_network_is_answered_past_the_queue_as_a_worker_would(catalogue, monkeypatch):
    warmed_up(SolveOptions())
    blocking = start_comparison(catalogue, "Long", comparison(Long=600))
    at_once = first_look.start(catalogue)
    assert at_once.status.state == "finished"

    monkeypatch.setattr(first_look, "load_kernels", lambda: False)
    queued = first_look.start(catalogue)
    assert queued.status.state == "queued"
    blocking.delete()
    assert ending(queued).state == "finished"
    ours, workers = (
        [result.plan.erp_kw.tolist() for result in results_of(run).values()]
        for run in (at_once, queued)
    )
    assert len(ours) == 2
    assert ours == workers


def test_plans_of_different_rules_are_not_ranked_against_each_other(workspace):
    catalogue = Catalogue(
        workspace, workspace.add_network(load_instance(sample_path("small-marche")))
    )
    asked = {rule: SolveOptions(rule=rule, iterations=1) for rule in ("paper", "broadcast")}
    results = [solve(catalogue.network.instance(), options) for options in asked.values()]
    entries = [Entry(name=name, options=options) for name, options in asked.items()]
    catalogue.save_comparison("Both", Comparison(entries=entries), results)
    assert [catalogue.current(catalogue.plans(), rule) for rule in asked] == list(asked)
