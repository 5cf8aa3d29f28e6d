"""The stages of local search that a move is made of, each with its settings."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from dvbcore.arrays import NEPERS_PER_DB, Bools, Floats
from dvbcore.optimise.fast.annealing import Annealing, Cooling, Delays
from dvbcore.optimise.fast.ascent import Ascent, Schedule, Shaping, variables
from dvbcore.optimise.fast.search_state import SearchState
from dvbcore.optimise.patterns import DEEPEST_DB, SECTORS, nearest_buildable


class LogUniform(NamedTuple):
    """A setting that is drawn anew each time, because no one value suits every network."""

    least: float
    most: float


Setting = float | LogUniform


def drawn(setting: Setting, rng: np.random.Generator) -> float:
    if isinstance(setting, LogUniform):
        return float(setting.least * (setting.most / setting.least) ** rng.random())
    return setting


class Stage(Protocol):
    def apply(self, state: SearchState) -> None: ...


@dataclass(frozen=True, kw_only=True)
class Climb:
    """Gradient ascent, then rounding to the nearest levels. `Schedule` has the units.

    With `patterns`, the antenna patterns move too; with no `levels`, only they do.
    """

    steps: Setting
    width: Setting
    step_size: Setting
    chance: float = 1.0
    levels: bool = True
    patterns: bool = False
    # It ends on a sigmoid of 0.65 dB: any sharper, and too few testpoints would have a slope.
    last_width: float = 0.15
    step_size_fall: float = 10
    # A station this far (in log units) under its lowest power stands for off. Where many are
    # alike it is further, so that all those that are off still add up to little.
    off_below: float = 2.0
    off_below_growth: float = 1.3
    # Where many stations are alike there are many poor local optima, and large first steps jump
    # out of them. So the steps grow in number and in size with the count of stations that matter.
    usual_stations: float = 20
    most_steps_factor: float = 2
    most_size_factor: float = 6
    size_growth: tuple[float, float] = (0.5, 1.1)  # the range of the factor's exponent
    # Each pattern that moves slows every step, so a climb takes no more than this many.
    most_patterns: int = 16

    def apply(self, state: SearchState) -> None:
        if self.chance < 1 and state.rng.random() >= self.chance:
            return
        problem, ranges, shaping = state.problem, state.ranges, self._shaping(state)
        if not self.levels and not len(shaping.stations):
            return
        schedule, movable = self._schedule(state), state.movable & self.levels
        log_power = np.log(np.maximum(problem.power_kw, 1e-30))
        further = self.off_below_growth * np.log(max(1.0, self._crowding(state)))
        log_power[:, 0] = log_power[:, 1] - self.off_below - further
        stations = np.arange(len(state.levels))
        log_kw = variables(
            log_power[stations, state.levels],
            log_power[stations, np.where(movable, ranges.lowest, state.levels)],
            log_power[stations, np.where(movable, ranges.highest, state.levels)],
        )
        ascent = Ascent(
            schedule,
            log_kw,
            shaping,
            np.zeros(len(stations)),
            problem.cap_kw,
            state.weights.cumulative_share,
            state.seed(),
            state.halt,
        )
        state.surrogate.climb(state.solution, ascent)
        rounded = np.minimum(problem.nearest_levels(np.exp(log_kw.value)), ranges.highest)
        state.levels = np.where(movable, rounded, state.levels)
        patterns_db = -shaping.log_gain.value.reshape(-1, SECTORS) / NEPERS_PER_DB
        state.patterns[shaping.stations] = nearest_buildable(patterns_db)
        state.to_shape[shaping.stations] = False

    def _shaping(self, state: SearchState) -> Shaping:
        stations, surrogate = np.zeros(0, np.int64), state.surrogate
        if self.patterns:
            shaped = (state.patterns.any(axis=1) | state.to_shape) & state.allowed
            first = state.rng.random(len(shaped)) - state.to_shape - 2 * shaped
            stations = np.argsort(first)[: min(shaped.sum(), self.most_patterns)]
        row = np.full(len(state.levels), -1)
        row[stations] = np.arange(len(stations))
        sector = np.empty((len(stations), len(surrogate.wanted)), np.float32)
        for s in stations:
            sector[row[s]] = surrogate.bearing_deg(s) * SECTORS / 360
        log_gain = -NEPERS_PER_DB * state.patterns[stations].ravel()
        deepest = np.full(len(log_gain), -NEPERS_PER_DB * DEEPEST_DB)
        return Shaping(stations, row, sector, variables(log_gain, deepest, np.zeros(len(log_gain))))

    def _crowding(self, state: SearchState) -> float:
        stations = min(state.surrogate.effective_stations, float(state.allowed.sum()))
        return stations / self.usual_stations

    def _schedule(self, state: SearchState) -> Schedule:
        steps, width, size = (drawn(x, state.rng) for x in (self.steps, self.width, self.step_size))
        factor = self._crowding(state)
        steps = int(int(steps) * np.clip(factor, 1, self.most_steps_factor))
        first_size = size * np.clip(factor, 1, self.most_size_factor) ** state.rng.uniform(
            *self.size_growth
        )
        last_width, last_size = min(width, self.last_width), size / self.step_size_fall
        return Schedule(steps, width, last_width, float(first_size), last_size)


@dataclass(frozen=True, kw_only=True)
class Anneal:
    """Heat-bath annealing of levels. A temperature is the share of the people that a station's
    draw gives up easily."""

    sweeps: int
    temperature: Setting
    last_temperature: float = 1e-6
    # Under a cap: the first guess at what the whole cap's power is worth, as a share of the people.
    price: Setting = LogUniform(0.01, 1)  # noqa: RUF009

    def apply(self, state: SearchState) -> None:
        movable = state.movable & (state.ranges.lowest < state.ranges.highest)
        state.surrogate.anneal(state.solution, self.annealing(state, movable))

    def annealing(self, state: SearchState, movable: Bools) -> Annealing:
        problem, people = state.problem, state.problem.instance.total_population
        first = drawn(self.temperature, state.rng) * people
        price = drawn(self.price, state.rng) * people / max(problem.cap_kw, 1e-9)
        return Annealing(
            state.levels,
            state.delay_us,
            np.flatnonzero(movable),
            state.weights.annealing,
            state.ranges,
            Delays(state.delay_grid, problem.delay_us.copy(), problem.site),
            Cooling(self.sweeps, first, self.last_temperature * people, price),
            np.zeros((0, 0)),
            state.seed(),
            state.halt,
        )


@dataclass(frozen=True, kw_only=True)
class AnnealDelays(Anneal):
    """Heat-bath annealing of delays, with the levels free too. Nothing, if delays are fixed."""

    def apply(self, state: SearchState) -> None:
        if len(state.delay_grid):
            movable = state.movable & (state.ranges.highest > 0)
            state.surrogate.anneal_delays(state.solution, self.annealing(state, movable))


def level_scores(state: SearchState, stations: Bools) -> Floats:
    """Stations × levels: what setting each of these stations alone to each level would add."""
    scores, everyone = np.full(state.ranges.power_kw.shape, -np.inf), np.arange(len(stations))
    scores[everyone, state.levels] = 0.0
    annealing = Anneal(sweeps=1, temperature=1.0).annealing(state, stations)
    state.surrogate.anneal(state.solution, annealing._replace(scores=scores))
    return scores - scores[everyone, state.levels, None]
