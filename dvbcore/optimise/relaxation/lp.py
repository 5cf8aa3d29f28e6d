"""The linear relaxation of the power-indexed model, with single-station cuts as its rows.

    maximise Σ r_t x_t   where   x_t + Σ_(l in the cut) y_sl ≤ 1 for each cut,  Σ_l y_sl = 1

HiGHS solves it here for one node; `dual_ascent` comes close for many at once. To keep it small,
only the heaviest testpoints with several cuts get an x. Any other shares its weight equally among
its cuts, which is exact for one cut and a relaxation for more.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.optimise.highs.adapter import row_duals
from dvbcore.optimise.highs.program import Program, Rows
from dvbcore.optimise.relaxation.nodes import Nodes, Relaxation

MOST_ROWS = 1_000
_ITERATIONS = 20_000


class LpBound(NamedTuple):
    """`value` is a valid bound, for it is summed from dual prices and not taken on trust.

    `reduced_cost[s, l]` is the least that it falls by when that level is fixed.
    """

    value: float
    reduced_cost: Floats


def solve_lp(relaxation: Relaxation, node: Nodes) -> LpBound:
    problem, (cuts, _) = relaxation.problem, relaxation.cuts(node)
    weight, levels = relaxation.objective.weight, np.arange(problem.power_kw.shape[1])
    testpoint, station, begin, end = (each[0, : cuts.number[0]].astype(int) for each in cuts[2:])
    allowed = (levels >= node.low.T) & (levels <= node.high.T)
    cut, level = np.nonzero((begin[:, None] <= levels) & (levels < end[:, None]))
    entries = np.ones(len(cut)), (cut, station[cut] * len(levels) + level)
    in_cut = sparse.csr_array(entries, shape=(len(station), allowed.size))

    counts = np.bincount(testpoint, minlength=len(weight))
    charge, cap_price = weight[testpoint] / counts[testpoint], 0.0
    several = np.argsort(-weight * (counts > 1), kind="stable")[: (counts > 1).sum()]
    has_row = np.isin(testpoint, several[np.cumsum(counts[several]) <= MOST_ROWS])
    capped, scale = np.isfinite(problem.cap_kw), float(charge.max(initial=0.0))
    if scale and (has_row.any() or capped):
        owners, owner = np.unique(testpoint[has_row], return_inverse=True)
        objective = np.concatenate([-(charge * ~has_row) @ in_cut, weight[owners]]) / scale
        cap_row = problem.power_kw / (problem.cap_kw or 1.0)
        program = _program(in_cut[has_row], owner, allowed, cap_row, objective)
        if (duals := row_duals(program, _ITERATIONS)) is not None:
            duals = np.abs(duals) * scale
            # No testpoint may be charged more than its weight.
            charged = np.maximum(np.bincount(owner, duals[: len(owner)]), weight[owners])
            charge[has_row] = duals[: len(owner)] * (weight[owners] / charged)[owner]
            cap_price = float(duals[-1]) / (problem.cap_kw or 1.0)

    loss = (charge @ in_cut).reshape(allowed.shape) + cap_price * problem.power_kw
    loss = np.where(allowed, loss, np.inf)
    least = loss.min(axis=1, keepdims=True)
    spare = cap_price * problem.cap_kw * (1 + 2e-9) if capped else 0.0
    return LpBound(float(weight @ ~cuts.lost[:, 0] - least.sum() + spare), loss - least)


def _program(
    in_cut: sparse.csr_array, owner: Ints, allowed: Bools, cap_row: Floats, objective: Floats
) -> Program:
    """The columns are each y and then each x. The rows are the cuts, (11), and the cap."""
    (stations, levels), cuts, x_count = allowed.shape, len(owner), len(objective) - allowed.size
    has_x = sparse.csr_array((np.ones(cuts), (np.arange(cuts), owner)), shape=(cuts, x_count))
    one_level = sparse.kron(sparse.eye_array(stations), np.ones((1, levels)))
    blocks = [[in_cut, has_x], [one_level, None], [sparse.csr_array(cap_row.reshape(1, -1)), None]]
    lower = np.concatenate([np.full(cuts, -np.inf), np.ones(stations), [-np.inf]])
    # x has no bounds of its own, so the prices of its rows add up to its whole weight.
    return Program(
        objective=objective,
        lower=np.concatenate([np.zeros(allowed.size), np.full(x_count, -np.inf)]),
        upper=np.concatenate([np.where(allowed.ravel(), np.inf, 0.0), np.full(x_count, np.inf)]),
        integer=np.zeros(len(objective), np.bool_),
        rows=Rows(sparse.block_array(blocks, format="csr"), lower, np.ones(len(lower))),
        reported=0,
    )
