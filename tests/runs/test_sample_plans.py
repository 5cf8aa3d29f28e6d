"""What comes with the samples is worked out again here."""

import numpy as np
import pytest

from dvbcore.coverage import evaluate, judge, rule_for
from dvbcore.model.plan_names import plan_name
from dvbcore.samples import sample_names
from dvbcore.workspace.catalogue import FULL_POWER, Catalogue
from dvbcore.workspace.sample_networks import (
    add_sample,
    sample_name_of,
    sample_record,
    stored_coverage,
    usual_rule,
)


@pytest.mark.parametrize("name", sample_names())
def test_every_stored_figure_is_true(workspace, name):
    network = add_sample(workspace, name)
    instance, record = network.instance(), sample_record(name)
    assert (sample_name_of(network), usual_rule(network)) == (name, "paper")
    assert (record.stations, record.people) == (len(instance.stations), instance.total_population)

    plans = Catalogue(workspace, network).plans()
    assert plans.keys() >= {"Γ = 0", "Γ = 2", "Γ = 5", "Broadcast rule"}
    for each in record.plans:
        result = plans[each].result
        judging = rule_for(instance, result.rule, result.uncertainty)
        assert plan_name(result.options, result.uncertainty) == each
        assert not result.plan.above_maximum(instance)
        assert result.coverage_percent == pytest.approx(judge(judging, result.plan).percent)
        assert result.coverage_percent >= judge(judging).percent

    for each in (FULL_POWER, network.record.plan):
        plan = plans[each].plan
        stored, fresh = stored_coverage(rule_for(instance), plan), evaluate(instance, plan)
        for part in ("covered", "reason", "server", "nominal_sir_db", "worst_sir_db"):
            np.testing.assert_allclose(getattr(stored, part), getattr(fresh, part), atol=1e-4)
        assert stored_coverage(rule_for(instance, "broadcast"), plan) is None
        assert stored_coverage(rule_for(instance), plan.with_station("S001", delay_us=1)) is None


def test_a_sample_that_is_opened_again_keeps_what_was_done_to_it(workspace):
    network = add_sample(workspace, "small-marche")
    Catalogue(workspace, network).delete("Γ = 5")
    assert add_sample(workspace, "small-marche") == network
    assert "Γ = 5" not in Catalogue(workspace, network).plans()
