"""The tables that every format writes out."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dvbcore.coverage import Coverage, judge
from dvbcore.geography.naming import place_names, regions_of
from dvbcore.model.plan import Plan
from dvbcore.studies.plans.both_rules import percent_by_rule
from dvbcore.studies.plans.changes import ChangeList, pattern_cells
from dvbcore.studies.plans.regions import region_table, worst_served_towns
from dvbcore.wording import rule_label

# XML, and so xlsx and KML, has no way to hold these.
_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def changes_since(before: Plan, coverage: Coverage) -> ChangeList:
    """Both plans are judged under the rule and the bands that `coverage` was."""
    return ChangeList(judge(coverage.rule, before), coverage)


def station_table(coverage: Coverage, before: Plan | None) -> pd.DataFrame:
    """A row for each station. `people_served` are the covered people whose server it is."""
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
    # Later columns come last, so that the earlier ones keep their places.
    later = {"attenuation_db": pattern_cells(plan)} if plan.attenuation_db else {}
    if before is None:
        return table.assign(**later, rule=coverage.rule_name)
    changes = changes_since(before, coverage)
    old, changed = changes.before.plan, changes.stations.set_index("id")
    if old.attenuation_db:
        later["attenuation_before_db"] = pattern_cells(old)
    return table.assign(
        change=table["id"].map(changed["change"]).fillna("").astype(str),
        erp_before_kw=old.erp_kw,
        change_db=table["id"].map(changed["change_db"]).astype(float).round(2),
        delay_before_us=old.delay_us,
        **later,
        rule=coverage.rule_name,
    )


def coverage_table(coverage: Coverage, before: Plan | None) -> pd.DataFrame:
    """A row for each testpoint."""
    table = coverage.table().assign(name=place_names(coverage.instance))
    # Rounded down, so that a place which just fails never shows a margin of 0.
    for name in ("nominal_sir_db", "worst_sir_db", "margin_db"):
        table[name] = np.floor(100 * table[name] + 1e-9) / 100
    if "probability" in table:
        table["probability"] = np.floor(1e4 * table["probability"]) / 1e4
    if before is not None:
        changes = changes_since(before, coverage)
        table["change"] = np.select([changes.gained, changes.lost], ["gains", "loses"], "")
    return table.assign(region=regions_of(coverage.instance), rule=coverage.rule_name)


def regions(coverage: Coverage, before: Plan | None) -> pd.DataFrame:
    """A row for each region, the worst-served first."""
    table = region_table(coverage)
    if before is not None:
        earlier = region_table(judge(coverage.rule, before)).set_index("name")["coverage_percent"]
        table["coverage_before_percent"] = table["name"].map(earlier)
    return table.round(4).assign(rule=coverage.rule_name)


def towns(coverage: Coverage) -> pd.DataFrame:
    """A row for each town with people unserved, the most first."""
    return worst_served_towns(coverage, None).round(4).assign(rule=coverage.rule_name)


def summary(coverage: Coverage, before: Plan | None) -> dict[str, str | float]:
    scenario, plan = coverage.instance.scenario, coverage.plan
    facts: dict[str, str | float] = {
        "Network": scenario.name,
        "Source": scenario.source,
        "Rule": rule_label(coverage.rule_name),
        "Coverage (%)": round(coverage.percent, 4),
        "People covered": round(coverage.people),
        "People in all": round(coverage.instance.total_population),
        "Stations on": int(np.count_nonzero(plan.erp_kw)),
        "Total ERP (kW)": round(plan.total_erp_kw, 6),
        "Fading allowed for": coverage.rule.assumptions(),
        "Frequency (MHz)": scenario.system.frequency_mhz,
        "Threshold (dB)": scenario.system.threshold_db,
        "Guard interval (µs)": scenario.system.guard_us,
        "Noise (dBµV/m)": scenario.system.noise_dbuvm,
    }
    if coverage.expected_percent is not None and scenario.reception:
        facts["Noise (dBµV/m)"] = scenario.reception.noise_dbuvm
        facts["Expected coverage (%)"] = round(coverage.expected_percent, 4)
    for rule, percent in percent_by_rule(coverage.instance, plan).items():
        if rule != coverage.rule_name:
            facts[f"Coverage, {rule_label(rule)} (%)"] = round(percent, 4)
    if before is not None:
        changes = changes_since(before, coverage)
        facts["Coverage before (%)"] = round(changes.before.percent, 4)
        facts["Changes"] = changes.describe()
    return facts


def records(table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Each row as plain values, with None for a number that is missing or infinite."""
    for row in table.to_dict("records"):
        yield {name: _plain(value) for name, value in row.items()}


def description(coverage: Coverage) -> str:
    scenario = coverage.instance.scenario
    judged = f"Coverage is judged by {coverage.rule.title}."
    return printable(f"{scenario.name}. {judged} {scenario.source}".strip())


def printable(text: str) -> str:
    return _UNWRITABLE.sub("\ufffd", text)


def _plain(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return printable(value) if isinstance(value, str) else value
