"""What a study found, in plain sentences. They hold users' names for plans: escape them."""

from typing import NamedTuple

from dvbcore.coverage import RULES
from dvbcore.errors import some_of
from dvbcore.studies.stress.result import PlanUnderStress, Stress
from dvbcore.studies.sweep.result import Sweep

# Under this share of the people, undecided places are not worth a sentence.
_FEW_UNDECIDED_PERCENT = 1.0


def sweep_finding(sweep: Sweep) -> str:
    if not sweep.results:
        return "No level has a plan yet."
    return f"{_price(sweep)} These figures are under {RULES[sweep.request.rule].title}."


def sweep_warning(sweep: Sweep) -> str | None:
    """Names the levels whose plans serve fewer people under the broadcast rule than the start."""
    if not (sweep.results and sweep.checks_broadcast):
        return None
    before = sweep.broadcast_percent(sweep.request.baseline(sweep.instance))
    worse = sweep.table["level"][sweep.table["broadcast_percent"] < before].tolist()
    if not worse:
        return None
    plans = "plans for {} serve" if len(worse) > 1 else "plan for {} serves"
    return (
        f"Under the broadcast rule, the {plans.format(some_of(worse))} fewer people than the plan "
        f"that the sweep started from, which serves {before:.2f} %."
    )


def _price(sweep: Sweep) -> str:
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
    if sweep.request.rule == "broadcast":
        return (
            f"{price} At {hard.label}, the plan made for it covers {gain:,.0f} more people than "
            f"the one made for {easy.label}. At {easy.label}, it covers {cost:,.0f} fewer."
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


def stress_finding(stress: Stress, stressed: PlanUnderStress) -> str:
    if check := stressed.check:
        words = (
            f"Under the broadcast rule, {stressed.draws:,} draws of "
            f"{stress.request.fading.describe()} give “{stressed.name}” a coverage of "
            f"{check.simulated_coverage_percent:.1f} % at {check.location_percent:g} % of "
            f"locations, and an expected coverage of {check.simulated_expected_percent:.1f} %. The "
            f"rule's sums, with a spread of {check.sums_spread_db:g} dB, give "
            f"{check.coverage_percent:.1f} % and {check.expected_percent:.1f} %."
        )
        if check.undecided_percent >= _FEW_UNDECIDED_PERCENT:
            words += (
                f" The simulated coverage is rough: {check.undecided_percent:.1f} % of the people "
                f"live where the draws are too few to tell. More draws settle it."
            )
        return words
    scale = stressed.percent_per_person
    kept = (
        f"Of the {stressed.promised_people:,.0f} people promised coverage, "
        f"{stressed.lost.value:,.0f} lose it in the average draw."
        if stressed.lost.value
        else "Nobody who was promised coverage lost it in any draw."
    )
    return (
        f"Under {stress.request.fading.describe()}, “{stressed.name}” covers "
        f"{stressed.mean.value * scale:.1f} % of the people on average, and at least "
        f"{stressed.fifth_percentile.value * scale:.1f} % in 19 draws out of 20. {kept} "
        "These figures are under the paper's rule."
    )


def why_figures_differ(stress: Stress) -> str:
    """Why a plan's mean coverage over the draws is not the coverage that it promises."""
    if stress.request.rule == "broadcast":
        return (
            "Coverage counts a place in full if enough of its locations are served, and otherwise "
            "not at all. Expected coverage, the average over the draws, counts each place by the "
            "share that is served."
        )
    if stress.request.fading.kind == "bands":
        return (
            "The worst case counts a place only if no fading inside the uncertainty bands can "
            "take its service. The average counts it in each draw that it survives."
        )
    return (
        "The worst case allows only for the fading inside the uncertainty bands, if there are "
        "any. The draws fade every signal at once, up or down and with no such limit, so their "
        "average can lie below the worst case."
    )


def stress_verdict(stress: Stress) -> Verdict | None:
    """The best robust plan against the best nominal one; without such a pair, the best two."""
    ranked = sorted(stress.plans, key=lambda stressed: -stressed.mean.value)
    if len(ranked) < 2:
        return None
    optimised = [stressed for stressed in ranked if stressed.tested.optimised]
    robust = [stressed for stressed in optimised if not stressed.tested.promise.is_nominal]
    nominal = [stressed for stressed in optimised if stressed.tested.promise.is_nominal]
    if stress.request.rule != "paper" or not (robust and nominal):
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
    ours, theirs = (stressed.fifth_percentile.scaled(scale) for stressed in (robust, nominal))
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
