"""The jobs are called in this process: the workers have their own tests."""

import pytest

from dvbcore import Plan, SolveOptions, order_of_work
from dvbcore.jobs import changes
from dvbcore.jobs.context import JobContext
from dvbcore.jobs.kinds import job_for
from dvbcore.workspace.comparisons import Start, results_of

OPTIONS = SolveOptions(iterations=2)


@pytest.fixture
def run_job(catalogue):
    def run(kind, request):
        params = request.model_dump(mode="json")
        added = catalogue.workspace.add_run(kind, "A run", params, catalogue.network, None)
        job_for(kind)(JobContext(added))
        return added

    return run


def test_a_curve_is_kept_and_not_solved_again_and_its_order_reads_back(catalogue, run_job):
    instance = catalogue.network.instance()
    full = Start.of("Full", Plan.full_power(instance))
    run = run_job(
        "changes_curve", changes.ChangesRequest(options=OPTIONS, start=full, counts=(1, 3))
    )
    curve = changes.changes_curve_of(run)
    assert [x.options.limits.most_changes for x in curve] == [1, 3]
    changes.changes_curve(JobContext(run))
    assert [x.seconds for x in changes.changes_curve_of(run)] == [x.seconds for x in curve]

    plan = curve[-1].plan
    run = run_job("work_order", changes.WorkOrderRequest(plan=Start.of("Best", plan), before=full))
    order = changes.work_order_of(run, instance)
    assert order.steps and order.table.equals(order_of_work(instance, plan).table)


def test_a_repair_is_a_plan_of_the_workspace(catalogue, run_job):
    instance = catalogue.network.instance()
    full = Plan.full_power(instance)
    asked = changes.repair_comparison(instance, "Repair", Start.of("Full", full), "S1", 1, OPTIONS)
    plan = results_of(run_job("solve", asked))["Repair"].plan
    assert plan.erp_kw[0] == 0
    assert plan.changed_from(full).sum() <= 2
