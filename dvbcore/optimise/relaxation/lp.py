"""The linear relaxation of the power-indexed model within a node, with single-station cuts as rows.

    maximise Σ r_t x_t   where   x_t + Σ_(l forbidden) y_sl ≤ 1 for each cut,  Σ_l y_sl = 1

To keep it small, only the heaviest testpoints with several cuts get an x. Any other shares its
weight equally among its cuts, which is exact for one cut and a relaxation for more.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.optimise.highs.adapter import row_duals
from dvbcore.optimise.highs.program import Program, at_most, stacked
from dvbcore.optimise.relaxation.node import Node

MOST_ROWS = 600
_ITERATIONS = 20_000


class LpBound(NamedTuple):
    """`value` is a valid bound, for it is summed from dual prices and not taken on trust.

    `reduced_cost[s, l]` is the least that it falls by when that level is fixed, and `cap_price` is
    the value of one more kW.
    """

    value: float
    reduced_cost: Floats
    cap_price: float


def relax(node: Node) -> LpBound:
    cuts, allowed = node.cuts, node.allowed
    heaviest = np.flatnonzero(cuts.number)
    heaviest = heaviest[np.argsort(-cuts.weight[heaviest], kind="stable")]
    counts = cuts.number[heaviest]
    cut = _runs(node.network.links.start[heaviest], counts)
    share = np.repeat(cuts.weight[heaviest] / counts, counts)
    has_x = (counts > 1) & (np.cumsum(counts * (counts > 1)) <= MOST_ROWS)
    has_row = np.repeat(has_x, counts)
    loss = _losses(node, cut[~has_row], share[~has_row])

    # Only the stations in a row need columns: the others simply take their cheapest level.
    capped = np.isfinite(node.problem.cap_kw)
    columns = (
        allowed & (capped | np.isin(np.arange(len(loss)), cuts.station[cut[has_row]]))[:, None]
    )
    cap_price = 0.0
    if columns.any():
        weight, sizes = cuts.weight[heaviest[has_x]], counts[has_x]
        scale = max(float(share.max(initial=0.0)), 1e-300)
        program = _program(node, columns, cut[has_row], sizes, weight / scale, loss / scale)
        if (prices := row_duals(program, _ITERATIONS)) is not None:
            prices = np.abs(prices) * scale
            share[has_row] = _within_weights(prices[: sizes.sum()], sizes, weight)
            cap_price = float(prices[-1]) / _cap_unit(node) if capped else 0.0
        loss += _losses(node, cut[has_row], share[has_row])

    loss = np.where(allowed, loss + cap_price * node.network.power_kw, np.inf)
    least = loss.min(axis=1, keepdims=True)
    value = node.reach - least.sum() + (cap_price * node.problem.cap_kw if capped else 0.0)
    return LpBound(float(value), loss - least, cap_price)


def _runs(begin: Ints, lengths: Ints) -> Ints:
    """The ranges `begin[i]:begin[i] + lengths[i]`, end to end."""
    return np.repeat(begin - (np.cumsum(lengths) - lengths), lengths) + np.arange(lengths.sum())


def _losses(node: Node, cut: Ints, charge: Floats) -> Floats:
    cuts, (stations, levels) = node.cuts, node.cuts.loss.shape
    row, size = cuts.station[cut].astype(np.int64) * (levels + 1), stations * (levels + 1)
    steps = np.bincount(row + cuts.begin[cut], charge, size)
    steps = steps - np.bincount(row + cuts.end[cut], charge, size)
    return steps.reshape(stations, -1).cumsum(axis=1, dtype=float)[:, :-1]


def _within_weights(prices: Floats, sizes: Ints, weight: Floats) -> Floats:
    """Prices scaled so that no testpoint is charged more than its weight."""
    charged = np.bincount(np.repeat(np.arange(len(sizes)), sizes), prices, len(sizes))
    return prices * np.repeat(weight / np.maximum(charged, weight), sizes)


def _cap_unit(node: Node) -> float:
    return node.problem.cap_kw or 1.0


def _program(
    node: Node, columns: Bools, cut: Ints, sizes: Ints, weight: Floats, loss: Floats
) -> Program:
    cuts, y_count, x_count = node.cuts, int(columns.sum()), len(weight)
    column_of = np.cumsum(columns).reshape(columns.shape) - 1
    widths = (cuts.end[cut] - cuts.begin[cut]).astype(np.int64)
    row = np.concatenate([np.repeat(np.arange(len(cut)), widths), np.arange(len(cut))])
    forbidden = _runs(column_of[cuts.station[cut], cuts.begin[cut]], widths)
    column = np.concatenate([forbidden, y_count + np.repeat(np.arange(x_count), sizes)])
    width = y_count + x_count
    blocks = [at_most((np.ones(len(row)), (row, column)), np.ones(len(cut)), width)]

    stations, owner = np.unique(np.nonzero(columns)[0], return_inverse=True)
    every_y, ones = np.arange(y_count), np.ones(len(stations))
    blocks.append(at_most((np.ones(y_count), (owner, every_y)), ones, width)._replace(lower=ones))
    if np.isfinite(node.problem.cap_kw):
        erp, cap = node.network.power_kw[columns], np.array([node.problem.cap_kw])
        blocks.append(
            at_most((erp / _cap_unit(node), (0 * every_y, every_y)), cap / _cap_unit(node), width)
        )
    # x has no bounds of its own, so the prices of its rows add up to its whole weight.
    return Program(
        objective=np.concatenate([-loss[columns], weight]),
        lower=np.concatenate([np.zeros(y_count), np.full(x_count, -np.inf)]),
        upper=np.full(width, np.inf),
        integer=np.zeros(width, np.bool_),
        rows=stacked(*blocks),
        reported=y_count,
    )
