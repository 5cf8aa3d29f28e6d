"""The models of `model.py` as arrays for HiGHS. Pyomo would spend the solver's time and memory.

The columns are p, then y (every level of every station, if powers are indexed), then x, w and z.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dvbcore.arrays import Floats, Ints
from dvbcore.optimise.big_m.data import BigMData
from dvbcore.optimise.highs.program import Program, Rows, at_most, stacked


class _Terms(NamedTuple):
    """One for each signal of each window: what it adds to the nominal margin."""

    window: Ints
    station: Ints
    weight: Floats


class _Columns(NamedTuple):
    """Where each kind of variable begins, and where they end."""

    y: int
    x: int
    w: int
    z: int
    end: int


def level_columns(data: BigMData) -> Ints:
    """The column of each y, as stations × levels."""
    return len(data.unit_kw) + np.arange(data.shares.size).reshape(data.shares.shape)


def big_m_program(data: BigMData) -> Program:
    windows, stations = list(data.windows.values()), len(data.unit_kw)
    terms = _Terms(
        np.repeat(np.arange(len(windows)), [len(window.stations) for window in windows]),
        np.concatenate([np.zeros(0, int), *(window.stations for window in windows)]),
        np.concatenate([np.zeros(0), *map(data.weights, windows)]),
    )
    duals = (len(windows) * len(data.band_counts), len(terms.window)) if data.robust else (0, 0)
    sizes = (stations, data.shares.size * data.indexed, len(windows), *duals)
    at = _Columns(*np.cumsum(sizes).tolist())
    testpoint = np.array([t for t, _ in data.windows], dtype=int)
    rows = [_signal_to_interference(data, terms, at), _one_server(data, testpoint, at)]
    if data.robust:
        rows.append(_worst_case_duals(data, terms, at))
    if data.indexed:
        rows.append(_one_power_level(data, at))
    if np.isfinite(data.cap_kw):
        every = np.arange(stations)
        rows.append(at_most((data.unit_kw, (0 * every, every)), np.array([data.cap_kw]), at.end))

    objective, lower, upper = np.zeros(at.end), np.zeros(at.end), np.ones(at.end)
    objective[at.x : at.w] = data.population[testpoint]
    lower[:stations], upper[:stations] = np.transpose([*map(data.share_range, range(stations))])
    if data.indexed:
        levels = np.arange(data.shares.shape[1])
        allowed = (data.lowest[:, None] <= levels) & (levels <= data.highest[:, None])
        upper[level_columns(data)] = allowed
    lower[at.w : at.z], upper[at.w :] = -np.inf, np.inf
    integer = np.zeros(at.end, np.bool_)
    integer[at.y : at.w] = True
    return Program(objective, lower, upper, integer, stacked(*rows), reported=stations)


def _signal_to_interference(data: BigMData, terms: _Terms, at: _Columns) -> Rows:
    """(4), or (7) where there are bands."""
    big_m = np.array([window.big_m for window in data.windows.values()])
    every, bands = np.arange(len(big_m)), len(data.band_counts)
    parts = [(-terms.weight, terms.window, terms.station), (big_m, every, at.x + every)]
    if data.robust:
        counts = np.tile(data.band_counts, len(every))
        parts.append((counts, np.repeat(every, bands), np.arange(at.w, at.z)))
        parts.append((np.ones(len(terms.window)), terms.window, np.arange(at.z, at.end)))
    value, row, column = map(np.concatenate, zip(*parts, strict=True))
    return at_most((value, (row, column)), big_m - data.delta, at.end)


def _one_server(data: BigMData, testpoint: Ints, at: _Columns) -> Rows:
    """(5), as an equation where the testpoint must be covered."""
    served, row = np.unique(testpoint, return_inverse=True)
    entries = np.ones(len(row)), (row, np.arange(at.x, at.w))
    rows = at_most(entries, np.ones(len(served)), at.end)
    return rows._replace(lower=np.where(data.must_cover[served], 1.0, -np.inf))


def _worst_case_duals(data: BigMData, terms: _Terms, at: _Columns) -> Rows:
    """(8), corrected: `harm × p − w − z ≤ 0` for each signal and band."""
    bands, weight = len(data.band_counts), terms.weight[:, None]
    value = np.full((len(weight), bands, 3), -1.0)
    value[..., 0] = weight * (1 - np.where(weight > 0, data.useful, data.interfering))
    column = np.empty(value.shape, np.int32)
    column[..., 0] = terms.station[:, None]
    column[..., 1] = at.w + bands * terms.window[:, None] + np.arange(bands)
    column[..., 2] = np.arange(at.z, at.end)[:, None]
    count = len(weight) * bands
    entries = value.ravel(), column.ravel(), np.arange(0, value.size + 1, 3)
    matrix = sparse.csr_array(entries, shape=(count, at.end))
    matrix.eliminate_zeros()
    return Rows(matrix, np.full(count, -np.inf), np.zeros(count))


def _one_power_level(data: BigMData, at: _Columns) -> Rows:
    """(11), and the power that the chosen level gives."""
    stations, y = len(data.unit_kw), level_columns(data).ravel()
    every, owner = np.arange(stations), np.repeat(np.arange(stations), data.shares.shape[1])
    value = np.concatenate([np.ones(len(y)), data.shares.ravel(), -np.ones(stations)])
    row = np.concatenate([owner, stations + owner, stations + every])
    sides = np.repeat([1.0, 0.0], stations)
    rows = at_most((value, (row, np.concatenate([y, y, every]))), sides, at.end)
    return rows._replace(lower=sides)
