"""The overview's quick answer: two short searches, one with protection and one without."""

from dataclasses import dataclass

from dvbcore.compiled import runs_from_cache
from dvbcore.coverage import Coverage, evaluate
from dvbcore.jobs.queue import start_comparison
from dvbcore.model.instance import Instance
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.solve import solve, warmed_up
from dvbcore.workspace.catalogue import Catalogue
from dvbcore.workspace.comparisons import Comparison, Entry, comparison_of
from dvbcore.workspace.run import Run

_TITLE = "First look"
# Counted in iterations, so that a demonstration gives the same figures on any machine.
_ITERATIONS = 16
_LINKS_PER_SECOND = 250_000
# Up to here, both searches take less time than a worker takes to start.
_MOST_LINKS_AT_ONCE = 100_000
_LEAST_SECONDS, _MOST_SECONDS = 10.0, 120.0


def is_quick(instance: Instance) -> bool:
    """Whether a first look is short enough to start without being asked."""
    return _seconds_each(instance) == _LEAST_SECONDS


def _seconds_each(instance: Instance) -> float:
    seconds = instance.field_dbuvm.size // _LINKS_PER_SECOND
    return min(_MOST_SECONDS, max(_LEAST_SECONDS, seconds))


def find(catalogue: Catalogue) -> Run | None:
    """The first look that was made for the bands and limits now in force."""
    record = catalogue.network.record
    for run, found in catalogue.comparisons():
        same_bands = run.request.uncertainty == catalogue.network.uncertainty
        same_limits = all(outcome.entry.options.limits == record.limits for outcome in found)
        if comparison_of(run).first_look and same_bands and same_limits:
            return run
    return None


def start(catalogue: Catalogue) -> Run:
    """A small network is solved on the spot, so that it waits for no worker and in no queue."""
    instance = catalogue.network.instance()
    seconds = min(_seconds_each(instance), catalogue.workspace.config.most_run_seconds / 2)
    limits = catalogue.network.record.limits
    options = SolveOptions(time_limit=seconds, iterations=_ITERATIONS, limits=limits)
    entries = [Entry(name="First look, nominal", options=options.replace(nominal=True))]
    if not instance.uncertainty.is_nominal:
        entries.insert(0, Entry(name="First look, robust", options=options))
    comparison = Comparison(entries=entries, first_look=True)
    if instance.field_dbuvm.size <= _MOST_LINKS_AT_ONCE and load_kernels():
        results = [solve(instance, entry.options) for entry in entries]
        return catalogue.save_comparison(_TITLE, comparison, results)
    return start_comparison(catalogue, _TITLE, comparison)


def load_kernels() -> bool:
    """Load what a first look needs. False, with nothing compiled, if some of it is not cached."""
    return runs_from_cache(lambda: warmed_up(SolveOptions()))


@dataclass(frozen=True)
class Findings:
    """All but `unprotected` are judged under the bands; that one is judged as predicted."""

    full_power: Coverage
    protected: Coverage
    unprotected: Coverage
    unprotected_in_fading: Coverage

    @property
    def people_gained(self) -> float:
        return self.protected.people - self.full_power.people

    @property
    def power_saved_percent(self) -> float:
        full_kw = self.full_power.plan.total_erp_kw
        return 100 * (1 - self.protected.plan.total_erp_kw / full_kw) if full_kw else 0.0

    @property
    def cost_people(self) -> float:
        """Those who can no longer be promised service once fading is allowed for."""
        return self.unprotected.people - self.protected.people

    @property
    def cost_points(self) -> float:
        return self.unprotected.percent - self.protected.percent

    @property
    def cost_kw(self) -> float:
        return self.protected.plan.total_erp_kw - self.unprotected.plan.total_erp_kw

    @property
    def people_kept(self) -> float:
        """How many more people the protected plan serves when signals do fade."""
        return self.protected.people - self.unprotected_in_fading.people


def findings(instance: Instance, plans: list[Plan]) -> Findings:
    """Each plan is tried in both roles, so a lucky search cannot make protection look free."""
    in_fading = [evaluate(instance, plan) for plan in plans]
    as_predicted = [evaluate(instance, plan, uncertainty=Uncertainty()) for plan in plans]
    # Where the two tie, the nominal search's plan, which is last, is the unprotected one.
    best = max(reversed(range(len(plans))), key=lambda index: as_predicted[index].people)
    protected = max(in_fading, key=lambda coverage: coverage.people)
    return Findings(evaluate(instance), protected, as_predicted[best], in_fading[best])
