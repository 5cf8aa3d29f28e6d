"""Build a plan by fixing one station at a time, as the linear relaxation prices the levels."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.optimise.relaxation.lp import LpBound, relax
from dvbcore.optimise.relaxation.node import Node

# The LP is solved again once stations with this much influence in all have been fixed.
_INFLUENCE_FOR_EACH_LP = 0.2
# Stations are drawn in proportion to this power of their influence, so the weighty ones go first.
_INFLUENCE_POWER = 2
_REDUCED_COST_SHARE = 0.25


class LevelCosts(NamedTuple):
    """What each level of one station costs the relaxation, beyond the best level's cost."""

    station: int
    levels: Ints
    loss: Floats


def estimated_losses(node: Node, relaxed: LpBound, s: int, levels: Ints) -> Floats:
    """How far the LP's value falls if each level is fixed, without solving it again.

    The weight lost to a level's cuts is always up to date, but blind to the stations not yet fixed.
    Its reduced cost sees them, but only as they were at the last LP. This is a blend of the two.
    """
    cut_loss = node.cuts.loss[s, levels] + relaxed.cap_price * node.network.power_kw[s, levels]
    loss = cut_loss + _REDUCED_COST_SHARE * (relaxed.reduced_cost[s, levels] - cut_loss)
    return loss - loss.min()


def solved_losses(node: Node, s: int, levels: Ints) -> Floats:
    """The same for one station, by solving the LP with each level fixed."""
    values = np.zeros(len(levels))
    for at, level in enumerate(levels.tolist()):
        fixed = node.copy()
        fixed.fix(s, level)
        values[at] = relax(fixed).value
    return values.max() - values


def fix_all(
    node: Node,
    choose: Callable[[LevelCosts], int],
    rng: np.random.Generator,
    interrupted: Callable[[], bool],
    *,
    literal: bool = False,
) -> Ints | None:
    """Narrow the node to one plan, or give None if interrupted. `literal` solves every LP."""
    influence = node.network.influence
    odds = _INFLUENCE_POWER * np.log(influence) + rng.gumbel(size=len(influence))
    used = np.inf
    for s in np.argsort(-odds).tolist():
        if node.low[s] == node.high[s]:
            continue
        if interrupted():
            return None
        levels = np.arange(node.low[s], node.high[s] + 1)
        if used >= _INFLUENCE_FOR_EACH_LP and not literal:
            relaxed, used = relax(node), 0.0
        used += influence[s]
        loss = (
            solved_losses(node, s, levels)
            if literal
            else estimated_losses(node, relaxed, s, levels)
        )
        node.fix(s, choose(LevelCosts(s, levels, loss)))
    return node.low.copy()
