"""A study's figures as people read them, for pages, the report and the terminal."""

import pandas as pd

from dvbcore.model.result import STATUS_WORDS
from dvbcore.studies.estimates import Estimate
from dvbcore.studies.stress.result import ACCEPTABLE, GOOD, Stress
from dvbcore.studies.sweep.result import Sweep
from dvbcore.wording import total_words


def sweep_rows(sweep: Sweep) -> pd.DataFrame:
    rows = []
    for k, row in sweep.table.iterrows():
        level = sweep.levels[k]
        mode = {"Mode": level.mode, "Bit rate": f"{level.bit_rate_mbps or 0:.1f} Mbit/s"}
        unmet = f"; {row.unmet_testpoints:,} required places missed" if row.unmet_testpoints else ""
        rows.append(
            {
                "Level": level.label,
                **(mode if level.mode else {}),
                "Coverage": f"{row.coverage_percent:.2f} %",
                "People": f"{row.people:,}",
                "Upper bound": f"{row.bound_percent:.2f} %",
                "Total ERP": total_words(row.total_erp_kw),
                "Plan found at": row.plan_from,
                "Its own run": STATUS_WORDS[row.status] + unmet,
            }
        )
    return pd.DataFrame(rows).fillna("")


def stress_rows(stress: Stress) -> pd.DataFrame:
    """A column for each plan. Brackets hold 95 % confidence intervals."""
    columns = {}
    for outcome in stress.outcomes:
        scale = outcome.percent_per_person
        columns[outcome.name] = {
            "Promised coverage": f"{outcome.promised_people * scale:.2f} %",
            "Mean coverage": _ranged(outcome.mean.scaled(scale), ".2f", " %"),
            "5th percentile": _ranged(outcome.fifth_percentile.scaled(scale), ".2f", " %"),
            "Promised people who lose it": _ranged(outcome.lost, ",.0f", ""),
            "People at 70 % or more (acceptable)": f"{outcome.people_at(ACCEPTABLE) * scale:.2f} %",
            "People at 95 % or more (good)": f"{outcome.people_at(GOOD) * scale:.2f} %",
        }
    return pd.DataFrame(columns)


def _ranged(estimate: Estimate, style: str, unit: str) -> str:
    return f"{estimate.value:{style}}{unit} ({estimate.interval(style)})"
