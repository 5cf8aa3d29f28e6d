"""Results side by side, as in the paper's Table I. Each coverage is worked out afresh."""

from collections.abc import Mapping
from weakref import WeakKeyDictionary

import pandas as pd

from dvbcore.coverage import evaluate
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.result import STATUS_WORDS, Result
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.wording import FULL_POWER

COLUMNS = ("plan", "coverage", "under_bands", "gain", "bound", "gap", "seconds", "erp_kw", "status")

# A live table is redrawn every second, and most of its rows have not changed.
_judged: WeakKeyDictionary[Plan, dict[tuple[str, Uncertainty], float]] = WeakKeyDictionary()


def baselines(instance: Instance, results: Mapping[str, Result]) -> pd.DataFrame:
    """Full power as each gain is counted from it: under the results' bands, and as predicted."""
    full = Plan.full_power(instance)
    made_for = [result.uncertainty for result in results.values()]
    bands = next((each for each in made_for if not each.is_nominal), instance.uncertainty)
    judged_under = {FULL_POWER: bands}
    if not bands.is_nominal and any(each.is_nominal for each in made_for):
        judged_under["Full power, nominal"] = Uncertainty()
    rows = [
        {
            "plan": name,
            "coverage": _percent(instance, full, uncertainty),
            "under_bands": _percent(instance, full, instance.uncertainty),
            "erp_kw": full.total_erp_kw,
            "status": "baseline",
        }
        for name, uncertainty in judged_under.items()
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def scoreboard(instance: Instance, results: Mapping[str, Result], *, going: bool) -> pd.DataFrame:
    """A row for each result. `going` tells whether an unfinished search is still at work.

    `coverage`, `gain` (points over full power), `bound` and `gap` hold under the bands that the
    result was made for, and `under_bands` under the instance's.
    """
    full, rows = Plan.full_power(instance), []
    for name, result in results.items():
        coverage = _percent(instance, result.plan, result.uncertainty)
        rows.append(
            (
                name,
                coverage,
                _percent(instance, result.plan, instance.uncertainty),
                coverage - _percent(instance, full, result.uncertainty),
                result.bound_percent,
                max(0.0, result.bound_percent - coverage),
                result.seconds,
                result.plan.total_erp_kw,
                _ending(result, full, going),
            )
        )
    return pd.DataFrame(rows, columns=COLUMNS)


def with_baselines(
    instance: Instance, results: Mapping[str, Result], *, going: bool
) -> pd.DataFrame:
    tables = [baselines(instance, results), scoreboard(instance, results, going=going)]
    return pd.concat([table for table in tables if len(table)], ignore_index=True)


def _ending(result: Result, full: Plan, going: bool) -> str:
    if result.status == "running" and not going:
        return "cut short"
    retimed = (result.plan.delay_us != full.delay_us).any()
    if result.status == "optimal" and retimed and not result.options.frees_delays:
        return "proved optimal for its delays"
    return "misses a must-cover place" if result.unmet else STATUS_WORDS[result.status]


def _percent(instance: Instance, plan: Plan, uncertainty: Uncertainty) -> float:
    known, key = _judged.setdefault(plan, {}), (instance.fingerprint, uncertainty)
    if key not in known:
        known[key] = evaluate(instance, plan, uncertainty=uncertainty).percent
    return known[key]
