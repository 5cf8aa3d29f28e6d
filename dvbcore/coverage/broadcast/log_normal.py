"""Sums of log-normal signals, by Schwartz and Yeh's method. Means and variances are of the logs."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import NEPERS_PER_DB, Floats
from dvbcore.compiled import inlined, kernel, subroutine

_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(32)
_WEIGHTS = _WEIGHTS / _WEIGHTS.sum()
# With these steps, interpolation moves a margin by about 1e-4.
_GAP_STEP, _VARIANCE_STEPS = 0.04, 48
# A signal whose mean power is this far under another's adds nothing to it.
_NEGLIGIBLE_GAP = 16.0
# For Shell's sort, which needs no memory: Ciura's sequence.
_SORT_GAPS = (701, 301, 132, 57, 23, 10, 4, 1)


class SumTable(NamedTuple):
    """The three integrals of `_integrals`, by the variance of a gap and by the gap.

    `variance` is each signal's. Signals under `weak` times the strongest may be added as one.
    """

    integrals: Floats
    variance: float
    weak: float


@lru_cache(maxsize=8)
def sum_table(spread_db: float) -> SumTable:
    # The floor lets a spread of 0 give probabilities of 0 and 1 by the same arithmetic.
    variance = max(NEPERS_PER_DB * spread_db, 1e-6) ** 2
    gaps = int((_NEGLIGIBLE_GAP + variance) / _GAP_STEP)
    integrals = np.empty((_VARIANCE_STEPS + 2, gaps, 3), np.float32)
    _fill(integrals, 2 * variance / _VARIANCE_STEPS)
    # Adding them as one is right to the second order, whose terms grow with the spread.
    return SumTable(integrals, variance, min(3e-3, 0.2 * float(np.exp(-3 * variance))))


@kernel
def _fill(integrals: Floats, variance_step: float) -> None:
    for row in range(integrals.shape[0]):
        for column in range(integrals.shape[1]):
            found = _integrals(column * _GAP_STEP, row * variance_step)
            for k in range(3):
                integrals[row, column, k] = found[k]


@subroutine
def _integrals(gap: float, variance: float) -> tuple[float, float, float]:
    """For g = ln(1 + e^D), where D is normal with mean -gap: g's mean, variance and mean slope."""
    spread = np.sqrt(variance)
    mean = square = slope = 0.0
    for k in range(len(_NODES)):
        ratio = np.exp(spread * _NODES[k] - gap)
        gain = np.log1p(ratio)
        mean += _WEIGHTS[k] * gain
        square += _WEIGHTS[k] * gain * gain
        slope += _WEIGHTS[k] * ratio / (1.0 + ratio)
    return mean, square - mean * mean, slope


@inlined
def _looked_up(table: SumTable, gap: float, variance: float) -> tuple[float, float, float]:
    values, x = table.integrals, gap * (1 / _GAP_STEP)
    if x >= values.shape[1] - 1:
        return 0.0, 0.0, 0.0
    y = min(variance * (_VARIANCE_STEPS / 2 / table.variance), _VARIANCE_STEPS)
    column, row = np.uint32(x), np.uint32(y)
    x, y = x - column, y - row
    a, b, c, d = (1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y
    p, q, r, s = (
        values[row, column],
        values[row, column + 1],
        values[row + 1, column],
        values[row + 1, column + 1],
    )
    return (
        a * p[0] + b * q[0] + c * r[0] + d * s[0],
        a * p[1] + b * q[1] + c * r[1] + d * s[1],
        a * p[2] + b * q[2] + c * r[2] + d * s[2],
    )


@inlined
def add(
    table: SumTable, one: tuple[float, float], other: tuple[float, float], by_table: bool
) -> tuple[float, float]:
    """The sum of two independent signals, each a mean and a variance."""
    (mean, variance), (less, its_variance) = (one, other) if one[0] >= other[0] else (other, one)
    if by_table:
        gain, spread, slope = _looked_up(table, mean - less, variance + its_variance)
    else:
        gain, spread, slope = _integrals(mean - less, variance + its_variance)
    return mean + gain, max(0.0, variance + spread - 2 * variance * slope)


@subroutine
def total(
    table: SumTable, medians: Floats, lump_below: float, by_table: bool
) -> tuple[float, float]:
    """The sum of signals, strongest first; those under `lump_below` come last, as one signal with
    their first two moments. Reorders `medians`. With no signal, the mean is minus infinity."""
    count, weak, weak_square = 0, 0.0, 0.0
    for median in medians:
        if median > lump_below:
            medians[count] = median
            count += 1
        else:
            weak += median
            weak_square += median * median
    _sort_falling(medians, count)
    found = (np.log(medians[0]), table.variance) if count else (-np.inf, 0.0)
    for j in range(1, count):
        found = add(table, found, (np.log(medians[j]), table.variance), by_table)
    if weak_square > 0:
        variance = np.log1p(np.expm1(table.variance) * weak_square / weak**2)
        lump = (np.log(weak) + (table.variance - variance) / 2, variance)
        found = add(table, found, lump, by_table) if count else lump
    return found


@subroutine
def _sort_falling(values: Floats, count: int) -> None:
    for gap in _SORT_GAPS:
        if gap == 1 or 4 * gap < count:
            for j in range(gap, count):
                value, at = values[j], j
                while at >= gap and values[at - gap] < value:
                    values[at] = values[at - gap]
                    at -= gap
                values[at] = value
