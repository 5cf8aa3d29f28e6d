"""The ways of making a new plan from one on the bench, and perhaps a second."""

from collections.abc import Callable

import numpy as np

from dvbcore.optimise.fast.search_state import COLD, Bench, Draft

Move = Callable[[Bench, Draft], None]


def start_afresh(bench: Bench, _: Draft) -> None:
    """Climb from random powers, with a few strong stations held off to land in another basin."""
    choices, rng = bench.guide.choices, bench.rng
    depth = rng.random(len(bench.levels)) * rng.uniform(0.1, 0.8)
    steps_down = np.round(depth * (choices.highest - choices.lowest)).astype(int)
    bench.levels = choices.highest - steps_down
    off = bench.strong_stations(int(rng.integers(4)))
    bench.levels[off], bench.held[off] = choices.lowest[off], True
    bench.climb(600, bench.between(0.4, 2.5), 1.0)
    bench.held[:] = False
    bench.anneal(6, 1e-4)


def flip(bench: Bench, _: Draft) -> None:
    """Throw a few strong stations to the far end of their range, and let the rest adapt."""
    choices, rng = bench.guide.choices, bench.rng
    for s in bench.strong_stations(int(rng.integers(1, 4))):
        lowest, highest = choices.lowest[s], choices.highest[s]
        far = lowest if rng.random() * (highest - lowest) < bench.levels[s] - lowest else highest
        bench.levels[s] = far if rng.random() < 0.6 else rng.integers(lowest, highest + 1)
        bench.held[s] = True
    if rng.random() < 0.6:
        bench.climb(300, bench.between(0.3, 1.5), bench.between(0.3, 1.0))
    bench.anneal(3, 1e-4)
    bench.held[:] = False
    bench.anneal(5, 1e-4)


def reclimb(bench: Bench, _: Draft) -> None:
    bench.climb(int(bench.between(300, 1500)), bench.between(0.2, 1.2), bench.between(0.1, 0.8))
    bench.anneal(8, bench.between(1e-5, 2e-4))


def reheat(bench: Bench, _: Draft) -> None:
    bench.anneal(16, bench.between(1e-5, 1e-3))


def reheat_region(bench: Bench, _: Draft) -> None:
    centre = int(bench.rng.integers(len(bench.levels)))
    bench.held = ~bench.near(centre, bench.rng.uniform(0.1, 0.35))
    bench.anneal(20, bench.between(3e-5, 3e-3))
    bench.held[:] = False
    bench.anneal(2, 2 * COLD)


def shift_region(bench: Bench, _: Draft) -> None:
    """Move neighbours up or down together: their ratios, which no single move can keep, stay."""
    choices, rng = bench.guide.choices, bench.rng
    region = bench.near(int(bench.strong_stations(1)[0]), rng.uniform(0.2, 1.0))
    if rng.random() < 0.5:
        influence = bench.guide.influence
        region &= influence >= np.quantile(influence, rng.uniform(0.5, 0.95))
    shifted = bench.levels + region * (bench.levels > 0) * rng.choice([-2, -1, -1, 1, 1, 2])
    bench.levels = np.clip(shifted, choices.lowest, choices.highest)
    bench.anneal(8, bench.between(1e-5, 1e-4))


def splice(bench: Bench, other: Draft) -> None:
    _take_region(bench, other)
    bench.anneal(6, bench.between(3e-6, 5e-5))


def splice_delays(bench: Bench, other: Draft) -> None:
    _take_region(bench, other)
    bench.retime(4, bench.between(3e-6, 5e-5))


def _take_region(bench: Bench, other: Draft) -> None:
    region = bench.near(int(bench.rng.integers(len(bench.levels))), bench.rng.uniform(0.15, 0.6))
    bench.levels[region], bench.delay_us[region] = other.levels[region], other.delay_us[region]


def retime_afresh(bench: Bench, _: Draft) -> None:
    """Start from equal delays somewhere in the range, so that stations can go early or late."""
    bench.delay_us[:] = bench.any_delays(1)
    if bench.rng.random() < 0.5:
        bench.levels = np.maximum(bench.levels, bench.guide.choices.highest - bench.rng.integers(4))
    bench.retime(8, bench.between(1e-4, 3e-3))
    bench.climb(300, bench.between(0.3, 1.0), 0.5)
    bench.retime(6, 1e-4)
    bench.anneal(3, 1e-5)


def jolt(bench: Bench, _: Draft) -> None:
    """Give a few strong stations full power and any delay, and let the rest adapt."""
    strong = bench.strong_stations(int(bench.rng.integers(1, 3)))
    bench.delay_us[strong] = bench.any_delays(len(strong))
    choices = bench.guide.choices
    bench.levels[strong] = (choices.highest if bench.rng.random() < 0.7 else choices.lowest)[strong]
    bench.held[strong] = True
    bench.retime(3, 1e-4)
    bench.held[:] = False
    bench.retime(5, 5e-5)
    bench.anneal(3, 1e-5)


def retime_warm(bench: Bench, _: Draft) -> None:
    """Slide all delays together, which changes nothing but the room to move, and anneal."""
    grid = bench.delay_grid
    if bench.rng.random() < 0.5:
        slide = int(bench.rng.normal(0, len(grid) / 10))
        at = np.searchsorted(grid, bench.delay_us - 1e-6)
        bench.delay_us = grid[np.clip(at + slide, 0, len(grid) - 1)]
    bench.retime(10, bench.between(5e-6, 5e-4))
    bench.anneal(3, 5e-6)


def repower(bench: Bench, _: Draft) -> None:
    bench.climb(300, bench.between(0.2, 1.0), bench.between(0.1, 0.6))
    bench.anneal(3, 3e-5)
    bench.retime(6, bench.between(1e-5, 1e-4))
    bench.anneal(2, 5e-6)


# How often each move is tried.
POWER_MOVES: dict[Move, float] = {
    start_afresh: 0.7,
    flip: 2.5,
    reclimb: 1,
    reheat: 1,
    reheat_region: 1.2,
    shift_region: 1.2,
    splice: 1.5,
}
DELAY_MOVES: dict[Move, float] = {
    retime_afresh: 0.4,
    jolt: 2,
    retime_warm: 2,
    repower: 1.5,
    splice_delays: 1.5,
}
