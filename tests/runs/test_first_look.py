import pytest

from dvbcore.coverage import evaluate
from dvbcore.model.options import Limits
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.runs import first_look
from tests.builders import every_plan, random_instance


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
