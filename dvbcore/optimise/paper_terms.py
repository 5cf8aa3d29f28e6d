"""The paper's rule as arrays. The MILPs are written from these, and so take no other rule."""

from typing import NamedTuple

from dvbcore.coverage.paper.adversary import Profile
from dvbcore.coverage.paper.links import Links, links_of
from dvbcore.coverage.paper.rule import PaperRule
from dvbcore.errors import InputError
from dvbcore.optimise.problem import Problem


class PaperTerms(NamedTuple):
    links: Links
    profile: Profile
    delta: float


def paper_terms(problem: Problem) -> PaperTerms:
    rule = problem.rule
    if not isinstance(rule, PaperRule):
        raise InputError(
            f"The MILPs take only the paper's rule, and not {rule.title}. Choose the fast method."
        )
    return PaperTerms(links_of(problem.instance, problem.start), rule.profile, rule.delta)
