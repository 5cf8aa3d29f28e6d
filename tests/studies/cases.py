"""Small studies that several test files share."""

from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.reception import Reception
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.stress.fading import Fading
from dvbcore.studies.stress.result import StressRequest, plans_to_test
from dvbcore.studies.sweep.levels import budget_levels
from dvbcore.studies.sweep.result import SweepRequest
from tests.builders import random_instance

PATTERN = (0, 0, 6, 12, 15, 15, 15, 15, 12, 6, 0, 0)


def network(seed=3):
    return random_instance(seed, 6, 60, uncertainty=Uncertainty.gamma(2, 40))


def with_aerials(seed=3):
    """`network`, with what the broadcast rule needs."""
    instance = network(seed)
    reception = Reception(noise_dbuvm=33, symbol_us=896, equaliser_us=80, spread_db=4)
    return instance.replace(scenario=instance.scenario.replace(reception=reception))


def sweep_request(gammas=(0, 1, 2, 4), **options):
    options = SolveOptions(**{"iterations": 6, **options})
    return SweepRequest(levels=budget_levels(gammas, [40], "percent"), options=options)


def stress_request(instance, plans=None, fading=None, **settings):
    plans = plans or {"full": Plan.full_power(instance)}
    fading = fading or Fading.log_normal(3)
    return StressRequest(plans=plans_to_test(instance, plans), fading=fading, **settings)


class StopAfter:
    """Cancels a study once it has this many runs, and remembers each count that it saw."""

    def __init__(self, runs):
        self.runs, self.seen = runs, []

    def watch(self, study):
        self.seen.append(len(study.runs))

    def cancelled(self):
        return self.seen[-1] >= self.runs
