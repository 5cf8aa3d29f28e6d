"""What a study found, in plain sentences. They hold users' names for plans: escape them."""

from typing import NamedTuple

from dvbcore.studies.stress.result import PlanUnderStress, Stress
from dvbcore.studies.sweep.result import Sweep


def sweep_finding(sweep: Sweep) -> str:
    if not sweep.results:
        return "No level has a plan yet."
    easiest, hardest = extremes(sweep)
    easy, hard = sweep.levels[easiest], sweep.levels[hardest]
    most, least = (sweep.score(k, k).percent for k in (easiest, hardest))
    if most == least:
        where = f"At {easy.explained()}" if easiest == hardest else "At every level"
        return f"{where}, the best plan found covers {most:.1f} % of the people."
    per_point = sweep.instance.total_population / 100
    going = f"Going from {easy.explained()} to {hard.explained()}"
    drop = f"from {most:.1f} % to {least:.1f} %: {(most - least) * per_point:,.0f} fewer people."
    if easy.bit_rate_mbps and hard.bit_rate_mbps:
        rates = f"from {easy.bit_rate_mbps:.1f} to {hard.bit_rate_mbps:.1f} Mbit/s"
        return f"{going} takes the bit rate {rates}, and lowers coverage {drop}"
    price = f"{going} lowers the coverage that can be promised {drop}"
    if not sweep.request.varies_protection:
        return price
    gain = (least - sweep.score(easiest, hardest).percent) * per_point
    cost = (most - sweep.score(hardest, easiest).percent) * per_point
    if gain <= 0:
        return (
            f"{price} The plan made for {easy.label} does as well there as any that was found, "
            "so planning for more protection buys nothing."
        )
    return (
        f"{price} If that fading comes, the protected plan keeps {gain:,.0f} more people covered "
        f"than the one made for {easy.label}. If not, it covers {cost:,.0f} fewer."
    )


def extremes(sweep: Sweep) -> tuple[int, int]:
    """The levels with the most and the least coverage: of equals, the first and the last."""
    percent = sweep.table["coverage_percent"]
    return int(percent.idxmax()), int(percent[::-1].idxmin())


class Verdict(NamedTuple):
    """`better` says whether a robust plan beat a nominal one; it is None with no such pair."""

    words: str
    better: bool | None


def stress_finding(stress: Stress, outcome: PlanUnderStress) -> str:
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
    return _robust_against_nominal(robust[0], nominal[0])


def _robust_against_nominal(robust: PlanUnderStress, nominal: PlanUnderStress) -> Verdict:
    scale = robust.percent_per_person
    lead = robust.lead_over(nominal).scaled(scale)
    sentences = [
        f"The robust plan does better than the nominal one, by {lead.value:.2f} points on average."
        if lead.low > 0
        else "The robust plan does no better than the nominal one on average.",
        _difference(robust, nominal),
    ]
    ours, theirs = (outcome.fifth_percentile.scaled(scale) for outcome in (robust, nominal))
    if ours.low > theirs.high or ours.high < theirs.low:
        sentences.append(
            f"Its bad draws are {'better' if ours.value > theirs.value else 'worse'}: the 5th "
            f"percentile is {ours.value:.1f} % against {theirs.value:.1f} %."
        )
    if robust.lost.high < nominal.lost.low:
        promises_less = robust.promised_people < nominal.promised_people
        but = ", but it also promises less" if promises_less else ""
        sentences.append(
            f"It breaks its promise to fewer people ({robust.lost.value:,.0f} against "
            f"{nominal.lost.value:,.0f}){but}."
        )
    return Verdict(" ".join(sentences), lead.low > 0)


def _difference(plan: PlanUnderStress, other: PlanUnderStress) -> str:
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
