"""One solution being worked on by one thread."""

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.model.geometry import distance_km
from dvbcore.optimise.fast.surrogate import Solution, Surrogate


class SearchState:
    """It has its own random numbers. Stages leave the `held` stations alone, and return early once
    another thread sets `halt[0]`."""

    def __init__(
        self, surrogate: Surrogate, rng: np.random.Generator, halt: Bools, solution: Solution
    ) -> None:
        self.surrogate, self.problem, self.ranges = surrogate, surrogate.problem, surrogate.ranges
        self.rng, self.halt = rng, halt
        self.levels, self.delay_us = solution.levels.copy(), solution.delay_us.copy()
        self.held = np.zeros(len(self.levels), np.bool_)

    @property
    def solution(self) -> Solution:
        return Solution(self.levels, self.delay_us)

    @property
    def delay_grid(self) -> Floats:
        choices = self.problem.delay_choices
        return np.zeros(0) if choices is None else choices

    def seed(self) -> int:
        """For a kernel's own generator."""
        return int(self.rng.integers(2**31))

    def any_station(self) -> int:
        return int(self.rng.integers(len(self.levels)))

    def strong_stations(self, count: int) -> Ints:
        """Drawn by their influence."""
        chance = self.surrogate.influence + 1e-9
        count = min(count, len(chance))
        return self.rng.choice(len(chance), count, replace=False, p=chance / chance.sum())

    def near(self, station: int, share: float) -> Bools:
        """The `share` of all stations that lie nearest to one."""
        lat, lon = (self.problem.instance.stations[name].to_numpy() for name in ("lat", "lon"))
        away_km = distance_km(lat, lon, lat[station], lon[station])
        return away_km <= np.quantile(away_km, share)
