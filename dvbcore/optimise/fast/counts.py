"""Which stations change and which get a pattern, where only so many may.

A move takes on a few more than are allowed, lets the search use them, and then drops those that
turn out to add least.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.optimise.fast.search_state import SearchState
from dvbcore.optimise.fast.stages import level_scores
from dvbcore.optimise.fast.surrogate import Solution

# Each one that might be dropped costs an evaluation, so only this many more than must go are tried.
_SPARE_CANDIDATES = 12
# What one adds depends on the others, so no more than this share of the excess goes at a time.
_DROPPED_AT_ONCE = 0.6


@dataclass(frozen=True)
class ExchangeChanges:
    """Revert some changed stations, and allow others in their place and a few more."""

    reverted: tuple[int, int] = (0, 2)
    reverts_all: bool = False
    extra_share: tuple[float, float] = (0.0, 0.4)  # of the changes allowed
    # Some help alone, and are found by their scores. Others help only together, and are strong.
    by_score_chance: float = 0.5

    def apply(self, state: SearchState, other: Solution) -> None:
        rng, most = state.rng, state.problem.most_changes or 0
        count = int(rng.integers(self.reverted[0], self.reverted[1] + 1))
        reverted = state.draw_among(
            1.0 * (state.changed & ~state.forced), most if self.reverts_all else count
        )
        state.revert(reverted)
        state.allowed = state.changed
        wanted = most + int(np.ceil(most * rng.uniform(*self.extra_share))) - state.allowed.sum()
        others = ~state.allowed & ~state.problem.foreign & (state.ranges.highest > 0)
        if by_score := rng.binomial(max(wanted, 0), self.by_score_chance):
            gains = level_scores(state, others).max(axis=1) * others
            state.allowed[state.draw_among(gains**2, by_score)] = True
        strength = (state.surrogate.influence + 1e-9) * (others & ~state.allowed)
        state.allowed[state.draw_among(strength, wanted - (state.allowed & others).sum())] = True


@dataclass(frozen=True)
class ExchangePatterns:
    """Take some patterns away, and start others in their place and a few more."""

    removed: tuple[int, int] = (0, 1)
    extra: tuple[int, int] = (1, 3)
    # Where changes are counted, a station that changes anyway gets its pattern for free.
    new_change_chance: float = 0.15
    # A station that was turned down for its interference can now be strong where it helps.
    raise_chance: float = 0.5
    raised_under_top: int = 2

    def apply(self, state: SearchState, other: Solution) -> None:
        rng, problem = state.rng, state.problem
        removed, extra = (int(rng.integers(a, b + 1)) for a, b in (self.removed, self.extra))
        state.patterns[state.draw_among(np.asarray(state.patterns.any(axis=1), float), removed)] = 0
        shaped = state.patterns.any(axis=1)
        strength = (state.surrogate.influence + 1e-9) * (problem.shapeable & ~shaped)
        strength[~state.allowed] *= self.new_change_chance
        chosen = state.draw_among(strength, _patterns_allowed(state) + extra - shaped.sum())
        state.to_shape[chosen] = state.allowed[chosen] = True
        raised = chosen[rng.random(len(chosen)) < self.raise_chance]
        state.levels[raised] = np.maximum(
            state.levels[raised], state.ranges.highest[raised] - self.raised_under_top
        )
        state.levels = np.clip(state.levels, state.ranges.lowest, state.ranges.highest)


def _patterns_allowed(state: SearchState) -> int:
    return state.problem.most_patterns - len(state.problem.unshaped.attenuation_db)


def keep_counts(state: SearchState) -> None:
    """Drop the changes and patterns that add least, until no more are left than are allowed."""
    problem = state.problem
    if problem.most_changes is not None:
        while (excess := state.changed.sum() - problem.most_changes) > 0:
            _drop(state, np.flatnonzero(state.changed & ~state.forced), excess, state.revert)
        state.allowed = state.changed
    if problem.most_patterns:
        state.to_shape[:] = False
        while (excess := len(state.solution.shaped) - _patterns_allowed(state)) > 0:
            _drop(state, _own_patterns(state), excess, lambda stations: _flatten(state, stations))


def _own_patterns(state: SearchState) -> Ints:
    """The shaped stations that can lose their pattern with no further change being counted."""
    shaped = state.solution.shaped
    return shaped[state.allowed[shaped]]


def _flatten(state: SearchState, stations: Ints) -> None:
    """Take their patterns away, and lower their power by as much as the patterns did on average."""
    erp_kw = state.problem.erp_kw(state.levels)
    erp_kw[stations] *= 10 ** (-state.patterns[stations].mean(axis=1) / 10)
    state.levels[stations] = state.problem.nearest_levels(erp_kw)[stations]
    state.patterns[stations] = 0


def _drop(state: SearchState, stations: Ints, excess: int, undo: Callable[[Ints], None]) -> None:
    stations = stations[np.argsort(state.surrogate.influence[stations], kind="stable")]
    stations = stations[: excess + _SPARE_CANDIDATES]
    objectives: Floats = np.zeros(len(stations))
    kept = state.solution.copy()
    for at in range(0 if state.halt[0] else len(stations)):
        undo(stations[at : at + 1])
        covered = state.surrogate.roughly_covered(state.solution)
        objectives[at] = state.weights.annealing[covered].sum()
        state.levels, state.delay_us, state.patterns = kept.copy()
    count = int(np.ceil(_DROPPED_AT_ONCE * excess))
    undo(stations[np.argsort(-objectives, kind="stable")[:count]])
