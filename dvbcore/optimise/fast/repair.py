"""Win back the last few testpoints that must be covered, one checked change at a time.

Annealing works from estimates. Where thousands of testpoints must be covered, it loses a few.
"""

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.optimise.fast.search_state import SearchState
from dvbcore.optimise.fast.stages import level_scores

# A solution that has lost more than this is left to the population to drop.
_MOST_LOST = 12
# Each round scores the stations anew, and checks this many changes.
_ROUNDS, _TRIES = 4, 8


def repair(state: SearchState) -> None:
    problem, surrogate = state.problem, state.surrogate
    covered = surrogate.covered(state.solution)
    objective = problem.objective(covered)
    for _ in range(_ROUNDS):
        lost = problem.must_cover & ~covered
        if not 0 < lost.sum() <= _MOST_LOST or state.halt[0]:
            return
        before = objective
        for s, level in _candidates(state):
            was, state.levels[s] = state.levels[s], level
            tried = surrogate.covered(state.solution)
            fits = problem.fits_cap(problem.erp_kw(state.levels))
            if fits and problem.objective(tried) > objective:
                covered, objective = tried, problem.objective(tried)
            else:
                state.levels[s] = was
            if covered[problem.must_cover].all():
                return
        if objective == before:
            return


def _candidates(state: SearchState) -> list[tuple[int, int]]:
    """Stations and levels, the most promising first."""
    scores: Floats = level_scores(state, state.allowed)
    wins_one_back = scores.max(axis=1) > state.problem.instance.total_population
    stations = np.argsort(-scores.max(axis=1), kind="stable")[: min(_TRIES, wins_one_back.sum())]
    return [(int(s), int(scores[s].argmax())) for s in stations]
