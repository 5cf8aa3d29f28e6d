"""Ways to push a solution out of its local optimum, each with its settings.

A pair of numbers is a range to draw from evenly. Stations that are `held` cannot be put straight
back by the first stages of local search, so the rest have to adapt to them.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from dvbcore.optimise.fast.search_state import SearchState
from dvbcore.optimise.fast.surrogate import Solution


class Perturbation(Protocol):
    def apply(self, state: SearchState, other: Solution) -> None:
        """`other` is a second member of the population."""


def _count(state: SearchState, least: int, most: int) -> int:
    return int(state.rng.integers(least, most + 1))


@dataclass(frozen=True)
class RandomLevels:
    """Random powers, with a few strong stations held off so that each start ends somewhere new."""

    depth: tuple[float, float] = (0.1, 0.8)  # how far down its range a station may start
    most_held_off: int = 3
    # Some networks do best with all their main stations off, which chance alone seldom tries.
    main_stations_chance: float = 0.35
    most_main_stations: int = 5

    def apply(self, state: SearchState, other: Solution) -> None:
        ranges, rng = state.ranges, state.rng
        depth = rng.random(len(state.levels)) * rng.uniform(*self.depth)
        steps_down = np.round(depth * (ranges.highest - ranges.lowest)).astype(int)
        state.levels = ranges.highest - steps_down
        off = state.strong_stations(_count(state, 0, self.most_held_off))
        if rng.random() < self.main_stations_chance:
            strongest_first = np.argsort(-state.surrogate.influence, kind="stable")
            off = strongest_first[: _count(state, 2, self.most_main_stations)]
        state.levels[off], state.held[off] = ranges.lowest[off], True


@dataclass(frozen=True)
class FlipStrongStations:
    """Hold a few strong stations at the far end of their range: local optima differ in these."""

    most_stations: int = 3
    far_end_chance: float = 0.6  # or else any level

    def apply(self, state: SearchState, other: Solution) -> None:
        ranges, rng = state.ranges, state.rng
        for s in state.strong_stations(_count(state, 1, self.most_stations)):
            lowest, highest = ranges.lowest[s], ranges.highest[s]
            is_high = rng.random() * (highest - lowest) < state.levels[s] - lowest
            if rng.random() < self.far_end_chance:
                state.levels[s] = lowest if is_high else highest
            else:
                state.levels[s] = rng.integers(lowest, highest + 1)
            state.held[s] = True


@dataclass(frozen=True)
class FreeOneRegion:
    """Hold all but one region, which can then be heated further than the whole network could."""

    share: tuple[float, float] = (0.1, 0.35)  # of the stations

    def apply(self, state: SearchState, other: Solution) -> None:
        state.held = ~state.near(state.any_station(), state.rng.uniform(*self.share))


@dataclass(frozen=True)
class ShiftRegion:
    """Move neighbours up or down together: their ratios, which no single move can keep, stay."""

    share: tuple[float, float] = (0.2, 1.0)
    strong_only_chance: float = 0.5
    strong_from_quantile: tuple[float, float] = (0.5, 0.95)
    shifts: tuple[int, ...] = (-2, -1, -1, 1, 1, 2)  # in levels

    def apply(self, state: SearchState, other: Solution) -> None:
        ranges, rng = state.ranges, state.rng
        region = state.near(int(state.strong_stations(1)[0]), rng.uniform(*self.share))
        if rng.random() < self.strong_only_chance:
            influence = state.surrogate.influence
            region &= influence >= np.quantile(influence, rng.uniform(*self.strong_from_quantile))
        shifted = state.levels + region * (state.levels > 0) * rng.choice(self.shifts)
        state.levels = np.clip(shifted, ranges.lowest, ranges.highest)


@dataclass(frozen=True)
class Crossover:
    """Take one region from another solution. Far-apart regions hardly affect each other."""

    share: tuple[float, float] = (0.15, 0.6)

    def apply(self, state: SearchState, other: Solution) -> None:
        region = state.near(state.any_station(), state.rng.uniform(*self.share))
        for part, others in zip(state.solution, other, strict=True):
            part[region] = others[region]


@dataclass(frozen=True)
class EqualDelays:
    """Equal delays somewhere in the range, so that stations can go early or late.

    Delays let stations be stronger than they could be without, so it may raise them too.
    """

    raise_chance: float = 0.5
    most_levels_under_top: int = 3

    def apply(self, state: SearchState, other: Solution) -> None:
        state.delay_us[:] = state.rng.choice(state.delay_grid, 1)
        if state.rng.random() < self.raise_chance:
            under_top = _count(state, 0, self.most_levels_under_top)
            state.levels = np.maximum(state.levels, state.ranges.highest - under_top)


@dataclass(frozen=True)
class DelayStrongStations:
    """Hold a few strong stations at any delay, and at full power or else off."""

    most_stations: int = 2
    full_power_chance: float = 0.7

    def apply(self, state: SearchState, other: Solution) -> None:
        strong = state.strong_stations(_count(state, 1, self.most_stations))
        state.delay_us[strong] = state.rng.choice(state.delay_grid, len(strong))
        full = state.rng.random() < self.full_power_chance
        state.levels[strong] = (state.ranges.highest if full else state.ranges.lowest)[strong]
        state.held[strong] = True


@dataclass(frozen=True)
class ShiftAllDelays:
    """Shift all delays together, which changes nothing but the room that they have to move."""

    chance: float = 0.5
    deviations_in_range: float = 10

    def apply(self, state: SearchState, other: Solution) -> None:
        grid = state.delay_grid
        if state.rng.random() < self.chance:
            shift = int(state.rng.normal(0, len(grid) / self.deviations_in_range))
            at = np.searchsorted(grid, state.delay_us - 1e-6)
            state.delay_us = grid[np.clip(at + shift, 0, len(grid) - 1)]
