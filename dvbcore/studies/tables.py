"""A study's figures as people read them, for pages, the report and the terminal."""

from collections.abc import Sequence

import pandas as pd

from dvbcore.coverage import Coverage
from dvbcore.model.result import STATUS_WORDS, Result
from dvbcore.studies.changes.curve import allowed_changes
from dvbcore.studies.changes.order import WorkOrder
from dvbcore.studies.estimates import Estimate
from dvbcore.studies.plans.regions import region_table, worst_served_towns
from dvbcore.studies.stress.result import ACCEPTABLE, GOOD, Stress
from dvbcore.studies.sweep.result import Sweep
from dvbcore.wording import rule_label, total_words


def coverage_heading(rule: str) -> str:
    return f"Coverage, {rule_label(rule)}"


def sweep_rows(sweep: Sweep) -> pd.DataFrame:
    rows = []
    for k, row in sweep.table.iterrows():
        level = sweep.levels[k]
        cells = {"Level": level.label}
        if level.mode:
            cells |= {"Mode": level.mode, "Bit rate": f"{level.bit_rate_mbps:.1f} Mbit/s"}
        cells[coverage_heading(row.rule)] = f"{row.coverage_percent:.2f} %"
        cells["People"] = f"{row.people:,}"
        if row.rule == "paper":
            useful = pd.notna(row.bound_percent)
            cells["Upper bound"] = f"{row.bound_percent:.2f} %" if useful else "no useful bound"
        if sweep.checks_broadcast:
            cells[coverage_heading("broadcast")] = f"{row.broadcast_percent:.2f} %"
        unmet = f"; {row.unmet_testpoints:,} required places missed" if row.unmet_testpoints else ""
        unmet += "; a limit is missed" if row.unmet_limits else ""
        cells["Total ERP"] = total_words(row.total_erp_kw)
        cells["Plan found at"] = row.plan_from
        rows.append(cells | {"Its own run": STATUS_WORDS[row.status] + unmet})
    return pd.DataFrame(rows).fillna("")


def changes_curve_rows(before: Coverage, curve: Sequence[Result]) -> pd.DataFrame:
    """`before` is the plan that changes count from, under the curve's rule."""
    per_point = before.instance.total_population / 100
    return pd.DataFrame(
        {
            "Changes allowed": str(allowed_changes(result)),
            "Changes made": str(result.plan.changed_from(before.plan).sum()),
            coverage_heading(result.rule): f"{result.coverage_percent:.2f} %",
            "People gained": signed((result.coverage_percent - before.percent) * per_point),
            "Total ERP": total_words(result.plan.total_erp_kw),
            "Its run": STATUS_WORDS[result.status] if result.keeps_limits else "misses a limit",
        }
        for result in curve
    )


def work_order_rows(order: WorkOrder) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Step": str(row.step),
            "Change": row.change,
            coverage_heading(row.rule): f"{row.coverage_percent:.2f} %{' (dips)' * row.dips}",
            "Gain": f"{row.people_gained:,.0f}",
            "Lose": f"{row.people_lost:,.0f}",
            "Who gains": row.towns_gaining,
            "Who loses": row.towns_losing,
        }
        for row in order.table.itertuples()
    )


def region_rows(coverage: Coverage) -> pd.DataFrame:
    return _served_rows("Region", region_table(coverage), coverage)


def town_rows(coverage: Coverage) -> pd.DataFrame:
    """The towns with the most people unserved."""
    return _served_rows("Town", worst_served_towns(coverage), coverage)


def signed(people: float) -> str:
    return f"{round(people):+,}".replace("-", "−")


def _served_rows(heading: str, table: pd.DataFrame, coverage: Coverage) -> pd.DataFrame:
    return pd.DataFrame(
        {
            heading: table["name"],
            "People": table["population"].map("{:,.0f}".format),
            coverage_heading(coverage.rule_name): table["coverage_percent"].map("{:.2f} %".format),
            "Unserved": table["unserved"].map("{:,.0f}".format),
        }
    )


def stress_rows(stress: Stress) -> pd.DataFrame:
    """A column for each plan. Brackets hold 95 % confidence intervals."""
    columns = {}
    for stressed in stress.plans:
        scale = stressed.percent_per_person
        fifth = _ranged(stressed.fifth_percentile.scaled(scale), ".2f", " %")
        mean = _ranged(stressed.mean.scaled(scale), ".2f", " %")
        acceptable, good = (stressed.people_at(share) * scale for share in (ACCEPTABLE, GOOD))
        if check := stressed.check:
            columns[stressed.name] = {
                "Coverage, by the broadcast rule's sums": f"{check.coverage_percent:.2f} %",
                "Coverage, simulated": f"{check.simulated_coverage_percent:.2f} %",
                "Too few draws to tell": f"{check.undecided_percent:.2f} %",
                "Expected coverage, by the sums": f"{check.expected_percent:.2f} %",
                "Expected coverage, simulated": mean,
            }
            continue
        columns[stressed.name] = {
            "Promised coverage, paper's rule": f"{stressed.promised_people * scale:.2f} %",
            "Mean coverage": mean,
            "5th percentile": fifth,
            "Promised people who lose it": _ranged(stressed.lost, ",.0f", ""),
            "People at 70 % or more (acceptable)": f"{acceptable:.2f} %",
            "People at 95 % or more (good)": f"{good:.2f} %",
        }
    return pd.DataFrame(columns)


def _ranged(estimate: Estimate, style: str, unit: str) -> str:
    return f"{estimate.value:{style}}{unit} ({estimate.interval(style)})"
