"""Judge a plan: who is covered, by which station, with what margin, and if not, why not."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage.broadcast.rule import BroadcastRule
from dvbcore.coverage.paper.rule import PaperRule
from dvbcore.coverage.rule import REASON_WORDS, Details, Reason, Rule
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty

RULES: dict[str, type[PaperRule | BroadcastRule]] = {
    rule.name: rule for rule in (PaperRule, BroadcastRule)
}


def rule_for(
    instance: Instance, name: str = "paper", uncertainty: Uncertainty | None = None
) -> Rule:
    """A rule by its name. The paper's takes the instance's bands, unless others are given."""
    if name not in RULES:
        raise InputError(f"rule: {name!r} is not known. Choose {' or '.join(RULES)}.")
    return RULES[name](instance, uncertainty)


def rules_of(instance: Instance) -> tuple[RuleName, ...]:
    """The rules that can judge this network."""
    return ("paper",) if instance.scenario.reception is None else ("paper", "broadcast")


@dataclass(frozen=True, eq=False, repr=False)
class Coverage:
    """Arrays have one entry for each testpoint. All but `covered` are computed when first read."""

    instance: Instance
    plan: Plan
    uncertainty: Uncertainty
    covered: Bools
    rule_name: RuleName = "paper"

    @cached_property
    def rule(self) -> Rule:
        return rule_for(self.instance, self.rule_name, self.uncertainty)

    def __repr__(self) -> str:
        rule = "" if self.rule_name == "paper" else f", {self.rule_name} rule"
        return f"Coverage({self.percent:.2f} %, {self.people:,.0f} people{rule})"

    @property
    def people(self) -> float:
        return float(self.instance.population[self.covered].sum())

    @property
    def percent(self) -> float:
        return 100 * self.people / self.instance.total_population

    @property
    def server(self) -> Ints:
        """The index of a station that is on, or -1. Under the paper's rule it opens the best
        window; under the broadcast rule it is the strongest useful signal."""
        return self._details.server

    @property
    def nominal_sir_db(self) -> Floats:
        return self._details.nominal_sir_db

    @property
    def worst_sir_db(self) -> Floats:
        """Under the paper's rule, the least SIR that the bands allow, at the window where that is
        greatest. Under the broadcast rule, the C/(N+I) that the required locations reach."""
        return self._details.worst_sir_db

    @property
    def margin_db(self) -> Floats:
        """`worst_sir_db` over the threshold; minus infinity where no signal arrives."""
        return self.worst_sir_db - self.instance.scenario.system.threshold_db

    @property
    def reason(self) -> Ints:
        """A `Reason`. Too weak means that it would fail even with no interference."""
        return self._details.reason

    @property
    def probability(self) -> Floats | None:
        """The share of each cell's locations that are served; None under the paper's rule."""
        return self._details.probability

    @property
    def expected_percent(self) -> float | None:
        """Each cell's people times its probability; None under the paper's rule."""
        if self.probability is None:
            return None
        return float(100 * np.average(self.probability, weights=self.instance.population))

    @property
    def interferer(self) -> Ints | None:
        """The index of the worst interferer, or -1; None under the paper's rule."""
        return self._details.interferer

    @property
    def people_by_reason(self) -> dict[Reason, float]:
        people = np.bincount(self.reason, self.instance.population, len(Reason))
        return {reason: float(people[reason]) for reason in self.rule.reasons}

    def table(self) -> pd.DataFrame:
        """A row for each testpoint."""
        ids = np.array([*self.instance.station_ids, ""])
        table = self.instance.testpoints[["id", "name", "lat", "lon", "population"]].assign(
            covered=self.covered,
            reason=np.array(list(REASON_WORDS.values()))[self.reason],
            server=ids[self.server],
            nominal_sir_db=self.nominal_sir_db,
            worst_sir_db=self.worst_sir_db,
            margin_db=self.margin_db,
        )
        if self.probability is None or self.interferer is None:
            return table
        return table.assign(probability=self.probability, interferer=ids[self.interferer])

    def signals(self, testpoint: int) -> pd.DataFrame:
        """The signals at one testpoint (an index) by arrival; `Rule.signals` has the columns."""
        return self.rule.signals(self.plan, testpoint, int(self.server[testpoint]))

    @cached_property
    def _details(self) -> Details:
        return self.rule.details(self.plan, self.covered)


def evaluate(
    instance: Instance,
    plan: Plan | None = None,
    *,
    uncertainty: Uncertainty | None = None,
    rule: RuleName = "paper",
) -> Coverage:
    """The exact coverage of a plan (by default, full power) under a rule.

    The paper's rule takes the instance's bands unless others are given, and
    `uncertainty=Uncertainty()` gives its nominal coverage. The broadcast rule has no bands.
    """
    return judge(rule_for(instance, rule, uncertainty), plan)


def judge(rule: Rule, plan: Plan | None = None) -> Coverage:
    """`evaluate`, for a rule that is already in hand."""
    instance = rule.instance
    plan = Plan.full_power(instance) if plan is None else plan.aligned(instance)
    return Coverage(instance, plan, rule.uncertainty, rule.covered(plan), rule.name)
