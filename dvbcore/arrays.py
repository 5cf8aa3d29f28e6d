"""Short names for array types, and two small operations on arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

# What a dB is in the natural log of a power.
NEPERS_PER_DB = float(np.log(10) / 10)


def decibels(ratio: Floats) -> Floats:
    """Minus infinity for a ratio of 0."""
    with np.errstate(divide="ignore"):
        return 10 * np.log10(ratio)


def offsets(counts: Ints) -> Ints:
    """Where runs of these lengths start when laid end to end, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
