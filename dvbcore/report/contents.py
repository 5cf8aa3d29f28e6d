"""What a report says. Every coverage figure is worked out afresh from the plans' powers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from dvbcore.coverage import RULES, Coverage, evaluate, judge
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.model.result import STATUS_WORDS, Result
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.changes.curve import allowed_changes
from dvbcore.studies.changes.order import WorkOrder, order_of_work
from dvbcore.studies.plans.both_rules import BroadcastCheck, broadcast_check, percent_by_rule
from dvbcore.studies.plans.changes import ChangeList, Direction, change_list
from dvbcore.studies.plans.scoreboard import NO_BOUND
from dvbcore.studies.stress.result import Stress
from dvbcore.studies.sweep.result import Sweep
from dvbcore.studies.tables import coverage_heading
from dvbcore.wording import FULL_POWER, place_names, power_words, total_words

_TOWNS_LISTED = 10
_STEPS_LISTED = 12


@dataclass(frozen=True, eq=False)
class Contents:
    """The first of `plans` is the one proposed. `results` say only how a plan was found.

    `curve` holds the points of `changes_curve`, counted from `today`.
    """

    instance: Instance
    plans: Mapping[str, Plan]
    results: Mapping[str, Result] = field(default_factory=dict)
    today: Plan | None = None
    sweeps: Sequence[Sweep] = ()
    stresses: Sequence[Stress] = ()
    title: str = ""
    rule: RuleName = "paper"
    curve: Sequence[Result] = ()

    @property
    def name(self) -> str:
        return next(iter(self.plans))

    @property
    def before_words(self) -> str:
        return "today's plan" if self.today else "every station at full power"

    @property
    def robust(self) -> bool:
        return not self.coverage.uncertainty.is_nominal

    @cached_property
    def changes(self) -> ChangeList:
        before = self.today or Plan.full_power(self.instance)
        return change_list(self.instance, before, self.plans[self.name], rule=self.rule)

    @property
    def coverage(self) -> Coverage:
        return self.changes.after

    @cached_property
    def check(self) -> BroadcastCheck | None:
        return broadcast_check(self.instance, self.coverage.plan, self.today)

    @cached_property
    def work_order(self) -> WorkOrder:
        plan = self.coverage.plan
        return order_of_work(
            self.instance, plan, self.today, rule=self.rule, most_steps=_STEPS_LISTED
        )

    @cached_property
    def shown_curve(self) -> list[Result]:
        before, shown = self.changes.before, []
        for result in sorted(self.curve, key=allowed_changes):
            after = judge(before.rule, result.plan)
            within = after.plan.changed_from(before.plan).sum() <= allowed_changes(result)
            if within and result.rule == self.rule:
                shown.append(replace(result, plan=after.plan, coverage_percent=after.percent))
        return shown

    @cached_property
    def shown_sweeps(self) -> list[Sweep]:
        return [sweep.rejudged() for sweep in self.sweeps if sweep.results]

    @cached_property
    def shown_stresses(self) -> list[Stress]:
        """Those that tested the proposed plan. Plans are told by their settings, not by name."""
        return [self._renamed(x) for x in self.stresses if x.of(self.coverage.plan)]

    def comparison(self) -> pd.DataFrame:
        baselines = [(FULL_POWER, Plan.full_power(self.instance))]
        baselines += [("Today", self.today)] if self.today else []
        listed = [*self.plans.items(), *(x for x in baselines if x[0] not in self.plans)]
        return pd.DataFrame([self._compared(name, plan) for name, plan in listed])

    def station_changes(self) -> pd.DataFrame:
        changed = self.changes.stations
        table = {
            "Station": place_names(changed),
            "Change": changed["change"],
            "ERP before": map(power_words, changed["erp_before_kw"]),
            "ERP after": map(power_words, changed["erp_after_kw"]),
            "By": [
                "" if np.isnan(x) or not x else f"{x:+.1f} dB".replace("-", "−")
                for x in changed["change_db"]
            ],
        }
        if changed["change_us"].any():
            delays = zip(changed["delay_before_us"], changed["delay_after_us"], strict=True)
            table["Delay"] = [f"{old:g} to {new:g} µs" if old != new else "" for old, new in delays]
        return pd.DataFrame({heading: list(column) for heading, column in table.items()})

    def towns_that(self, direction: Direction) -> pd.DataFrame:
        towns = self.changes.towns(direction).head(_TOWNS_LISTED)
        people = [f"{count:,.0f}" for count in towns["people"]]
        return pd.DataFrame({"Town": towns["name"], "People": people})

    def stations(self) -> pd.DataFrame:
        coverage, table = self.coverage, self.instance.stations
        served = np.bincount(
            coverage.server[coverage.covered],
            self.instance.population[coverage.covered],
            len(table),
        )
        return pd.DataFrame(
            {
                "Station": table["id"],
                "Name": table["name"],
                "Latitude": [f"{x:.4f}" for x in table["lat"]],
                "Longitude": [f"{x:.4f}" for x in table["lon"]],
                "Maximum": [*map(power_words, table["max_erp_kw"])],
                "ERP": [*map(power_words, coverage.plan.erp_kw)],
                "Delay": [f"{x:g} µs" for x in coverage.plan.delay_us],
                "People served": [f"{x:,.0f}" for x in served],
            }
        )

    def _renamed(self, stress: Stress) -> Stress:
        """A stress test whose plans go by the names that they have in this report."""
        names: dict[str, str] = {}
        for name, plan in self.plans.items():
            if stressed := stress.of(plan):
                names.setdefault(stressed.name, name)
        tested = [
            x.replace(name=names.get(x.name, x.name + " (as tested)" * (x.name in self.plans)))
            for x in stress.request.plans
        ]
        return Stress(stress.instance, stress.request.replace(plans=tested), stress.runs)

    def _compared(self, name: str, plan: Plan) -> dict[str, str]:
        by_rule, result = percent_by_rule(self.instance, plan), self.results.get(name)
        percent = by_rule.pop(self.rule)
        row = {
            "Plan": name,
            coverage_heading(self.rule): f"{percent:.2f} %",
            "People": f"{percent / 100 * self.instance.total_population:,.0f}",
        }
        if self.robust:
            nominal = evaluate(self.instance, plan, uncertainty=Uncertainty())
            row["With no fading"] = f"{nominal.percent:.2f} %"
        row |= {coverage_heading(rule): f"{other:.2f} %" for rule, other in by_rule.items()}
        row["Total ERP"] = total_words(plan.total_erp_kw)
        row["Stations on"] = f"{np.count_nonzero(plan.erp_kw):,}"
        if self.results:
            row["Its run, as recorded"] = _run_words(result, self.instance) if result else ""
        return row


def _run_words(result: Result, instance: Instance) -> str:
    bands = "other bands" if result.uncertainty != instance.uncertainty else "these bands"
    made_for = "no fading" if result.uncertainty.is_nominal else bands
    if result.rule != "paper":
        made_for = RULES[result.rule].title
    words = f"{result.method}, for {made_for}; {STATUS_WORDS[result.status]}"
    return words if result.has_useful_bound else f"{words}; {NO_BOUND}"
