"""The three findings that a report opens with, and its warnings."""

from typing import NamedTuple

from dvbcore.coverage import rule_for, rules_of
from dvbcore.errors import some_of
from dvbcore.report.contents import Contents
from dvbcore.studies.plans.regions import worst_served_towns
from dvbcore.wording import total_words

_TOWNS_NAMED = 3


class Finding(NamedTuple):
    """`figure` and `words` make one sentence, and `detail` follows it."""

    figure: str
    words: str
    detail: str


def findings(contents: Contents) -> list[Finding]:
    """What the plan achieves, what it takes, and then the other rule's verdict or who is left."""
    checked = contents.rule == "paper" and contents.check is not None
    return [_coverage(contents), _work(contents), (_broadcast if checked else _unserved)(contents)]


def warnings(contents: Contents) -> list[str]:
    instance, check, found = contents.instance, contents.check, []
    if check and check.warning:
        found.append(check.warning)
    for name, plan in contents.plans.items():
        if above := plan.above_maximum(instance):
            labels = some_of(instance.station_labels(above))
            found.append(f"“{name}” runs {labels} above the maximum ERP.")
        if (result := contents.results.get(name)) is None:
            continue
        known = result.rule in rules_of(instance)
        if not known or result.fingerprint != rule_for(instance, result.rule).fingerprint:
            found.append(f"“{name}” was made for another version of this network.")
        if not result.keeps_limits:
            found.append(f"“{name}” does not keep all the limits that it was searched under.")
    if len(contents.shown_stresses) < sum(bool(stress.draws) for stress in contents.stresses):
        found.append(f"A stress test is left out, because it did not test “{contents.name}”.")
    if len(contents.shown_curve) < len(contents.curve):
        found.append(
            "Points of the curve of changes are left out, because they were found under another "
            f"rule, or count their changes from another plan than {contents.before_words}."
        )
    return found + contents.coverage.rule.notes()


def _coverage(contents: Contents) -> Finding:
    after, before = contents.coverage, contents.changes.before
    gain = round(after.people - before.people)
    compared = f"{abs(gain):,} {'more' if gain > 0 else 'fewer'} than" if gain else "as many as"
    return Finding(
        f"{after.percent:.1f} %",
        f"of the {contents.instance.total_population:,.0f} people are covered under "
        f"{after.rule.title}{', in the worst case' if contents.robust else ''}.",
        f"That is {compared} with {contents.before_words} ({before.percent:.1f} %).",
    )


def _work(contents: Contents) -> Finding:
    changes, count = contents.changes, len(contents.changes.stations)
    before, after = (total_words(x.plan.total_erp_kw) for x in (changes.before, changes.after))
    losers = f"{changes.people_lost:,.0f} people lose" if changes.people_lost else "Nobody loses"
    return Finding(
        f"{count:,} of {len(contents.instance.stations):,}",
        f"stations change{'s' * (count == 1)}.",
        f"Total ERP goes from {before} to {after}. {losers} service."
        if count
        else f"Total ERP stays at {after}.",
    )


def _broadcast(contents: Contents) -> Finding:
    assert contents.check is not None
    before, after = contents.check.before, contents.check.after
    return Finding(
        f"{after.percent:.1f} %",
        "are covered under the broadcast rule, by which broadcasters plan.",
        f"With {contents.before_words} it is {before.percent:.1f} %.",
    )


def _unserved(contents: Contents) -> Finding:
    coverage = contents.coverage
    towns = ", ".join(worst_served_towns(coverage, _TOWNS_NAMED)["name"])
    return Finding(
        f"{coverage.instance.population[~coverage.covered].sum():,.0f}",
        "people are still unserved.",
        f"The largest numbers are in and near {towns}." if towns else "",
    )
