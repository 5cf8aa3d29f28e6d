"""A stress test as far as it has got: how each plan fared over the same draws."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from pydantic import AliasChoices, ConfigDict, Field, model_validator

from dvbcore import capacity
from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage import Coverage, evaluate, rule_for
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result
from dvbcore.model.settings import Settings
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.estimates import Estimate, mean_of, quantile_of, share_interval
from dvbcore.studies.store import StoredPlan, StudyRequest
from dvbcore.studies.stress.fading import Fading

DEFAULT_DRAWS = 1_000
PLANS = capacity.Capacity(6, "plans", "Test them in turn: one seed gives the same draws.")
# The location probabilities that broadcasters call acceptable and good.
ACCEPTABLE, GOOD = 0.70, 0.95
_LEAST_BATCH, _MOST_BATCHES = 50, 40
_WIDEST_SUMMED_SPREAD_DB = 15


class TestedPlan(Settings):
    """A plan under test. It promises coverage to those whom it covers under `promise`.

    `optimised` says that it was made for those bands, which makes it a robust or a nominal plan.
    """

    name: str
    plan: StoredPlan
    promise: Uncertainty
    optimised: bool = False


def plans_to_test(
    instance: Instance, plans: Mapping[str, Plan], results: Mapping[str, Result] | None = None
) -> tuple[TestedPlan, ...]:
    """Each promises its coverage under the bands that it was made for, or else the network's."""
    made_for = {name: x.uncertainty for name, x in (results or {}).items() if x.rule == "paper"}
    return tuple(
        TestedPlan(
            name=name,
            plan=StoredPlan.of(instance, plan),
            promise=made_for.get(name, instance.uncertainty),
            optimised=name in made_for,
        )
        for name, plan in plans.items()
    )


class StressRequest(StudyRequest):
    """Under the broadcast rule, the draws are the simulation that checks the rule's sums."""

    model_config = ConfigDict(serialize_by_alias=True)
    later_keys = ("rule",)

    # Stored studies call them entrants.
    plans: tuple[TestedPlan, ...] = Field(
        min_length=1,
        validation_alias=AliasChoices("plans", "entrants"),
        serialization_alias="entrants",
    )
    fading: Fading
    draws: int = Field(default=DEFAULT_DRAWS, ge=1)
    seed: int = Field(default=0, ge=0, lt=2**63)
    rule: RuleName = "paper"

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        capacity.DRAWS.check(self.draws)
        PLANS.check(len(self.plans))
        if len({tested.name for tested in self.plans}) < len(self.plans):
            raise ValueError("two plans have the same name. Give each its own.")
        if self.rule == "broadcast" and self.fading.kind == "bands":
            raise ValueError(
                "uncertainty bands play no part in the broadcast rule. Choose log-normal or "
                "measured fading, or the paper's rule."
            )
        return self

    def fingerprint(self, instance: Instance) -> str:
        return rule_for(instance, self.rule).fingerprint

    @property
    def batches(self) -> list[range]:
        """The draws of each run. Stored runs rely on this split."""
        size = max(_LEAST_BATCH, -(-self.draws // _MOST_BATCHES))
        return [range(self.draws)[first : first + size] for first in range(0, self.draws, size)]


class DrawTotals(NamedTuple):
    """One plan over some draws: people covered and promised people lost in each draw, and the
    number of draws in which each testpoint was covered."""

    people: Floats
    lost: Floats
    hits: Ints


class SumsCheck(NamedTuple):
    """The broadcast rule's sums, beside the same figures from the draws.

    `undecided_percent` of the people live where the draws are too few to tell: the 95 % interval
    of the share that is served holds `location_percent`.
    """

    sums_spread_db: float
    location_percent: float
    coverage_percent: float
    expected_percent: float
    simulated_coverage_percent: float
    simulated_expected_percent: float
    undecided_percent: float


@dataclass(frozen=True, eq=False)
class PlanUnderStress:
    """One plan over all the draws so far. Estimates are in people."""

    instance: Instance
    tested: TestedPlan
    totals: DrawTotals
    request: StressRequest

    @property
    def name(self) -> str:
        return self.tested.name

    @property
    def plan(self) -> Plan:
        return self.tested.plan.on(self.instance)

    @property
    def draws(self) -> int:
        return len(self.totals.people)

    @property
    def percent_per_person(self) -> float:
        return 100 / self.instance.total_population

    @cached_property
    def promise(self) -> Coverage:
        bands, rule = self.tested.promise, self.request.rule
        return evaluate(self.instance, self.plan, uncertainty=bands, rule=rule)

    @property
    def promised(self) -> Bools:
        return self.promise.covered

    @cached_property
    def check(self) -> SumsCheck | None:
        """None under the paper's rule. The sums take the spread of the draws, where they can."""
        scenario, fading, sums = self.instance.scenario, self.request.fading, self.promise
        if scenario.reception is None or sums.probability is None:
            return None
        reception = scenario.reception
        if fading.kind == "log_normal" and fading.sigma_db <= _WIDEST_SUMMED_SPREAD_DB:
            reception = reception.replace(spread_db=fading.sigma_db)
        if reception != scenario.reception:
            network = self.instance.replace(scenario=scenario.replace(reception=reception))
            sums = evaluate(network, self.plan, rule=self.request.rule)
        share = reception.location_percent / 100
        simulated, (low, high) = self.people_at(share), share_interval(self.totals.hits, self.draws)
        undecided = float(self.instance.population[(low < share) & (share < high)].sum())
        return SumsCheck(
            sums_spread_db=reception.spread_db,
            location_percent=reception.location_percent,
            coverage_percent=sums.percent,
            expected_percent=sums.expected_percent or 0.0,
            simulated_coverage_percent=simulated * self.percent_per_person,
            simulated_expected_percent=self.mean.value * self.percent_per_person,
            undecided_percent=undecided * self.percent_per_person,
        )

    @property
    def promised_people(self) -> float:
        return float(self.instance.population[self.promised].sum())

    @property
    def mean(self) -> Estimate:
        return mean_of(self.totals.people, 0, self.instance.total_population)

    @property
    def fifth_percentile(self) -> Estimate:
        return quantile_of(self.totals.people, 0.05, 0, self.instance.total_population)

    @property
    def lost(self) -> Estimate:
        """The promised people who lose coverage, in the average draw."""
        return mean_of(self.totals.lost, 0, self.promised_people)

    @property
    def probability(self) -> Floats:
        return self.totals.hits / self.draws

    def people_at(self, probability: float) -> float:
        """The people whose testpoint is covered in at least this share of the draws."""
        return float(self.instance.population[self.probability >= probability].sum())

    def lead_over(self, other: "PlanUnderStress") -> Estimate:
        """How many more people this plan covers, paired draw by draw."""
        everyone = self.instance.total_population
        return mean_of(self.totals.people - other.totals.people, -everyone, everyone)

    def summary(self) -> dict[str, str | float | list[float]]:
        mean = self.mean.scaled(self.percent_per_person)
        fifth = self.fifth_percentile.scaled(self.percent_per_person)
        return {
            "plan": self.name,
            "rule": self.request.rule,
            "mean_coverage_percent": mean.value,
            "mean_interval_percent": [mean.low, mean.high],
            "fifth_percentile_percent": fifth.value,
            "fifth_percentile_interval_percent": [fifth.low, fifth.high],
            "promised_percent": self.promised_people * self.percent_per_person,
            "promised_people_lost": self.lost.value,
            "promised_people_lost_interval": [self.lost.low, self.lost.high],
            "acceptable_percent": self.people_at(ACCEPTABLE) * self.percent_per_person,
            "good_percent": self.people_at(GOOD) * self.percent_per_person,
            **(self.check._asdict() if self.check else {}),
        }


@dataclass(frozen=True, eq=False)
class Stress:
    """`runs` holds, for each batch of draws that has ended, the totals of each plan."""

    instance: Instance
    request: StressRequest
    runs: Mapping[int, list[DrawTotals]]

    @property
    def draws(self) -> int:
        return sum(len(counted[0].people) for counted in self.runs.values())

    @property
    def complete(self) -> bool:
        return self.draws == self.request.draws

    @cached_property
    def plans(self) -> list[PlanUnderStress]:
        """One for each plan; none before the first batch ends."""
        plans = []
        for k, tested in enumerate(self.request.plans if self.runs else ()):
            people, lost, hits = zip(*(self.runs[run][k] for run in sorted(self.runs)), strict=True)
            totals = DrawTotals(np.concatenate(people), np.concatenate(lost), np.sum(hits, axis=0))
            plans.append(PlanUnderStress(self.instance, tested, totals, self.request))
        return plans

    def of(self, plan: Plan) -> PlanUnderStress | None:
        """How this very plan fared, whatever it was called here; None if it was not tested."""
        plan = plan.aligned(self.instance)
        return next((x for x in self.plans if not x.plan.changed_from(plan).any()), None)
