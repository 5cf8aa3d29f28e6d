"""Who loses service when one station fails."""

import pandas as pd

from dvbcore.arrays import Bools
from dvbcore.coverage import evaluate, rule_for
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan


def outages(instance: Instance, plan: Plan, *, rule: RuleName = "paper") -> pd.DataFrame:
    """A row for each station, the costliest failure first.

    Columns: id, name, lat, lon, erp_kw, people_lost, people_gained (where it interfered),
    testpoints_lost, and coverage_percent while it is off.
    """
    plan = plan.aligned(instance)
    population = instance.population
    trial = rule_for(instance, rule).trial(plan, population)
    before, rows = trial.covered, []
    for s in range(len(plan.erp_kw)):
        after = trial.covered_if(s, 0.0, plan.delay_us[s])
        lost, gained = before & ~after, after & ~before
        percent = 100 * population[after].sum() / instance.total_population
        rows.append((population[lost].sum(), population[gained].sum(), lost.sum(), percent))
    columns = ["people_lost", "people_gained", "testpoints_lost", "coverage_percent"]
    table = instance.stations[["id", "name", "lat", "lon"]].assign(erp_kw=plan.erp_kw)
    table = table.join(pd.DataFrame(rows, columns=columns))
    return table.sort_values("people_lost", ascending=False, kind="stable", ignore_index=True)


def lost_without(
    instance: Instance, plan: Plan, station_id: str, *, rule: RuleName = "paper"
) -> Bools:
    """The testpoints that a plan covers only while this station is on."""
    failed = plan.with_station(station_id, erp_kw=0.0)
    before, after = (evaluate(instance, each, rule=rule).covered for each in (plan, failed))
    return before & ~after
