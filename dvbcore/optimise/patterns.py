"""The antenna patterns that the search may choose: those that an antenna maker can build."""

from collections.abc import Sequence

import numpy as np

from dvbcore.arrays import Floats, Ints

SECTORS = 12
DEEPEST_DB = 15
STEEPEST_DB = 6  # between neighbouring sectors


def is_buildable(pattern_db: Sequence[float]) -> bool:
    """Twelve values in whole dB, at least one of them 0, within the limits of depth and slope."""
    values = np.array(pattern_db)
    return len(values) == SECTORS and np.array_equal(values, nearest_buildable(values[None])[0])


def nearest_buildable(patterns_db: Floats) -> Ints:
    """Each row rounded, with any notch that is too deep or too steep made shallower."""
    whole = np.round(patterns_db - patterns_db.min(axis=1, keepdims=True)).astype(np.int64)
    apart = np.abs(np.arange(SECTORS)[:, None] - np.arange(SECTORS))
    allowed = whole[:, None, :] + STEEPEST_DB * np.minimum(apart, SECTORS - apart)
    return np.minimum(allowed.min(axis=2), DEEPEST_DB)
