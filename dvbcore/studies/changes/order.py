"""The order in which to carry out a plan's changes, so that coverage rises early and seldom dips.

It is a beam search over the sets of changes that have been made. Orders are ranked by the people
whom their dips cost, and then by the people covered over all steps. With few changes the beam holds
every set, and the order is the best there is.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from dvbcore.coverage import Coverage, Rule, judge
from dvbcore.errors import InputError, some_of
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.studies.plans.changes import ChangeList, change_list

# Changes tried × links, in all. It sets the beam's width, so that the order repeats exactly.
_WORK = 200_000_000
_MOST_TRIALS = 5_000
# With many changes, each step tries at least this many: those that did best when last tried.
_LEAST_TRIED = 12
_TOWNS_NAMED = 3


@dataclass(frozen=True, eq=False)
class Step:
    """One station's change; or, as the last step, all the changes that were not put in order."""

    changes: ChangeList

    @property
    def station_ids(self) -> tuple[str, ...]:
        return tuple(self.changes.stations["id"])

    @property
    def words(self) -> str:
        if len(self.station_ids) > 1:
            return f"The other {len(self.station_ids):,} changes"
        return self.changes.instruction(self.station_ids[0])

    @property
    def dips(self) -> bool:
        return round(self.changes.people_lost - self.changes.people_gained, 6) > 0


@dataclass(frozen=True, eq=False)
class WorkOrder:
    before: Coverage
    steps: tuple[Step, ...]

    @property
    def after(self) -> Coverage:
        return self.steps[-1].changes.after if self.steps else self.before

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each step. `id` is empty where a step changes several stations."""
        rows = [
            (
                number,
                step.station_ids[0] if len(step.station_ids) == 1 else "",
                step.words,
                self.before.rule_name,
                step.changes.after.percent,
                step.changes.people_gained,
                step.changes.people_lost,
                step.dips,
                step.changes.town_words("gains", _TOWNS_NAMED),
                step.changes.town_words("loses", _TOWNS_NAMED),
            )
            for number, step in enumerate(self.steps, 1)
        ]
        columns = ["step", "id", "change", "rule", "coverage_percent", "people_gained"]
        columns += ["people_lost", "dips", "towns_gaining", "towns_losing"]
        return pd.DataFrame(rows, columns=columns)

    def describe(self) -> str:
        if not self.steps:
            return "No station changes."
        first, last, count = self.before.percent, self.after.percent, len(self.steps)
        words = (
            f"Under {self.before.rule.title}, coverage goes from {first:.2f} % to {last:.2f} % "
            f"in {count:,} step{'s' * (count > 1)}."
        )
        if (rest := len(self.steps[-1].station_ids)) > 1:
            words += f" The last step makes the other {rest:,} changes at once."
        gains = [step.changes.after.percent - first for step in self.steps]
        half = next(n for n, gain in enumerate(gains, 1) if gain >= min(gains[-1], gains[-1] / 2))
        if last > first and half < count:
            words += f" Half of the gain is there after step {half}."
        dips = [str(number) for number, step in enumerate(self.steps, 1) if step.dips]
        if not dips:
            return f"{words} It dips at no step."
        return f"{words} It dips at step{'s' * (len(dips) > 1)} {some_of(dips, 8)}."


def order_of_work(
    instance: Instance,
    plan: Plan,
    before: Plan | None = None,
    *,
    rule: RuleName = "paper",
    most_steps: int | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> WorkOrder:
    """The steps from `before` (full power unless given) to `plan`, one station at a time.

    After `most_steps`, or once cancelled, the changes that are left make one last step.
    """
    if most_steps is not None and most_steps < 1:
        raise InputError(f"{most_steps} steps are too few. Ask for 1 or more.")
    changes = change_list(instance, before or Plan.full_power(instance), plan, rule=rule)
    return in_order(changes, _best_order(changes, most_steps, cancelled or (lambda: False)))


def in_order(changes: ChangeList, station_ids: Sequence[str]) -> WorkOrder:
    """The changes in a given order, each judged by the rule's one test. The rest come last."""
    before, after = changes.before, changes.after
    stages = [before]
    for station_id in station_ids[: len(changes.stations) - 1]:
        stages.append(judge(before.rule, _with_change(stages[-1].plan, after.plan, station_id)))
    stages += [after] if len(changes.stations) else []
    return WorkOrder(before, tuple(Step(ChangeList(*pair)) for pair in pairwise(stages)))


class _Partial(NamedTuple):
    """Some of the changes, in order. `dipped` and `covered_in_all` are sums over its steps."""

    order: tuple[str, ...]
    plan: Plan
    people: float
    dipped: float = 0.0
    covered_in_all: float = 0.0

    @property
    def rank(self) -> tuple[float, float]:
        return round(self.dipped, 6), -self.covered_in_all

    def then(self, station_id: str, plan: Plan, people: float) -> "_Partial":
        dipped = self.dipped + max(0.0, self.people - people)
        order = (*self.order, station_id)
        return _Partial(order, plan, people, dipped, self.covered_in_all + people)


def _best_order(
    changes: ChangeList, most_steps: int | None, cancelled: Callable[[], bool]
) -> tuple[str, ...]:
    before, ids = changes.before, changes.stations["id"].tolist()
    if not (steps := min(len(ids), most_steps or len(ids))):
        return ()
    trials_per_step = min(_WORK // before.instance.field_dbuvm.size, _MOST_TRIALS) // steps
    width = max(1, 2 * trials_per_step // len(ids))
    last_gain = dict.fromkeys(ids, np.inf)
    beam = [_Partial((), before.plan, before.people)]
    for step in range(steps):
        reached: dict[frozenset[str], _Partial] = {}
        for partial in beam:
            if cancelled():
                return beam[0].order
            left = sorted(set(ids) - set(partial.order), key=lambda name: (-last_gain[name], name))
            enough = max(_LEAST_TRIED, 2 * trials_per_step) if step else len(left)
            for tried, longer in enumerate(
                _extensions(before.rule, partial, changes.after.plan, left), 1
            ):
                last_gain[longer.order[-1]] = longer.people - partial.people
                key = frozenset(longer.order)
                if key not in reached or longer.rank < reached[key].rank:
                    reached[key] = longer
                # The rest are tried only while every change so far would dip.
                if tried >= enough and max(last_gain[name] for name in left[:tried]) >= 0:
                    break
        beam = sorted(reached.values(), key=lambda partial: partial.rank)[:width]
    return beam[0].order


def _extensions(
    rule: Rule, partial: _Partial, goal: Plan, station_ids: Sequence[str]
) -> Iterator[_Partial]:
    now, people = partial.plan, rule.instance.population
    trial = rule.trial(now, people, moves_delays=not np.array_equal(now.delay_us, goal.delay_us))
    for station_id in station_ids:
        s, plan = now.station_ids.index(station_id), _with_change(now, goal, station_id)
        # A trial cannot change a pattern, and may not know of one on the station that it changes.
        if station_id in now.attenuation_db or station_id in goal.attenuation_db:
            covered = rule.covered(plan)
        else:
            covered = trial.covered_if(s, goal.erp_kw[s], goal.delay_us[s])
        yield partial.then(station_id, plan, float(people[covered].sum()))


def _with_change(plan: Plan, goal: Plan, station_id: str) -> Plan:
    s = goal.station_ids.index(station_id)
    return plan.with_station(
        station_id,
        erp_kw=goal.erp_kw[s],
        delay_us=goal.delay_us[s],
        attenuation_db=goal.attenuation_db.get(station_id, ()),
    )
