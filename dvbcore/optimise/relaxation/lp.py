"""The linear relaxation of the power-indexed model within a box, with its bans as the rows.

    maximise Σ r_t x_t   where   x_t + Σ_(l banned) y_sl ≤ 1 for each ban,  Σ_l y_sl = 1

To keep it small, only the heaviest testpoints with several bans get an x. Any other shares its
weight equally among its bans, which is exact for one ban and a relaxation for more.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.optimise.highs.adapter import row_prices
from dvbcore.optimise.highs.program import Program, Rows, at_most, stacked
from dvbcore.optimise.relaxation.node import Box

MOST_ROWS = 600
_ITERATIONS = 20_000


class Relaxed(NamedTuple):
    """`value` is a valid ceiling, for it is summed from dual prices and not taken on trust.

    `reduced_cost[s, l]` is the least that it falls by when that level is fixed, and `cap_price` is
    the value of one more kW.
    """

    value: float
    reduced_cost: Floats
    cap_price: float


def relax(box: Box) -> Relaxed:
    bans, allowed = box.bans, box.allowed
    heaviest = np.flatnonzero(bans.number)
    heaviest = heaviest[np.argsort(-bans.weight[heaviest], kind="stable")]
    counts = bans.number[heaviest]
    ban = _runs(box.net.links.start[heaviest], counts)
    share = np.repeat(bans.weight[heaviest] / counts, counts)
    has_x = (counts > 1) & (np.cumsum(counts * (counts > 1)) <= MOST_ROWS)
    has_row = np.repeat(has_x, counts)
    loss = _losses(box, ban[~has_row], share[~has_row])

    # Only the stations in a row need columns: the others simply take their cheapest level.
    capped = np.isfinite(box.problem.cap_kw)
    columns = (
        allowed & (capped | np.isin(np.arange(len(loss)), bans.station[ban[has_row]]))[:, None]
    )
    cap_price = 0.0
    if columns.any():
        weight, sizes = bans.weight[heaviest[has_x]], counts[has_x]
        scale = max(float(share.max(initial=0.0)), 1e-300)
        program = _program(box, columns, ban[has_row], sizes, weight / scale, loss / scale)
        if (prices := row_prices(program, _ITERATIONS)) is not None:
            prices = np.abs(prices) * scale
            share[has_row] = _within_weights(prices[: sizes.sum()], sizes, weight)
            cap_price = float(prices[-1]) / _cap_unit(box) if capped else 0.0
        loss += _losses(box, ban[has_row], share[has_row])

    loss = np.where(allowed, loss + cap_price * box.net.power_kw, np.inf)
    least = loss.min(axis=1, keepdims=True)
    value = box.reach - least.sum() + (cap_price * box.problem.cap_kw if capped else 0.0)
    return Relaxed(float(value), loss - least, cap_price)


def _runs(begin: Ints, lengths: Ints) -> Ints:
    """The ranges `begin[i]:begin[i] + lengths[i]`, end to end."""
    return np.repeat(begin - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def _losses(box: Box, ban: Ints, charge: Floats) -> Floats:
    bans, (stations, levels) = box.bans, box.bans.loss.shape
    row, size = bans.station[ban].astype(np.int64) * (levels + 1), stations * (levels + 1)
    steps = np.bincount(row + bans.begin[ban], charge, size)
    steps = steps - np.bincount(row + bans.end[ban], charge, size)
    return steps.reshape(stations, -1).cumsum(axis=1, dtype=float)[:, :-1]


def _within_weights(prices: Floats, sizes: Ints, weight: Floats) -> Floats:
    """Prices scaled so that no testpoint is charged more than its weight."""
    charged = np.bincount(np.repeat(np.arange(len(sizes)), sizes), prices, len(sizes))
    return prices * np.repeat(weight / np.maximum(charged, weight), sizes)


def _cap_unit(box: Box) -> float:
    return box.problem.cap_kw or 1.0


def _program(
    box: Box, columns: Bools, ban: Ints, sizes: Ints, weight: Floats, loss: Floats
) -> Program:
    bans, y_count, x_count = box.bans, int(columns.sum()), len(weight)
    column_of = np.cumsum(columns).reshape(columns.shape) - 1
    widths = (bans.end[ban] - bans.begin[ban]).astype(np.int64)
    row = np.concatenate([np.repeat(np.arange(len(ban)), widths), np.arange(len(ban))])
    banned = _runs(column_of[bans.station[ban], bans.begin[ban]], widths)
    column = np.concatenate([banned, y_count + np.repeat(np.arange(x_count), sizes)])
    blocks = [at_most(row, column, np.ones(len(row)), np.ones(len(ban)))]

    choices = columns.sum(axis=1)
    start, every_y = np.cumsum([0, *choices[choices > 0]]), np.arange(y_count)
    blocks.append(Rows(start, every_y, np.ones(y_count), *np.ones((2, len(start) - 1))))
    if np.isfinite(box.problem.cap_kw):
        erp, cap = box.net.power_kw[columns], np.array([box.problem.cap_kw])
        blocks.append(at_most(0 * every_y, every_y, erp / _cap_unit(box), cap / _cap_unit(box)))
    # x has no bounds of its own, so the prices of its rows add up to its whole weight.
    return Program(
        gain=np.concatenate([-loss[columns], weight]),
        lower=np.concatenate([np.zeros(y_count), np.full(x_count, -np.inf)]),
        upper=np.full(y_count + x_count, np.inf),
        integer=np.zeros(y_count + x_count, np.bool_),
        rows=stacked(*blocks),
        reported=y_count,
    )
