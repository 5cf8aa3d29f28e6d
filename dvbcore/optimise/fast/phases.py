"""Which moves are tried when: a run goes from powers to delays to patterns, as far as it may."""

from typing import NamedTuple

from dvbcore.optimise.fast import moves
from dvbcore.optimise.fast.moves import Mix
from dvbcore.optimise.problem import Problem


class Phase(NamedTuple):
    """It lasts until this share of the run or this many iterations, whichever comes first."""

    mix: Mix
    share: float = float("inf")
    iterations: float = float("inf")


# Restarts fill the population.
_RESTART_SHARE, _RESTARTS = 0.12, 48
# Where more than powers is free, they get only a short head start.
_SHORT_RESTART_SHARE = 0.3 * _RESTART_SHARE
_POWER_SHARE, _POWER_ITERATIONS = 0.15, 120
_DELAY_RESTART_SHARE, _DELAY_RESTARTS = 0.3, 160
# Beside the moves for patterns, the others are this much rarer: they are quick, but cannot reshape.
_WITH_PATTERNS = 0.5


def phases(problem: Problem) -> list[Phase]:
    """In order. The last never ends."""
    delays, patterns = problem.delay_choices is not None, problem.shapeable.any()
    if problem.most_changes is not None:
        first = [Phase({moves.RESTART_CHANGES: 1}, _RESTART_SHARE, _RESTARTS)]
        last = moves.CHANGE_AND_DELAY_MOVES if delays else moves.CHANGE_MOVES
    elif delays or patterns:
        first = [
            Phase({moves.RESTART: 1}, _SHORT_RESTART_SHARE, _RESTARTS),
            Phase(moves.POWER_MOVES, _POWER_SHARE, _POWER_ITERATIONS),
        ]
        if delays:
            first.append(Phase(moves.FIRST_DELAY_MOVES, _DELAY_RESTART_SHARE, _DELAY_RESTARTS))
        last = moves.DELAY_MOVES if delays else moves.POWER_MOVES
    else:
        first, last = [Phase({moves.RESTART: 1}, _RESTART_SHARE, _RESTARTS)], moves.POWER_MOVES
    if patterns:
        shaping = moves.PATTERN_AND_DELAY_MOVES if delays else moves.PATTERN_MOVES
        last = {move: _WITH_PATTERNS * chance for move, chance in last.items()} | shaping
    return [*first, Phase(last)]
