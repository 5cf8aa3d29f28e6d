"""The overview's answer: what a plan gains, and a short search for a network that has no plan."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from dvbcore.compiled import runs_from_cache
from dvbcore.coverage import Coverage, evaluate
from dvbcore.jobs.queue import start_comparison
from dvbcore.model.options import RuleName, SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.plan_names import plan_name
from dvbcore.model.result import Result
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.solve import solve, warmed_up
from dvbcore.workspace.catalogue import TODAY, Catalogue
from dvbcore.workspace.comparisons import Comparison, Entry, Start, comparison_of
from dvbcore.workspace.run import Run

_TITLE = "First look"
# Counted in iterations, so that a demonstration gives the same figures on any machine.
_ITERATIONS = 16
_LINKS_PER_SECOND = 250_000
# Up to here, the searches take less time than a worker takes to start.
_MOST_LINKS_AT_ONCE = 100_000
_LEAST_SECONDS, _MOST_SECONDS = 10.0, 120.0


def find(catalogue: Catalogue, rule: RuleName = "paper") -> Run | None:
    """The newest first look that was made for the rule, bands and limits now in force."""
    network = catalogue.network
    for run, found in catalogue.comparisons():
        asked = {
            (each.entry.options.rule, each.entry.options.limits == network.record.limits)
            for each in found
        }
        same_bands = rule == "broadcast" or run.request.uncertainty == network.uncertainty
        if comparison_of(run).first_look and same_bands and asked == {(rule, True)}:
            return run
    return None


def start(catalogue: Catalogue, rule: RuleName = "paper") -> Run:
    """Search from today's plan, if there is one; under uncertainty bands, also without them.

    A small network is solved on the spot, so that it waits for no worker and in no queue.
    """
    instance, today = catalogue.network.instance(), catalogue.plans().get(TODAY)
    links, most = instance.field_dbuvm.size, catalogue.workspace.config.most_run_seconds / 2
    seconds = min(_MOST_SECONDS, max(_LEAST_SECONDS, links // _LINKS_PER_SECOND), most)
    limits = catalogue.network.record.limits
    searches = [SolveOptions(time_limit=seconds, iterations=_ITERATIONS, limits=limits, rule=rule)]
    if rule == "paper" and not instance.uncertainty.is_nominal:
        searches.append(searches[0].replace(nominal=True))
    comparison = Comparison(
        entries=[Entry(name=plan_name(x, instance.uncertainty), options=x) for x in searches],
        start=today and Start.of(TODAY, today.plan),
        first_look=True,
    )
    if links <= _MOST_LINKS_AT_ONCE and rule == "paper" and load_kernels():
        results = [solve(instance, each, start=today.plan if today else None) for each in searches]
        return catalogue.save_comparison(_TITLE, comparison, results)
    return start_comparison(catalogue, _TITLE, comparison)


def load_kernels() -> bool:
    """Load what a first look needs. False, with nothing compiled, if some of it is not cached."""
    return runs_from_cache(lambda: warmed_up(SolveOptions()))


def made_for(results: Mapping[str, Result], rule: RuleName, bands: Uncertainty) -> list[str]:
    """The plans that were searched for under this rule and these bands, best first."""

    def suits(result: Result) -> bool:
        both_nominal = result.uncertainty.is_nominal and bands.is_nominal
        same_bands = rule == "broadcast" or both_nominal or result.uncertainty == bands
        return result.rule == rule and same_bands

    names = [name for name, result in results.items() if suits(result)]
    return sorted(names, key=lambda name: -results[name].coverage_percent)


@dataclass(frozen=True)
class Gain:
    """From one plan to another, under one rule. A loss is negative."""

    before: Coverage
    after: Coverage

    @property
    def people(self) -> float:
        return self.after.people - self.before.people

    @property
    def points(self) -> float:
        return self.after.percent - self.before.percent

    @property
    def power_saved_percent(self) -> float:
        before_kw = self.before.plan.total_erp_kw
        return 100 * (1 - self.after.plan.total_erp_kw / before_kw) if before_kw else 0.0


@dataclass(frozen=True)
class Protection:
    """`unprotected` is judged as predicted, and the others under the bands."""

    protected: Coverage
    unprotected: Coverage
    unprotected_in_fading: Coverage

    @property
    def cost(self) -> Gain:
        """Those who can no longer be promised service once fading is allowed for."""
        return Gain(self.protected, self.unprotected)


def protection(protected: Coverage, others: Iterable[Plan]) -> Protection:
    """The protected plan is tried in both roles, so a lucky search cannot make it look free."""
    instance, plans = protected.instance, [*others, protected.plan]
    as_predicted = [evaluate(instance, plan, uncertainty=Uncertainty()) for plan in plans]
    best = max(as_predicted, key=lambda coverage: coverage.people)
    return Protection(protected, best, evaluate(instance, best.plan))
