"""Results side by side, as in the paper's Table I. Each coverage is worked out afresh.

`coverage`, `gain` (points over full power), `bound` and `gap` hold under the `rule` and the bands
that a result was made for. `under_bands` is the paper's rule with the network's bands, and
`broadcast` the broadcast rule; it is NaN for a network with no [reception]. `bound` and `gap` are
NaN where no useful bound was found.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from dvbcore.coverage import Rule, rule_for, rules_of
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.model.result import STATUS_WORDS, Result
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.plans.both_rules import percent_by_rule, percent_under
from dvbcore.wording import FULL_POWER

COLUMNS = (
    *("plan", "rule", "coverage", "under_bands", "broadcast"),
    *("gain", "bound", "gap", "seconds", "erp_kw", "status"),
)
NO_BOUND = "no useful bound was found"


def baselines(
    instance: Instance, results: Mapping[str, Result], rule: RuleName = "paper"
) -> pd.DataFrame:
    """Full power as each gain is counted from it. With no results, it is judged under `rule`."""
    rules = {result.rule for result in results.values()} or {rule}
    made_for = [result.uncertainty for result in results.values() if result.rule == "paper"]
    judged_under: dict[str, Rule] = {}
    if "paper" in rules:
        bands = next((each for each in made_for if not each.is_nominal), instance.uncertainty)
        judged_under[FULL_POWER] = rule_for(instance, "paper", bands)
        if not bands.is_nominal and any(each.is_nominal for each in made_for):
            judged_under["Full power, nominal"] = rule_for(instance, "paper", Uncertainty())
    if "broadcast" in rules and "broadcast" in rules_of(instance):
        name = "Full power, broadcast rule" if judged_under else FULL_POWER
        judged_under[name] = rule_for(instance, "broadcast")
    full = Plan.full_power(instance)
    rows = [_row(name, each, full) | {"status": "baseline"} for name, each in judged_under.items()]
    return pd.DataFrame(rows, columns=COLUMNS)


def scoreboard(instance: Instance, results: Mapping[str, Result], *, going: bool) -> pd.DataFrame:
    """A row for each result. `going` tells whether an unfinished search is still at work."""
    full, rows = Plan.full_power(instance), []
    for name, result in results.items():
        if result.rule in rules_of(instance):
            rule = rule_for(instance, result.rule, result.uncertainty)
        else:  # The network has lost its [reception] since.
            rule = rule_for(instance)
        row = _row(name, rule, result.plan)
        row["gain"] = row["coverage"] - percent_under(rule, full)
        if result.has_useful_bound:
            row["bound"] = result.bound_percent
            row["gap"] = max(0.0, result.bound_percent - row["coverage"])
        rows.append(row | {"seconds": result.seconds, "status": _ending(result, full, going)})
    return pd.DataFrame(rows, columns=COLUMNS)


def with_baselines(
    instance: Instance, results: Mapping[str, Result], *, going: bool, rule: RuleName = "paper"
) -> pd.DataFrame:
    tables = [baselines(instance, results, rule), scoreboard(instance, results, going=going)]
    return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)


def _row(name: str, rule: Rule, plan: Plan) -> dict[str, Any]:
    by_rule = percent_by_rule(rule.instance, plan)
    return {
        "plan": name,
        "rule": rule.name,
        "coverage": percent_under(rule, plan),
        "under_bands": by_rule["paper"],
        "broadcast": by_rule.get("broadcast", np.nan),
        "erp_kw": plan.total_erp_kw,
    }


def _ending(result: Result, full: Plan, going: bool) -> str:
    if result.status == "running" and not going:
        return "cut short"
    retimed = (result.plan.delay_us != full.delay_us).any()
    if result.status == "optimal" and retimed and not result.options.frees_delays:
        return "proved optimal for its delays"
    if not result.keeps_limits:
        return "misses a must-cover place" if result.unmet else "misses a limit"
    return STATUS_WORDS[result.status]
