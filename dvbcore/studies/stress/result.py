"""A stress test as far as it has got: how each plan fared over the same draws."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from dvbcore import capacity
from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage import evaluate
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result
from dvbcore.model.settings import Settings
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.estimates import Estimate, mean_of, quantile_of
from dvbcore.studies.store import StoredPlan
from dvbcore.studies.stress.fading import Fading

DEFAULT_DRAWS = 1_000
PLANS = capacity.Capacity(6, "plans", "Test them in turn: one seed gives the same draws.")
# The location probabilities that broadcasters call acceptable and good.
ACCEPTABLE, GOOD = 0.70, 0.95
_LEAST_BATCH, _MOST_BATCHES = 50, 40


class TestedPlan(Settings):
    """A plan under test. It promises coverage to those whom it covers under `promise`.

    `optimised` says that it was made for those bands, which makes it a robust or a nominal plan.
    """

    name: str
    plan: StoredPlan
    promise: Uncertainty
    optimised: bool = False


def entrants(
    instance: Instance, plans: Mapping[str, Plan], results: Mapping[str, Result] | None = None
) -> tuple[TestedPlan, ...]:
    """Each plan promises its coverage under its result's bands; with no result, the network's."""
    made_for = {name: result.uncertainty for name, result in (results or {}).items()}
    return tuple(
        TestedPlan(
            name=name,
            plan=StoredPlan.of(instance, plan),
            promise=made_for.get(name, instance.uncertainty),
            optimised=name in made_for,
        )
        for name, plan in plans.items()
    )


class StressRequest(Settings):
    entrants: tuple[TestedPlan, ...] = Field(min_length=1)
    fading: Fading
    draws: int = Field(default=DEFAULT_DRAWS, ge=1)
    seed: int = Field(default=0, ge=0, lt=2**63)

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        capacity.DRAWS.check(self.draws)
        PLANS.check(len(self.entrants))
        if len({entrant.name for entrant in self.entrants}) < len(self.entrants):
            raise ValueError("two plans have the same name. Give each its own.")
        return self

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


@dataclass(frozen=True, eq=False)
class PlanUnderStress:
    """One plan over all the draws so far. Estimates are in people."""

    instance: Instance
    entrant: TestedPlan
    tally: DrawTotals

    @property
    def name(self) -> str:
        return self.entrant.name

    @property
    def plan(self) -> Plan:
        return self.entrant.plan.on(self.instance)

    @property
    def draws(self) -> int:
        return len(self.tally.people)

    @property
    def percent_per_person(self) -> float:
        return 100 / self.instance.total_population

    @cached_property
    def promised(self) -> Bools:
        return evaluate(self.instance, self.plan, uncertainty=self.entrant.promise).covered

    @property
    def promised_people(self) -> float:
        return float(self.instance.population[self.promised].sum())

    @property
    def mean(self) -> Estimate:
        return mean_of(self.tally.people, 0, self.instance.total_population)

    @property
    def fifth_percentile(self) -> Estimate:
        return quantile_of(self.tally.people, 0.05, 0, self.instance.total_population)

    @property
    def lost(self) -> Estimate:
        """The promised people who lose coverage, in the average draw."""
        return mean_of(self.tally.lost, 0, self.promised_people)

    @property
    def probability(self) -> Floats:
        return self.tally.hits / self.draws

    def people_at(self, probability: float) -> float:
        """The people whose testpoint is covered in at least this share of the draws."""
        return float(self.instance.population[self.probability >= probability].sum())

    def lead_over(self, other: "PlanUnderStress") -> Estimate:
        """How many more people this plan covers, paired draw by draw."""
        everyone = self.instance.total_population
        return mean_of(self.tally.people - other.tally.people, -everyone, everyone)

    def summary(self) -> dict[str, str | float | list[float]]:
        mean = self.mean.scaled(self.percent_per_person)
        fifth = self.fifth_percentile.scaled(self.percent_per_person)
        return {
            "plan": self.name,
            "mean_coverage_percent": mean.value,
            "mean_interval_percent": [mean.low, mean.high],
            "fifth_percentile_percent": fifth.value,
            "fifth_percentile_interval_percent": [fifth.low, fifth.high],
            "promised_percent": self.promised_people * self.percent_per_person,
            "promised_people_lost": self.lost.value,
            "promised_people_lost_interval": [self.lost.low, self.lost.high],
            "acceptable_percent": self.people_at(ACCEPTABLE) * self.percent_per_person,
            "good_percent": self.people_at(GOOD) * self.percent_per_person,
        }


@dataclass(frozen=True, eq=False)
class Stress:
    """`runs` holds, for each batch of draws that has ended, a tally for each plan."""

    instance: Instance
    request: StressRequest
    runs: Mapping[int, list[DrawTotals]]

    @property
    def draws(self) -> int:
        return sum(len(tallies[0].people) for tallies in self.runs.values())

    @property
    def complete(self) -> bool:
        return self.draws == self.request.draws

    @cached_property
    def outcomes(self) -> list[PlanUnderStress]:
        """One for each plan; none before the first batch ends."""
        outcomes = []
        for k, entrant in enumerate(self.request.entrants if self.runs else ()):
            people, lost, hits = zip(*(self.runs[run][k] for run in sorted(self.runs)), strict=True)
            tally = DrawTotals(np.concatenate(people), np.concatenate(lost), np.sum(hits, axis=0))
            outcomes.append(PlanUnderStress(self.instance, entrant, tally))
        return outcomes
