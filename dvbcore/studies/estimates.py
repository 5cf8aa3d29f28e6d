"""Estimates from random draws, each with a 95 % confidence interval."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from dvbcore.arrays import Floats

_TAIL = 0.025


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    def scaled(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, *sorted((self.low * factor, self.high * factor)))

    def interval(self, style: str) -> str:
        return f"{self.low:{style}} to {self.high:{style}}".replace("-", "−")


def mean_of(values: Floats, floor: float, ceiling: float) -> Estimate:
    """Student's interval, within what is possible. Differences give a paired comparison."""
    mean, count = float(values.mean()), len(values)
    if count < 2:
        return Estimate(mean, floor, ceiling)
    half = float(special.stdtrit(count - 1, 1 - _TAIL) * values.std(ddof=1) / np.sqrt(count))
    return Estimate(mean, max(mean - half, floor), min(mean + half, ceiling))


def quantile_of(values: Floats, share: float, floor: float, ceiling: float) -> Estimate:
    """An interval between two order statistics, or to what is possible if the draws are few."""
    ordered = np.concatenate([[floor], np.sort(values), [ceiling]])
    at_most = special.bdtr(np.arange(len(values) + 1), len(values), share)
    low, high = np.searchsorted(at_most, [_TAIL, 1 - _TAIL])
    return Estimate(
        float(np.quantile(values, share)), float(ordered[low]), float(ordered[high + 1])
    )


def share_interval(hits: ArrayLike, trials: int) -> tuple[Floats, Floats]:
    """Wilson's interval for each share `hits / trials`."""
    share, z = np.asarray(hits) / trials, special.ndtri(1 - _TAIL)
    centre = share + z**2 / (2 * trials)
    half = z * np.sqrt(share * (1 - share) / trials + z**2 / (4 * trials**2))
    low, high = np.clip(np.array([centre - half, centre + half]) / (1 + z**2 / trials), 0, 1)
    return low, high


def share_of(hits: int, trials: int) -> Estimate:
    low, high = share_interval(hits, trials)
    return Estimate(hits / trials, float(low), float(high))
