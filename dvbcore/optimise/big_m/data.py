"""The numbers that the paper's models are written from."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints


class Window(NamedTuple):
    """One (testpoint, server) pair. `signal` is over the noise, at each station's `unit_kw`."""

    stations: list[int]
    signal: Floats
    first: int
    last: int
    big_m: float


@dataclass(frozen=True, eq=False)
class BigMData:
    """Level l of station s emits `shares[s, l] * unit_kw[s]`.

    Band k takes `band_counts[k]` signals, and multiplies them by `useful[k]` or `interfering[k]`.
    """

    windows: dict[tuple[int, int], Window]
    population: Floats
    must_cover: Bools
    unit_kw: Floats
    shares: Floats
    lowest: Ints
    highest: Ints
    cap_kw: float
    indexed: bool
    delta: float
    robust: bool
    band_counts: list[int]
    useful: Floats
    interfering: Floats

    @property
    def coefficients(self) -> int:
        """About how many the model has."""
        signals = sum(len(window.stations) for window in self.windows.values())
        return signals * (2 + 3 * len(self.band_counts) if self.robust else 1)

    def levels(self, s: int) -> range:
        return range(self.lowest[s], self.highest[s] + 1)

    def share_range(self, s: int) -> tuple[float, float]:
        return float(self.shares[s, self.lowest[s]]), float(self.shares[s, self.highest[s]])

    def weights(self, window: Window) -> Floats:
        """What each signal adds to the nominal margin, for each unit of power."""
        weights = -self.delta * window.signal
        weights[window.first : window.last] = window.signal[window.first : window.last]
        return weights

    def harms(self, window: Window) -> Floats:
        """What each signal takes from the margin in each band, for each unit of power."""
        weights = self.weights(window)[:, None]
        return weights * (1 - np.where(weights > 0, self.useful, self.interfering))
