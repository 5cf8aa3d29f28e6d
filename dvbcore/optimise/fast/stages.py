"""The stages of local search that a move is made of, each with its settings."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from dvbcore.arrays import Bools
from dvbcore.optimise.fast.annealing import Annealing, Cooling, Delays
from dvbcore.optimise.fast.ascent import Ascent, Schedule, variables
from dvbcore.optimise.fast.search_state import SearchState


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
    """Gradient ascent, then rounding to the nearest levels. `Schedule` has the units."""

    steps: Setting
    width: Setting
    step_size: Setting
    chance: float = 1.0
    # It ends on a sigmoid of 0.65 dB: any sharper, and too few testpoints would have a slope.
    last_width: float = 0.15
    step_size_fall: float = 10
    # A station this far (in log units) under its lowest power stands for off.
    off_below: float = 2.0
    # Climbing pays best where many stations are alike, so the steps grow with their count.
    usual_stations: float = 20
    most_steps_factor: float = 4

    def apply(self, state: SearchState) -> None:
        if self.chance < 1 and state.rng.random() >= self.chance:
            return
        problem, surrogate, ranges = state.problem, state.surrogate, state.ranges
        schedule = self._schedule(state)
        log_power = np.log(np.maximum(problem.power_kw, 1e-30))
        log_power[:, 0] = log_power[:, 1] - self.off_below
        stations = np.arange(len(state.levels))
        log_kw = variables(
            log_power[stations, state.levels],
            log_power[stations, np.where(state.held, state.levels, ranges.lowest)],
            log_power[stations, np.where(state.held, state.levels, ranges.highest)],
        )
        ascent = Ascent(
            schedule,
            log_kw,
            np.zeros(len(stations)),
            problem.cap_kw,
            surrogate.cumulative_share,
            state.seed(),
            state.halt,
        )
        surrogate.climb(state.solution, ascent)
        rounded = np.minimum(problem.nearest_levels(np.exp(log_kw.value)), ranges.highest)
        state.levels = np.where(state.held, state.levels, rounded)

    def _schedule(self, state: SearchState) -> Schedule:
        steps, width, size = (drawn(x, state.rng) for x in (self.steps, self.width, self.step_size))
        factor = state.surrogate.effective_stations / self.usual_stations
        steps = int(int(steps) * np.clip(factor, 1, self.most_steps_factor))
        return Schedule(steps, width, min(width, self.last_width), size, size / self.step_size_fall)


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
        movable = state.ranges.lowest < state.ranges.highest
        state.surrogate.anneal(self._annealing(state, movable))

    def _annealing(self, state: SearchState, movable: Bools) -> Annealing:
        problem, people = state.problem, state.problem.instance.total_population
        first = drawn(self.temperature, state.rng) * people
        price = drawn(self.price, state.rng) * people / max(problem.cap_kw, 1e-9)
        return Annealing(
            state.levels,
            state.delay_us,
            np.flatnonzero(~state.held & movable),
            state.surrogate.weight,
            state.ranges,
            Delays(state.delay_grid, problem.delay_us.copy(), problem.site),
            Cooling(self.sweeps, first, self.last_temperature * people, price),
            state.seed(),
            state.halt,
        )


@dataclass(frozen=True, kw_only=True)
class AnnealDelays(Anneal):
    """Heat-bath annealing of delays, with the levels free to change too."""

    def apply(self, state: SearchState) -> None:
        state.surrogate.anneal_delays(self._annealing(state, state.ranges.highest > 0))
