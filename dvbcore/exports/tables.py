"""The tables that every format writes out."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dvbcore.coverage import Coverage, evaluate
from dvbcore.model.plan import Plan
from dvbcore.model.scenario import Scenario
from dvbcore.studies.plans.changes import ChangeList

# XML, and so xlsx and KML, has no way to hold these.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def changes_since(before: Plan, coverage: Coverage) -> ChangeList:
    """Both plans are judged under the bands that `coverage` was."""
    return ChangeList(
        evaluate(coverage.instance, before, uncertainty=coverage.uncertainty), coverage
    )


def station_table(coverage: Coverage, before: Plan | None) -> pd.DataFrame:
    """A row for each station. `people_served` are the covered people whose window it opens."""
    instance, plan, covered = coverage.instance, coverage.plan, coverage.covered
    on_kw = np.where(plan.erp_kw > 0, plan.erp_kw, np.nan)
    most_kw = np.where(instance.max_erp_kw > 0, instance.max_erp_kw, np.nan)
    table = instance.stations[["id", "name", "lat", "lon"]].assign(
        on=plan.erp_kw > 0,
        erp_kw=plan.erp_kw,
        erp_dbw=(10 * np.log10(1000 * on_kw)).round(2),
        max_erp_kw=instance.max_erp_kw,
        below_max_db=(10 * np.log10(most_kw / on_kw)).round(2),
        delay_us=plan.delay_us,
        people_served=np.bincount(
            coverage.server[covered], instance.population[covered], len(on_kw)
        ).round(2),
    )
    if before is None:
        return table
    changes = changes_since(before, coverage)
    old, changed = changes.before.plan, changes.stations.set_index("id")
    return table.assign(
        change=table["id"].map(changed["change"]).fillna("").astype(str),
        erp_before_kw=old.erp_kw,
        change_db=table["id"].map(changed["change_db"]).astype(float).round(2),
        delay_before_us=old.delay_us,
    )


def coverage_table(coverage: Coverage, before: Plan | None) -> pd.DataFrame:
    """A row for each testpoint."""
    table = coverage.table()
    # Rounded down, so that a place which just fails never shows a margin of 0.
    for name in ("nominal_sir_db", "worst_sir_db", "margin_db"):
        table[name] = np.floor(100 * table[name] + 1e-9) / 100
    if before is None:
        return table
    changes = changes_since(before, coverage)
    return table.assign(change=np.select([changes.gained, changes.lost], ["gains", "loses"], ""))


def summary(coverage: Coverage, before: Plan | None) -> dict[str, str | float]:
    scenario, plan = coverage.instance.scenario, coverage.plan
    facts: dict[str, str | float] = {
        "Network": scenario.name,
        "Source": scenario.source,
        "Coverage (%)": round(coverage.percent, 4),
        "People covered": round(coverage.people),
        "People in all": round(coverage.instance.total_population),
        "Stations on": int(np.count_nonzero(plan.erp_kw)),
        "Total ERP (kW)": round(plan.total_erp_kw, 6),
        "Fading allowed for": coverage.uncertainty.describe(),
        "Frequency (MHz)": scenario.system.frequency_mhz,
        "Threshold (dB)": scenario.system.threshold_db,
        "Guard interval (µs)": scenario.system.guard_us,
        "Noise (dBµV/m)": scenario.system.noise_dbuvm,
    }
    if before is not None:
        changes = changes_since(before, coverage)
        facts["Coverage before (%)"] = round(changes.before.percent, 4)
        facts["Changes"] = changes.describe()
    return facts


def records(table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Each row as plain values, with None for a number that is missing or infinite."""
    for row in table.to_dict("records"):
        yield {name: _plain(value) for name, value in row.items()}


def description(scenario: Scenario) -> str:
    return printable(f"{scenario.name}. {scenario.source}".strip())


def printable(text: str) -> str:
    return _UNWRITABLE.sub("\ufffd", text)


def _plain(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return printable(value) if isinstance(value, str) else value
