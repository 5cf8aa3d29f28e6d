import pytest

from dvbcore.coverage import evaluate
from dvbcore.jobs import first_look
from dvbcore.jobs.queue import start_comparison
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.solve import warmed_up
from dvbcore.workspace.comparisons import results_of
from tests.builders import every_plan, random_instance
from tests.runs.searches import comparison, ending


def test_the_cost_of_protection_is_the_difference_between_the_two_optima():
    instance = random_instance(2, uncertainty=Uncertainty.box(4, "db"))
    robust, nominal = (
        max(every_plan(each), key=lambda coverage: coverage.people)
        for each in (instance, instance.with_uncertainty(Uncertainty()))
    )
    for plans in ([robust.plan, nominal.plan], [nominal.plan, robust.plan]):
        found = first_look.findings(instance, plans)
        assert found.cost_people == nominal.people - robust.people > 0
        assert found.cost_points == pytest.approx(nominal.percent - robust.percent)
        assert found.people_gained == robust.people - evaluate(instance).people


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
