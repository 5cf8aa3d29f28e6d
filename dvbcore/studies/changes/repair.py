"""Plan round a failure: one station is off, and a few others may change."""

from collections.abc import Callable
from dataclasses import dataclass

from dvbcore.arrays import Bools
from dvbcore.coverage import judge, rule_for
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.options import SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Progress, Result
from dvbcore.optimise.solve import solve
from dvbcore.studies.plans.changes import ChangeList
from dvbcore.studies.plans.limits import with_limit

DEFAULT_CHANGES = 5
_TOWNS_NAMED = 5


@dataclass(frozen=True, eq=False)
class Repair:
    """`outage` leads from the plan to the failure, and `repair` from there to `result`'s plan."""

    station_id: str
    result: Result
    outage: ChangeList
    repair: ChangeList

    @property
    def still_lost(self) -> Bools:
        """The testpoints that lose service by the failure, and do not get it back."""
        return self.outage.lost & ~self.repair.after.covered

    @property
    def people_still_lost(self) -> float:
        return float(self.outage.after.instance.population[self.still_lost].sum())

    def describe(self) -> str:
        outage, repair, instance = self.outage, self.repair, self.outage.after.instance
        towns = outage.town_words("loses", _TOWNS_NAMED)
        words = (
            f"If {instance.station_labels([self.station_id])[0]} fails, coverage under "
            f"{outage.after.rule.title} goes from {outage.before.percent:.2f} % to "
            f"{outage.after.percent:.2f} %, and "
            + (f"{outage.people_lost:,.0f} people lose service: {towns}." if towns else "")
            + ("" if towns else "nobody loses service.")
        )
        if not (count := len(repair.stations)):
            return f"{words} No change was found that helps."
        words += f" Changing {count:,} other station{'s' * (count > 1)} brings it to "
        words += f"{repair.after.percent:.2f} %."
        if towns:
            regained = outage.people_lost - self.people_still_lost
            words += f" {regained:,.0f} of those people get their service back."
        if repair.people_lost:
            words += f" {repair.people_lost:,.0f} others lose theirs."
        return words


def replan_without(
    instance: Instance,
    plan: Plan | None,
    station_id: str,
    most_changes: int = DEFAULT_CHANGES,
    options: SolveOptions | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Repair:
    """The best plan found with this station off, and at most `most_changes` others changed.

    A `plan` of None is full power. Limits on lost service count from the failure.
    """
    plan = plan or Plan.full_power(instance)
    failed, limited = after_failure(instance, plan, station_id, most_changes, options)
    result = solve(instance, limited, start=failed, on_progress=on_progress, cancelled=cancelled)
    return repair_of(instance, plan, station_id, result)


def after_failure(
    instance: Instance, plan: Plan, station_id: str, most_changes: int, options: SolveOptions | None
) -> tuple[Plan, SolveOptions]:
    """The start plan and the options of a repair. The failure overrides the station's limits."""
    options = options or SolveOptions()
    if station_id not in instance.station_ids:
        raise InputError(
            f"The network has no station {station_id!r}. Use an id from its station table."
        )
    if rule_for(instance, options.rule).foreign[instance.station_ids.index(station_id)]:
        raise InputError(
            f"Station {instance.station_labels([station_id])[0]} is another operator's, and no "
            "plan may switch it off. Choose one of your own."
        )
    limits = with_limit(options.limits, station_id, "Keep off").replace(most_changes=most_changes)
    failed = plan.aligned(instance).with_station(station_id, erp_kw=0.0)
    return failed, options.replace(limits=limits)


def repair_of(instance: Instance, plan: Plan, station_id: str, result: Result) -> Repair:
    """What a repair's result does for the plan whose station failed."""
    rule = rule_for(instance, result.rule, result.uncertainty)
    working = judge(rule, plan)
    failed = judge(rule, working.plan.with_station(station_id, erp_kw=0.0))
    repaired = judge(rule, result.plan)
    return Repair(station_id, result, ChangeList(working, failed), ChangeList(failed, repaired))
