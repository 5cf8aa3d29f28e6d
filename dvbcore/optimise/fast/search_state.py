"""One solution being worked on by one thread."""

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.model.geometry import distance_km
from dvbcore.optimise.fast.penalties import Weights
from dvbcore.optimise.fast.surrogate import Solution, Surrogate


class SearchState:
    """It has its own random numbers. Stages move only the stations that are `allowed` to change
    and are not `held`, and return early once another thread sets `halt[0]`.

    `to_shape` marks the stations whose pattern the next climb should start.
    """

    def __init__(
        self,
        surrogate: Surrogate,
        solution: Solution,
        weights: Weights,
        rng: np.random.Generator,
        halt: Bools,
    ) -> None:
        self.surrogate, self.problem, self.ranges = surrogate, surrogate.problem, surrogate.ranges
        self.weights, self.rng, self.halt = weights, rng, halt
        self.levels, self.delay_us, self.patterns = solution.copy()
        self.held, self.to_shape = np.zeros((2, len(self.levels)), np.bool_)
        self.allowed = ~self.problem.foreign if self.problem.most_changes is None else self.changed

    @property
    def solution(self) -> Solution:
        return Solution(self.levels, self.delay_us, self.patterns)

    @property
    def movable(self) -> Bools:
        return self.allowed & ~self.held

    @property
    def changed(self) -> Bools:
        start = self.surrogate.start
        reshaped = (self.patterns != start.patterns).any(axis=1)
        return (
            self.forced
            | (self.levels != start.levels)
            | (self.delay_us != start.delay_us)
            | reshaped
        )

    @property
    def forced(self) -> Bools:
        """The stations that the limits do not let stay as they were."""
        return self.problem.erp_kw(self.problem.start_levels) != self.problem.start.erp_kw

    def revert(self, stations: Ints | Bools) -> None:
        """Put stations back as they are in the start plan."""
        for part, start in zip(self.solution, self.surrogate.start, strict=True):
            part[stations] = start[stations]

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
        return self.draw_among(self.surrogate.influence + 1e-9, count)

    def draw_among(self, chance: Floats, count: int) -> Ints:
        """Up to `count` different stations, of those whose chance is over 0."""
        count = min(count, int(np.count_nonzero(chance > 0)))
        if count <= 0:
            return np.zeros(0, np.int64)
        return self.rng.choice(len(chance), count, replace=False, p=chance / chance.sum())

    def near(self, station: int, share: float) -> Bools:
        """The `share` of all stations that lie nearest to one."""
        lat, lon = (self.problem.instance.stations[name].to_numpy() for name in ("lat", "lon"))
        away_km = distance_km(lat, lon, lat[station], lon[station])
        return away_km <= np.quantile(away_km, share)
