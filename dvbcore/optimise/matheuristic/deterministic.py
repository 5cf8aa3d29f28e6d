"""The deterministic model that η comes from."""

import numpy as np

from dvbcore.coverage.paper.adversary import Profile, scratch_for
from dvbcore.coverage.paper.kernels import receive, worst_case
from dvbcore.optimise.paper_terms import paper_terms
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.relaxation.reduction import ReducedNetwork

_SAMPLED_TESTPOINTS = 200
_LARGEST_MARGIN = 1e6


def deterministic(problem: Problem, network: ReducedNetwork) -> ReducedNetwork:
    """No bands, but a threshold raised by what they typically cost: a planner's fade margin.

    With the bare threshold, each draw would spend the very margin that robustness needs.
    """
    ones = np.ones(len(network.profile.useful))
    return network._replace(
        profile=Profile(ones, ones, 0, 0),
        delta=network.delta * fade_margin(problem),
        bulk=network.bulk / (paper_terms(problem).profile.useful[-1] or 1.0),
    )


def fade_margin(problem: Problem) -> float:
    """The median of nominal over worst-case SIR at full power, among a sample of testpoints."""
    links, profile, delta = paper_terms(problem)
    work = scratch_for(profile)
    erp_kw, testpoints, ratios = problem.erp_kw(problem.highest), len(problem.weight), []
    for t in range(0, testpoints, 1 + testpoints // _SAMPLED_TESTPOINTS):
        count, window, useful, interfering = receive(links, t, erp_kw, work)
        if window >= 0:
            window += links.window_start[t]
            first, last = int(links.first[window]), int(links.last[window])
            faded, raised = worst_case(profile, work, count, first, last, delta)
            ratio = useful / max(faded, useful / _LARGEST_MARGIN)
            ratios.append(ratio * (1 + raised) / (1 + interfering))
    return float(np.median(ratios)) if ratios else 1.0
