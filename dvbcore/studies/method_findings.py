"""The comparison of methods as people read it: a table, and one sentence."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from dvbcore.coverage import rule_for, rules_of
from dvbcore.model.instance import Instance
from dvbcore.model.result import STATUS_WORDS, Result
from dvbcore.studies.methods import DESCRIPTIONS, method_of, method_table, returned_a_plan
from dvbcore.studies.plans.both_rules import percent_under
from dvbcore.studies.plans.scoreboard import NO_BOUND
from dvbcore.studies.tables import coverage_heading

NO_PLAN = "no plan"
# Figures that are this close print alike.
_SAME_POINTS = 0.005


def by_method(results: Iterable[Result]) -> dict[str, list[Result]]:
    """Each method's runs, in the usual order. Nominal runs beside robust ones are kept apart."""
    results, order = list(results), {method: n for n, method in enumerate(DESCRIPTIONS)}
    mixed = len({result.options.nominal for result in results}) > 1
    groups: dict[str, list[Result]] = {}
    for result in sorted(results, key=lambda x: order.get(method_of(x.options), 0)):
        label = method_of(result.options) + ", nominal" * (mixed and result.options.nominal)
        groups.setdefault(label, []).append(result)
    return groups


def by_method_and_seed(groups: Mapping[str, list[Result]]) -> dict[str, Result]:
    return {
        label + f", seed {run.options.seed}" * (len(runs) > 1): run
        for label, runs in groups.items()
        for run in runs
    }


def summary_of(runs: list[Result]) -> "pd.Series[Any]":
    """One method's row of `method_table`."""
    return method_table({str(number): run for number, run in enumerate(runs)}).iloc[0]


def method_rows(
    instance: Instance, groups: Mapping[str, list[Result]], *, going: bool
) -> pd.DataFrame:
    """Figures are means over the seeds that returned a plan. The gap is from the best of them."""
    has_seeds, rows = any(len(runs) > 1 for runs in groups.values()), []
    for label, runs in groups.items():
        row, found = summary_of(runs), [run for run in runs if returned_a_plan(run)]
        cells: dict[str, str | None] = {"Method": label}
        cells["Search"] = f"{row.search:.2f} %" if found else NO_PLAN
        if has_seeds:
            cells["Spread over seeds"] = _spread(row)
        cells["Final trim"] = f"{row.trim:+.2f}" if found else None
        cells[coverage_heading("paper")] = f"{row.coverage:.2f} %" if found else None
        if "broadcast" in rules_of(instance):
            rule = rule_for(instance, "broadcast")
            checks = [percent_under(rule, run.plan) for run in found]
            cells[coverage_heading("broadcast")] = f"{np.mean(checks):.2f} %" if found else None
        cells["Upper bound"] = _bound(row.bound, found)
        rows.append(cells | {"Time": f"{row.seconds:.1f} s", "Status": _ending(runs, going)})
    return pd.DataFrame(rows).fillna("–")


def methods_finding(groups: Mapping[str, list[Result]]) -> str:
    """Which search covered the most before the final trim, and what is known of the optimum."""
    robust = {label: runs for label, runs in groups.items() if not runs[0].options.nominal}
    groups = robust or groups
    table = pd.DataFrame({label: summary_of(runs) for label, runs in groups.items()}).T
    if not groups or (search := table["search"].dropna().astype(float)).empty:
        return "No method has returned a plan."
    leaders = search.index[search > search.max() - _SAME_POINTS].tolist()
    if len(leaders) > 1:
        lead = f"{', '.join(leaders[:-1])} and {leaders[-1]} tie at"
    else:
        lead = f"{leaders[0]} {'leads with' if len(groups) > 1 else 'reaches'}"
    words = f"{lead} {search.max():.2f} % of people before the final trim, under the paper's rule."
    runs = [run for each in groups.values() for run in each]
    if proved := [run for run in runs if run.status == "optimal"]:
        least = any(run.least_power_proved for run in proved)
        power = ", and so is the least power for it" if least else ""
        return f"{words} The optimum of {proved[0].coverage_percent:.2f} % is proved{power}."
    if bounds := [run.bound_percent for run in runs if run.has_useful_bound]:
        return f"{words} No plan with these delays can cover more than {min(bounds):.2f} %."
    return f"{words} {NO_BOUND.capitalize()}."


def why_no_plan(groups: Mapping[str, list[Result]]) -> dict[str, str]:
    """What each method that ended with no plan says of that."""
    notes = {
        label: " ".join(runs[0].notes)
        for label, runs in groups.items()
        if not any(run.status == "running" or returned_a_plan(run) for run in runs)
    }
    return {label: note for label, note in notes.items() if note}


def _spread(row: "pd.Series[Any]") -> str | None:
    if row.plans < 2:
        return f"{row.plans} of {row.runs} gave a plan" if row.runs > 1 else None
    missing = f"; {row.plans} of {row.runs} gave a plan" if row.plans < row.runs else ""
    return f"{row.least:.2f} to {row.greatest:.2f} (σ {row.deviation:.2f}){missing}"


def _bound(bound: float, found: list[Result]) -> str:
    if np.isnan(bound):
        return NO_BOUND
    if not found:
        return f"{bound:.2f} %"
    gap = max(0.0, bound - max(run.coverage_percent for run in found))
    return f"{bound:.2f} % (gap {gap:.2f})"


def _ending(runs: list[Result], going: bool) -> str:
    def words(run: Result) -> str:
        if run.status == "running":
            return "searching" if going else "cut short"
        if returned_a_plan(run) and not run.keeps_limits:
            return "misses a limit"
        return STATUS_WORDS[run.status] + ", with least power" * run.least_power_proved

    return "; ".join(dict.fromkeys(map(words, runs)))
