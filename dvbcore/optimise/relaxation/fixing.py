"""Build a plan by fixing one station at a time, as the linear relaxation prices the levels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.optimise.relaxation.lp import Relaxed, relax
from dvbcore.optimise.relaxation.node import Box

# The LP is solved again once stations with this much influence in all have been fixed.
_INFLUENCE_FOR_EACH_LP = 0.2
# Stations are drawn in proportion to this power of their influence, so the weighty ones go first.
_INFLUENCE_POWER = 2
_REDUCED_COST_SHARE = 0.25


class Pricing(NamedTuple):
    """What each level of one station costs the relaxation, beyond the best level's cost."""

    station: int
    levels: Ints
    loss: Floats


def estimated_losses(box: Box, relaxed: Relaxed, s: int, levels: Ints) -> Floats:
    """How far the LP's value falls if each level is fixed, without solving it again.

    The weight that a level bans is always up to date, but blind to the stations yet to be fixed.
    Its reduced cost sees them, but only as they were at the last LP. This is a blend of the two.
    """
    banned = box.bans.loss[s, levels] + relaxed.cap_price * box.net.power_kw[s, levels]
    loss = banned + _REDUCED_COST_SHARE * (relaxed.reduced_cost[s, levels] - banned)
    return loss - loss.min()


def solved_losses(box: Box, s: int, levels: Ints) -> Floats:
    """The same for one station, by solving the LP with each level fixed."""
    values = np.zeros(len(levels))
    for at, level in enumerate(levels.tolist()):
        fixed = box.copy()
        fixed.fix(s, level)
        values[at] = relax(fixed).value
    return values.max() - values


def fix_all(
    box: Box,
    choose: Callable[[Pricing], int],
    rng: np.random.Generator,
    interrupted: Callable[[], bool],
    *,
    literal: bool = False,
) -> Ints | None:
    """Narrow the box to one plan, or give None if interrupted. `literal` solves every LP."""
    influence = box.net.influence
    odds = _INFLUENCE_POWER * np.log(influence) + rng.gumbel(size=len(influence))
    used = np.inf
    for s in np.argsort(-odds).tolist():
        if box.low[s] == box.high[s]:
            continue
        if interrupted():
            return None
        levels = np.arange(box.low[s], box.high[s] + 1)
        if used >= _INFLUENCE_FOR_EACH_LP and not literal:
            relaxed, used = relax(box), 0.0
        used += influence[s]
        loss = (
            solved_losses(box, s, levels) if literal else estimated_losses(box, relaxed, s, levels)
        )
        box.fix(s, choose(Pricing(s, levels, loss)))
    return box.low.copy()
