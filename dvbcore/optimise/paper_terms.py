"""The paper's rule as arrays. The MILPs are written from these, and so take no other rule."""

from typing import NamedTuple

from dvbcore.coverage.paper.adversary import Profile
from dvbcore.coverage.paper.links import Links, links_of
from dvbcore.coverage.paper.rule import PaperRule
from dvbcore.errors import InputError
from dvbcore.model.options import SolveOptions
from dvbcore.optimise.problem import Problem


class PaperTerms(NamedTuple):
    links: Links
    profile: Profile
    delta: float


def refuse_what_no_milp_takes(options: SolveOptions) -> None:
    limits = options.limits
    if options.rule != "paper":
        raise InputError(
            f"The {options.method} method takes only the paper's rule. Choose the fast method for "
            f"the {options.rule} rule."
        )
    asked = {
        "antenna patterns (--patterns)": options.patterns > 0,
        "a limit on changes (--most-changes)": limits.most_changes is not None,
        "a cap on the people who lose service (--most-people-lost)": (
            limits.most_people_lost is not None
        ),
        "a least coverage for regions (--region-percent)": bool(limits.region_percent),
    }
    if refused := [name for name, is_asked in asked.items() if is_asked]:
        raise InputError(
            f"The {options.method} method's models cannot express {' or '.join(refused)}. Choose "
            "the fast method, or leave that out."
        )


def paper_terms(problem: Problem) -> PaperTerms:
    rule = problem.rule
    if not isinstance(rule, PaperRule):
        raise InputError(
            f"The MILPs take only the paper's rule, and not {rule.title}. Choose the fast method."
        )
    return PaperTerms(links_of(problem.instance, problem.start), rule.profile, rule.delta)
