"""A quick estimate of a margin under the broadcast rule, from four sums that are easy to update.

A sum of log-normal signals is known by the sum of their medians, and by how much the strongest
dominate: the sum of the squares over the square of the sum, its concentration. Tables give its
mean and variance, worked out by the rule's own sums for signals that fall off geometrically.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.compiled import inner_kernel, vectorised
from dvbcore.coverage.broadcast.kernels import Receiver, Signals
from dvbcore.coverage.broadcast.log_normal import SumTable, add, sum_table, total

_CONCENTRATIONS = 64
_MOST_SIGNALS = 200
# Under the first log, interference is lost in the noise; over the last, the noise is lost in it.
_FIRST_LOG, _LAST_LOG, _LOG_STEP = -9.0, 12.0, 0.25
_TINY = 1e-30


class Sums(NamedTuple):
    """The medians in one window, and their squares, added up."""

    useful: float
    useful_square: float
    interfering: float
    interfering_square: float


class Estimator(NamedTuple):
    """Both tables end in a mean and a variance. `useful` is for a sum of 1, by concentration.
    `other` is for interference and noise, by the log of the sum and by concentration."""

    useful: Floats
    other: Floats
    log_delta: float
    deviations: float


def estimator_for(receiver: Receiver, spread_db: float) -> Estimator:
    return Estimator(*_tables(spread_db), receiver.log_delta, receiver.deviations)


@lru_cache(maxsize=8)
def _tables(spread_db: float) -> tuple[Floats, Floats]:
    logs = int((_LAST_LOG - _FIRST_LOG) / _LOG_STEP) + 2
    useful, other = np.empty((_CONCENTRATIONS + 2, 2)), np.empty((logs, _CONCENTRATIONS + 2, 2))
    _fill(sum_table(spread_db), useful, other, np.empty(_MOST_SIGNALS))
    return useful, other


@inner_kernel
def _fill(table: SumTable, useful: Floats, other: Floats, medians: Floats) -> None:
    for column in range(len(useful)):
        concentration = min(1.0, column / _CONCENTRATIONS)
        ratio, everything = (1 - concentration) / (1 + concentration), 0.0
        for j in range(len(medians)):
            medians[j] = medians[j - 1] * ratio if j else 1.0
            everything += medians[j]
        mean, variance = total(table, medians[:], 0.0, True)
        useful[column, 0], useful[column, 1] = mean - np.log(everything), variance
        for row in range(len(other)):
            log_sum = useful[column, 0] + _FIRST_LOG + row * _LOG_STEP
            found = add(table, (0.0, 0.0), (log_sum, variance), True)
            other[row, column, 0], other[row, column, 1] = found


@vectorised
def window_sums(work: Signals, count: int) -> Sums:
    """For the window that the signals were last split by."""
    useful = useful_square = interfering = interfering_square = 0.0
    for j in range(np.uint64(count)):
        useful += work.helps[j]
        useful_square += work.helps[j] * work.helps[j]
        interfering += work.harms[j]
        interfering_square += work.harms[j] * work.harms[j]
    return Sums(useful, useful_square, interfering, interfering_square)


@vectorised
def with_signal(sums: Sums, helps: float, harms: float, sign: float) -> Sums:
    """With one signal added (sign 1) or taken out (sign -1)."""
    return Sums(
        max(0.0, sums.useful + sign * helps),
        max(0.0, sums.useful_square + sign * helps * helps),
        max(0.0, sums.interfering + sign * harms),
        max(0.0, sums.interfering_square + sign * harms * harms),
    )


@vectorised
def margin_and_slopes(estimator: Estimator, sums: Sums) -> tuple[float, Sums]:
    """The margin in nepers, and its slope in the log of one signal: so much for each unit of what
    that signal adds to each of the four sums."""
    useful, interfering = sums.useful + _TINY, sums.interfering + _TINY
    per_useful, per_other = 1.0 / useful, 1.0 / interfering
    q = min(1.0, sums.useful_square * per_useful * per_useful)
    r = min(1.0, sums.interfering_square * per_other * per_other)
    at = np.uint32(min(q * _CONCENTRATIONS, _CONCENTRATIONS - 1))
    part, table = q * _CONCENTRATIONS - at, estimator.useful
    mean_by_q, variance_by_q = table[at + 1, 0] - table[at, 0], table[at + 1, 1] - table[at, 1]
    mean, variance = table[at, 0] + part * mean_by_q, table[at, 1] + part * variance_by_q

    log_sum, table = max(np.log(interfering), _FIRST_LOG), estimator.other
    x = (min(log_sum, _LAST_LOG) - _FIRST_LOG) * (1 / _LOG_STEP)
    row, at = np.uint32(x), np.uint32(min(r * _CONCENTRATIONS, _CONCENTRATIONS - 1))
    down, across = x - row, r * _CONCENTRATIONS - at
    mean_by_x = table[row + 1, at, 0] - table[row, at, 0]
    mean_by_r = table[row, at + 1, 0] - table[row, at, 0]
    variance_by_x = table[row + 1, at, 1] - table[row, at, 1]
    variance_by_r = table[row, at + 1, 1] - table[row, at, 1]
    mean -= table[row, at, 0] + down * mean_by_x + across * mean_by_r
    variance += table[row, at, 1] + down * variance_by_x + across * variance_by_r

    spread = np.sqrt(max(variance, _TINY))
    margin = np.log(useful) + mean - max(0.0, log_sum - _LAST_LOG)
    margin -= estimator.log_delta + estimator.deviations * spread
    by_variance = estimator.deviations / (2 * spread)
    by_q = (mean_by_q - by_variance * variance_by_q) * _CONCENTRATIONS
    by_r = -(mean_by_r + by_variance * variance_by_r) * _CONCENTRATIONS
    by_x = -(mean_by_x + by_variance * variance_by_x) * (1 / _LOG_STEP)
    return margin, Sums(
        (1 - 2 * q * by_q) * per_useful,
        2 * by_q * per_useful * per_useful,
        (by_x - 2 * r * by_r) * per_other,
        2 * by_r * per_other * per_other,
    )
