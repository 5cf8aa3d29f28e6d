"""Judge a plan: who is covered, by which station, with what margin, and if not, why not."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage.paper.rule import PaperRule
from dvbcore.coverage.rule import REASON_WORDS, Details, Rule
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty

_RULES = {rule.name: rule for rule in (PaperRule,)}


def rule_for(
    instance: Instance, name: str = "paper", uncertainty: Uncertainty | None = None
) -> Rule:
    """A rule by its name. The bands are the instance's, unless others are given."""
    return _RULES[name](instance, uncertainty)


@dataclass(frozen=True, eq=False, repr=False)
class Coverage:
    """Arrays have one entry for each testpoint. All but `covered` are computed when first read."""

    instance: Instance
    plan: Plan
    uncertainty: Uncertainty
    covered: Bools
    rule_name: str = "paper"

    @cached_property
    def rule(self) -> Rule:
        return rule_for(self.instance, self.rule_name, self.uncertainty)

    def __repr__(self) -> str:
        return f"Coverage({self.percent:.2f} %, {self.people:,.0f} people)"

    @property
    def people(self) -> float:
        return float(self.instance.population[self.covered].sum())

    @property
    def percent(self) -> float:
        return 100 * self.people / self.instance.total_population

    @property
    def server(self) -> Ints:
        """The index of the station, always one that is on, that opens the best window; or -1."""
        return self._details.server

    @property
    def nominal_sir_db(self) -> Floats:
        return self._details.nominal_sir_db

    @property
    def worst_sir_db(self) -> Floats:
        """The least SIR that the bands allow, at the window where that is greatest."""
        return self._details.worst_sir_db

    @property
    def margin_db(self) -> Floats:
        """Worst-case SIR over the threshold; minus infinity where no signal arrives."""
        return self.worst_sir_db - self.instance.scenario.system.threshold_db

    @property
    def reason(self) -> Ints:
        """A `Reason`. Too weak means that it would fail even with no interference."""
        return self._details.reason

    def table(self) -> pd.DataFrame:
        """A row for each testpoint."""
        return self.instance.testpoints[["id", "name", "lat", "lon", "population"]].assign(
            covered=self.covered,
            reason=np.array(list(REASON_WORDS.values()))[self.reason],
            server=np.array([*self.instance.station_ids, ""])[self.server],
            nominal_sir_db=self.nominal_sir_db,
            worst_sir_db=self.worst_sir_db,
            margin_db=self.margin_db,
        )

    def signals(self, testpoint: int) -> pd.DataFrame:
        """The signals at one testpoint (an index) by arrival. `lag_us` is from the server's."""
        return self.rule.signals(self.plan, testpoint, int(self.server[testpoint]))

    @cached_property
    def _details(self) -> Details:
        return self.rule.details(self.plan, self.covered)


def evaluate(
    instance: Instance, plan: Plan | None = None, *, uncertainty: Uncertainty | None = None
) -> Coverage:
    """The exact coverage of a plan (by default, full power) under bands (by default, its own).

    `uncertainty=Uncertainty()` gives the nominal coverage.
    """
    return judge(rule_for(instance, "paper", uncertainty), plan)


def judge(rule: Rule, plan: Plan | None = None) -> Coverage:
    """`evaluate`, for a rule that is already in hand."""
    instance = rule.instance
    plan = Plan.full_power(instance) if plan is None else plan.aligned(instance)
    return Coverage(instance, plan, rule.uncertainty, rule.covered(plan), rule.name)
