"""Random fading. A random number is a hash of the seed, draw, testpoint and station.

So every plan meets the same numbers, however the draws are shared out, and none has to be stored.
"""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.compiled import inner_kernel
from dvbcore.model.uncertainty import Uncertainty

# A factor is looked up among 2 ** TABLE_BITS equally likely ones, so a probability is out by
# 1 / 65,536 at most.
TABLE_BITS = 16
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_SHIFT = np.uint64(64 - TABLE_BITS)


class DrawSettings(NamedTuple):
    """The draws with these `numbers`. With no `factors`, signals are drawn into the `bands`."""

    seed: int
    numbers: range
    factors: Floats
    bands: Uncertainty


@inner_kernel
def hashed(key: np.uint64, counter: int) -> np.uint64:
    """Output number `counter` of the SplitMix64 generator that starts at `key`."""
    x = key + _GOLDEN * np.uint64(counter + 1)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@inner_kernel
def draw_key(seed: int, testpoint: int, draw: int) -> np.uint64:
    return hashed(hashed(hashed(np.uint64(seed), 0), testpoint), draw)


@inner_kernel
def fade(factors: Floats, key: np.uint64, station: int) -> float:
    """What one station's signal is multiplied by in the draw with this key."""
    return factors[hashed(key, station) >> _SHIFT]
