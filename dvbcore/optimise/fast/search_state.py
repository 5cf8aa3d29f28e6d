"""A plan under construction, and the three kernels that work on it."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage.paper.adversary import scratch_for
from dvbcore.coverage.paper.timed_links import sortable_copy
from dvbcore.model.geometry import distance_km
from dvbcore.optimise.fast.paper.anneal import anneal
from dvbcore.optimise.fast.paper.anneal_delays import Delays, retime
from dvbcore.optimise.fast.paper.annealing import Cooling, tally_for
from dvbcore.optimise.fast.paper.climb import Climb, climb
from dvbcore.optimise.fast.paper.surrogate import Guide

# In the climb, a station this far (in log units) under its lowest power stands for off.
_OFF_BELOW = 2.0
COLD = 1e-6


class Draft(NamedTuple):
    levels: Ints
    delay_us: Floats


class Bench:
    """One draft being worked on, with its own random numbers and working space.

    The kernels leave `held` stations alone, and return early once another thread sets `halt[0]`.
    """

    def __init__(self, guide: Guide, rng: np.random.Generator, halt: Bools, draft: Draft) -> None:
        self.guide, self.problem, self.rng, self._halt = guide, guide.problem, rng, halt
        self.levels, self.delay_us = draft.levels.copy(), draft.delay_us.copy()
        self.held = np.zeros(len(self.levels), np.bool_)
        self._work = scratch_for(self.problem.profile)
        self._tally = tally_for(len(guide.weight))

    def between(self, least: float, most: float) -> float:
        """A random number, even on a log scale."""
        return float(least * (most / least) ** self.rng.random())

    def strong_stations(self, count: int) -> Ints:
        chance = self.guide.influence + 1e-9
        count = min(count, len(chance))
        return self.rng.choice(len(chance), count, replace=False, p=chance / chance.sum())

    def near(self, station: int, share: float) -> Bools:
        """The `share` of all stations that lie nearest to one."""
        lat, lon = (self.problem.instance.stations[name].to_numpy() for name in ("lat", "lon"))
        away_km = distance_km(lat, lon, lat[station], lon[station])
        return away_km <= np.quantile(away_km, share)

    def any_delays(self, count: int) -> Floats:
        return self.rng.choice(self.delay_grid, count)

    @property
    def delay_grid(self) -> Floats:
        assert self.problem.delay_choices is not None
        return self.problem.delay_choices

    def climb(self, steps: int, width: float, stride: float) -> None:
        problem, guide, choices = self.problem, self.guide, self.guide.choices
        # Climbing pays best where many stations are alike, and takes more steps there.
        steps = int(steps * np.clip(guide.rivals / 20, 1, 4))
        log_power = np.log(np.maximum(problem.power_kw, 1e-30))
        log_power[:, 0] = log_power[:, 1] - _OFF_BELOW
        stations = np.arange(len(self.levels))
        log_kw = log_power[stations, self.levels]
        floor = log_power[stations, np.where(self.held, self.levels, choices.lowest)]
        ceiling = log_power[stations, np.where(self.held, self.levels, choices.highest)]
        schedule = Climb(
            steps, width, min(width, 0.15), stride, stride / 10, guide.target, problem.cap_kw
        )
        links, shares = guide.layout_for(self.delay_us).links, guide.cumulative_share
        climb(links, shares, log_kw, floor, ceiling, schedule, self._work, self._seed(), self._halt)
        rounded = np.minimum(problem.nearest_levels(np.exp(log_kw)), choices.highest)
        self.levels = np.where(self.held, self.levels, rounded)

    def anneal(self, sweeps: int, heat: float) -> None:
        """Cool from a temperature of `heat` times the population."""
        problem, guide = self.problem, self.guide
        links, _, by_station = guide.layout_for(self.delay_us)
        movable = np.flatnonzero(~self.held & (guide.choices.lowest < guide.choices.highest))
        anneal(
            *(links, by_station, guide.weight, guide.choices, problem.profile, problem.delta),
            *(self.levels, movable, self._cooling(sweeps, heat), self._work, self._tally),
            *(self._seed(), self._halt),
        )

    def retime(self, sweeps: int, heat: float) -> None:
        problem, guide = self.problem, self.guide
        links, timing = sortable_copy(guide.layout.links, guide.layout.timing)
        delays = Delays(self.delay_grid, problem.delay_us.copy(), problem.site)
        movable = np.flatnonzero(~self.held & (guide.choices.highest > 0))
        retime(
            *(links, timing, guide.layout.by_station, guide.weight, guide.choices, delays),
            *(problem.profile, problem.delta, self.levels, self.delay_us, movable),
            *(self._cooling(sweeps, heat), self._work, self._tally, self._seed(), self._halt),
        )

    def _cooling(self, sweeps: int, heat: float) -> Cooling:
        people = self.problem.instance.total_population
        price = self.between(0.01, 1) * people / max(self.problem.cap_kw, 1e-9)
        return Cooling(sweeps, heat * people, COLD * people, price)

    def _seed(self) -> int:
        return int(self.rng.integers(2**31))
