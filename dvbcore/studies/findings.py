"""What a study found, in plain sentences. They hold users' names for plans: escape them."""

from typing import NamedTuple

from dvbcore.studies.stress_result import Outcome, Stress
from dvbcore.studies.sweep_result import Sweep


def sweep_finding(sweep: Sweep) -> str:
    table = sweep.table
    if table.empty:
        return "No level has a plan yet."
    percent, label = table["coverage_percent"], table["level"]
    if len(table) == 1:
        return (
            f"At {label.iloc[0]}, the best plan found covers {percent.iloc[0]:.1f} % of the people."
        )
    easiest, hardest = extremes(sweep)
    span = f"from {percent[easiest]:.1f} % to {percent[hardest]:.1f} %"
    fewer = f"{table['people'][easiest] - table['people'][hardest]:,} fewer people"
    if percent[easiest] == percent[hardest]:
        return f"The best plan found covers {percent[easiest]:.1f} % of the people at every level."
    if not sweep.request.varies_protection:
        rates = [sweep.levels[k].bit_rate_mbps for k in (easiest, hardest)]
        step = f"Going from {label[easiest]} to {label[hardest]}"
        if None not in rates:
            step += f" takes the bit rate from {rates[0]:.1f} to {rates[1]:.1f} Mbit/s, and"
        return f"{step} lowers coverage {span}: {fewer}."
    price = (
        f"Going from {label[easiest]} to {label[hardest]} lowers the coverage that can be promised "
        f"{span}: {fewer}."
    )
    unprotected = sweep.score(easiest, hardest).percent
    if unprotected >= percent[hardest]:
        return (
            f"{price} The plan made for {label[easiest]} does as well there as any that was found, "
            "so planning for more protection buys nothing."
        )
    per_point = sweep.instance.total_population / 100
    gain = (percent[hardest] - unprotected) * per_point
    cost = (percent[easiest] - sweep.score(hardest, easiest).percent) * per_point
    return (
        f"{price} The plan made for {label[easiest]} would keep {unprotected:.1f} % there. "
        f"Planning for {label[hardest]} keeps {gain:,.0f} more people covered in that case, and "
        f"gives up {cost:,.0f} at {label[easiest]}."
    )


def extremes(sweep: Sweep) -> tuple[int, int]:
    """The levels with the most and the least coverage: of equals, the first and the last."""
    percent = sweep.table["coverage_percent"]
    return int(percent.idxmax()), int(percent[::-1].idxmin())


class Verdict(NamedTuple):
    """`better` says whether a robust plan beat a nominal one; it is None with no such pair."""

    words: str
    better: bool | None


def stress_finding(stress: Stress, outcome: Outcome) -> str:
    scale = outcome.percent_per_person
    kept = (
        f"Of the {outcome.promised_people:,.0f} people promised coverage, "
        f"{outcome.lost.value:,.0f} lose it in the average draw."
        if outcome.lost.value
        else "Nobody who was promised coverage lost it in any draw."
    )
    return (
        f"Under {stress.request.fading.describe()}, “{outcome.name}” covers "
        f"{outcome.mean.value * scale:.1f} % of the people on average, and at least "
        f"{outcome.fifth_percentile.value * scale:.1f} % in 19 draws out of 20. {kept}"
    )


def stress_verdict(stress: Stress) -> Verdict | None:
    """The best robust plan against the best nominal one; without such a pair, the best two."""
    ranked = sorted(stress.outcomes, key=lambda outcome: -outcome.mean.value)
    if len(ranked) < 2:
        return None
    optimised = [outcome for outcome in ranked if outcome.entrant.optimised]
    robust = [outcome for outcome in optimised if not outcome.entrant.promise.is_nominal]
    nominal = [outcome for outcome in optimised if outcome.entrant.promise.is_nominal]
    if not (robust and nominal):
        return Verdict(_difference(ranked[0], ranked[1]), None)
    better = robust[0].lead_over(nominal[0]).low > 0
    words = (
        f"The robust plan does {'better' if better else 'no better'} than the nominal one here. "
        + _difference(robust[0], nominal[0])
    )
    if robust[0].lost.high < nominal[0].lost.low:
        words += (
            f" It breaks its promise to fewer people ({robust[0].lost.value:,.0f} against "
            f"{nominal[0].lost.value:,.0f})"
        )
        promises_less = robust[0].promised_people < nominal[0].promised_people
        words += ", but it also promises less." if promises_less else "."
    return Verdict(words, better)


def _difference(plan: Outcome, other: Outcome) -> str:
    lead = plan.lead_over(other)
    if lead.low == lead.high == 0:
        return f"“{plan.name}” and “{other.name}” cover as many people in every draw."
    size = lead if lead.value >= 0 else lead.scaled(-1)
    words = (
        f"On the same draws, “{plan.name}” covers {size.value:,.0f} "
        f"{'more' if lead.value >= 0 else 'fewer'} people on average than “{other.name}” "
        f"(95 % interval {size.interval(',.0f')})"
    )
    return words + (", which may be chance." if size.low <= 0 else ".")
