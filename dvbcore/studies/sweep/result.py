"""A sweep as far as it has got: every plan judged at every level, and the best for each."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self, get_args

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from dvbcore import capacity
from dvbcore.coverage import Coverage, evaluate, rule_for, rules_of
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName, SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Result
from dvbcore.optimise.floors import floors_of
from dvbcore.studies.plans.both_rules import percent_under
from dvbcore.studies.store import StoredPlan, StudyRequest
from dvbcore.studies.sweep.levels import Level, Quantity


class SweepRequest(StudyRequest):
    """`options` apply to each level, its time limit and the operator's limits included.

    Limits on changes and lost service count from `start`, or else from full power.
    """

    levels: tuple[Level, ...] = Field(min_length=1)
    options: SolveOptions = SolveOptions()
    start: StoredPlan | None = None

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        capacity.STUDY_RUNS.check(len(self.levels))
        if len({level.label for level in self.levels}) < len(self.levels):
            raise ValueError("two levels have the same label. Give each its own.")
        if self.options.nominal:
            raise ValueError("each level sets its own bands. Leave out options.nominal.")
        if self.rule == "broadcast" and len({level.uncertainty for level in self.levels}) > 1:
            raise ValueError(
                "uncertainty bands play no part in the broadcast rule. Sweep the location "
                "probability, the spread or the mode, or choose the paper's rule."
            )
        if self.rule == "paper" and any(x.location_percent or x.spread_db for x in self.levels):
            raise ValueError(
                "the paper's rule has no location probability and no spread. Choose the broadcast "
                "rule, or sweep Γ."
            )
        return self

    @property
    def rule(self) -> RuleName:
        return self.options.rule

    def fingerprint(self, instance: Instance) -> str:
        return rule_for(instance, self.rule).fingerprint

    def baseline(self, instance: Instance) -> Plan:
        return self.start.on(instance) if self.start else Plan.full_power(instance)

    @property
    def title(self) -> str:
        if not self.varies_protection:
            return "Bit rate against coverage"
        return "The price of robustness" if self.rule == "paper" else "The price of reliability"

    @property
    def varies_protection(self) -> bool:
        """Whether the levels differ in bands or reception, and not in threshold or guard."""
        return all(x.threshold_db is None and x.guard_us is None for x in self.levels)

    @property
    def varied(self) -> list[Quantity]:
        """The quantities that differ between levels."""
        values = {name: {getattr(x, name) for x in self.levels} for name in get_args(Quantity)}
        return [name for name, seen in values.items() if len(seen) > 1 and None not in seen]


class Score(NamedTuple):
    """A plan at one level: its coverage, how many testpoints that must be covered are not, and
    how many limits on regions or on the people who lose service are missed."""

    percent: float
    unmet: int
    unmet_limits: int = 0


class LevelRun(NamedTuple):
    """The result made for a level and its score at each level; or the problem that stopped it."""

    result: Result | None
    scores: tuple[Score, ...] = ()
    problem: str = ""


def scores_of(instance: Instance, request: SweepRequest, plan: Plan) -> tuple[Score, ...]:
    scores, settings, network = [], None, instance
    for level in request.levels:
        # Checking a changed network costs more than judging a plan, so do it only when needed.
        wanted = level.model_dump(exclude={"label", "uncertainty", "gamma", "deviation"})
        if settings != wanted:
            settings, network = wanted, level.applied(instance)
        coverage = evaluate(network, plan, uncertainty=level.uncertainty, rule=request.rule)
        scores.append(Score(coverage.percent, *map(len, _misses(coverage, request))))
    return tuple(scores)


def _misses(coverage: Coverage, request: SweepRequest) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """A plan's `unmet` and `unmet_limits` at one level, as a `Result` has them."""
    instance, limits, covered = coverage.instance, request.options.limits, coverage.covered
    ids, served = instance.testpoints["id"], np.zeros_like(covered)
    if limits.keep_served or limits.most_people_lost is not None:
        served = coverage.rule.covered(request.baseline(instance))
    needed = ids.isin(limits.must_cover).to_numpy() | (served & limits.keep_served)
    floors = floors_of(instance, limits, served)
    missed = (floor.name for floor in floors if floor.shortfall(instance, covered))
    return tuple(ids[needed & ~covered]), tuple(missed)


@dataclass(frozen=True, eq=False)
class Sweep:
    """`runs` holds the levels that have ended, by number."""

    instance: Instance
    request: SweepRequest
    runs: Mapping[int, LevelRun]

    @property
    def levels(self) -> tuple[Level, ...]:
        return self.request.levels

    @property
    def complete(self) -> bool:
        return len(self.runs) == len(self.levels)

    @cached_property
    def results(self) -> dict[int, Result]:
        return {k: run.result for k, run in sorted(self.runs.items()) if run.result is not None}

    @property
    def problems(self) -> list[str]:
        return [f"{self.levels[k].label}: {x.problem}" for k, x in self.runs.items() if x.problem]

    def start_percents(self) -> list[float]:
        """The coverage at each level of the plan that the sweep starts from."""
        plan = self.request.baseline(self.instance)
        return [score.percent for score in scores_of(self.instance, self.request, plan)]

    def best_run(self, level: int) -> int:
        """The run whose plan does best at a level: limits met, then coverage, then least power."""

        def rank(k: int) -> tuple[int, int, float, float, bool]:
            percent, unmet, unmet_limits = self.runs[k].scores[level]
            return -unmet, -unmet_limits, percent, -self.results[k].plan.total_erp_kw, k == level

        return max(self.results, key=rank)

    def plan(self, level: int) -> Plan:
        return self.results[self.best_run(level)].plan

    def result(self, level: int) -> Result:
        """The level's own run, with the best plan for it from whichever run found that."""
        own, best = self.results[level], self.best_run(level)
        if best == level:
            return own
        coverage = self.coverage(level)
        unmet, unmet_limits = _misses(coverage, self.request)
        return dataclasses.replace(
            own,
            plan=coverage.plan,
            coverage_percent=coverage.percent,
            bound_percent=max(own.bound_percent, coverage.percent),
            unmet=unmet,
            unmet_limits=unmet_limits,
            least_power_proved=False,
            notes=(*own.notes, f"The run for {self.levels[best].label} found this plan."),
        )

    def coverage(self, level: int) -> Coverage:
        network = self.levels[level].applied(self.instance)
        return evaluate(network, self.plan(level), rule=self.request.rule)

    def score(self, made_for: int, judged_at: int) -> Score:
        """How the best plan for one level does at another."""
        return self.runs[self.best_run(made_for)].scores[judged_at]

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each level that has a plan, indexed by its number."""
        return pd.DataFrame([self._row(k) for k in self.results], index=list(self.results))

    @cached_property
    def cross_table(self) -> pd.DataFrame:
        """Coverage in per cent: a row for the plan made for each level, a column where judged."""
        done = list(self.results)
        labels = [self.levels[k].label for k in done]
        rows = [self.runs[self.best_run(k)].scores for k in done]
        percent = np.array([[row[k].percent for k in done] for row in rows])
        return pd.DataFrame(
            percent.reshape(len(done), len(done)), pd.Index(labels, name="plan_made_for"), labels
        )

    @property
    def checks_broadcast(self) -> bool:
        """Whether plans for the paper's rule are checked by the other rule too."""
        under_bands = self.request.rule == "paper" and self.request.varies_protection
        return under_bands and "broadcast" in rules_of(self.instance)

    def broadcast_percent(self, plan: Plan) -> float:
        return percent_under(rule_for(self.instance, "broadcast"), plan)

    def rejudged(self) -> "Sweep":
        """The same sweep with no stored score taken on trust."""
        runs = dict(self.runs)
        for k, result in self.results.items():
            runs[k] = LevelRun(result, scores_of(self.instance, self.request, result.plan))
        return Sweep(self.instance, self.request, runs)

    def _row(self, k: int) -> dict[str, Any]:
        level, own, best = self.levels[k], self.results[k], self.best_run(k)
        percent, unmet, unmet_limits = self.runs[best].scores[k]
        row = {
            **level.model_dump(exclude={"label", "uncertainty"}, exclude_none=True),
            "coverage_percent": percent,
            "people": round(percent / 100 * self.instance.total_population),
            "bound_percent": max(own.bound_percent, percent) if own.has_useful_bound else np.nan,
            "total_erp_kw": self.results[best].plan.total_erp_kw,
            "level": level.label,
            "plan_from": self.levels[best].label,
            "status": own.status,
            "seconds": own.seconds,
            "unmet_testpoints": unmet,
            "unmet_limits": unmet_limits,
            "rule": self.request.rule,
        }
        if self.checks_broadcast:
            row["broadcast_percent"] = self.broadcast_percent(self.results[best].plan)
        return row
