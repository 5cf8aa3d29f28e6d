"""Heat-bath annealing of levels, or of delays and levels together, under the broadcast rule."""

import numpy as np

from dvbcore.compiled import inlined, inner_kernel
from dvbcore.optimise.fast.annealing import (
    Annealing,
    draw,
    draw_level,
    load_powers,
    measures_at,
    next_price,
    other_level,
    settling_temperature_at,
    shuffle,
)
from dvbcore.optimise.fast.broadcast.places import Places, measure_all
from dvbcore.optimise.fast.broadcast.rating import Options, change, rate

# Delays cannot all be rated in one pass, so each draw has a sample: the present one at both
# levels, the station's own, some near the present one, and some spread over the whole range.
_NEAR, _SPREAD = 4, 7
DELAY_OPTIONS = 3 + _NEAR + _SPREAD
# A near one is this many guard intervals away at most, and far less as a rule.
_NEAR_GUARDS = 0.3
# The share of a station's sampled delays that keep its level.
_SAME_LEVEL_CHANCE = 0.7
# A higher power can turn far more testpoints, and each costs time. So most draws go no more than
# this many levels up.
_LEVELS_UP, _ALL_LEVELS_CHANCE = 1, 0.2


def options_for(levels: int, stations: int) -> Options:
    erp_kw, delay_us, objective = np.zeros((3, max(levels, DELAY_OPTIONS)))
    return Options(erp_kw, delay_us, objective, np.zeros((stations, 6)))


@inner_kernel
def anneal(places: Places, run: Annealing, options: Options, with_delays: bool) -> None:
    """`places` shares `delay_us` with the run."""
    np.random.seed(run.seed)
    erp_kw, ranges, cooling = places.on_air.erp_kw, run.ranges, run.cooling
    total_kw, price = load_powers(ranges.power_kw, run.levels, erp_kw), cooling.price
    for sweep in range(cooling.sweeps):
        if measures_at(cooling, sweep):
            measure_all(places, sweep == cooling.sweeps - 1 and not len(run.scores))
        shuffle(run.order)
        for s in run.order:
            if run.halt[0]:
                return
            others_kw, delay_us = total_kw - erp_kw[s], run.delay_us[s]
            if with_delays:
                level, delay_us = _draw_delay(places, run, options, s, sweep, (others_kw, price))
            else:
                temperature, tie_break = settling_temperature_at(cooling, sweep)
                _rate_levels(places, run, options, s, tie_break)
                level = draw_level(run, s, options.objective, others_kw, price, temperature)
            if level != run.levels[s] or delay_us != run.delay_us[s]:
                before = erp_kw[s], run.delay_us[s]
                if change(places, s, ranges.power_kw[s, level], delay_us) < 0:
                    change(places, s, before[0], before[1])
                else:
                    run.levels[s], total_kw = level, others_kw + erp_kw[s]
        price = next_price(cooling, sweep, price, total_kw > ranges.cap_kw)


@inlined
def _rate_levels(
    places: Places, run: Annealing, options: Options, s: int, tie_break: float
) -> None:
    lowest, highest = run.ranges.lowest[s], run.ranges.highest[s]
    count = rated = highest - lowest + 1
    if not len(run.scores) and np.random.random() >= _ALL_LEVELS_CHANCE:
        rated = min(count, run.levels[s] + _LEVELS_UP - lowest + 1)
    for at in range(count):
        options.erp_kw[at], options.delay_us[at] = (
            run.ranges.power_kw[s, lowest + at],
            run.delay_us[s],
        )
        options.objective[at] = -np.inf
    rate(places, s, options, rated, run.weight)
    for at in range(rated):
        options.objective[at] -= tie_break * at


@inlined
def _draw_delay(
    places: Places, run: Annealing, options: Options, s: int, sweep: int, cost: tuple[float, float]
) -> tuple[int, float]:
    """`cost` is the other stations' power, and the price of a kW over the cap."""
    (others_kw, price), grid = cost, run.delays.grid_us
    level, other = run.levels[s], other_level(run.ranges, s, run.levels[s])
    now_kw, other_kw = run.ranges.power_kw[s, level], run.ranges.power_kw[s, other]
    step_us = grid[1] - grid[0] if len(grid) > 1 else 1.0
    reach_us, offset = _NEAR_GUARDS * places.on_air.receiver.guard_us, np.random.random()
    for at in range(DELAY_OPTIONS):
        # A station that is off has no delay to speak of, so it tries them all at the other level.
        keeps_level = at in (0, 2) or (
            at > 2 and now_kw > 0 and np.random.random() < _SAME_LEVEL_CHANCE
        )
        options.erp_kw[at] = now_kw if keeps_level else other_kw
        if at < 3:
            options.delay_us[at] = run.delay_us[s] if at < 2 else run.delays.own_us[s]
            continue
        if at < 3 + _NEAR:
            away_us = (step_us + reach_us * np.random.random() ** 2) * (1 - 2 * (at % 2))
            place = (run.delay_us[s] + away_us - grid[0]) / step_us + 0.5
        else:
            place = (at - 3 - _NEAR + offset) / _SPREAD * len(grid)
        options.delay_us[at] = grid[int(min(max(place, 0), len(grid) - 1))]
    rate(places, s, options, DELAY_OPTIONS, run.weight)
    temperature, tie_break = settling_temperature_at(run.cooling, sweep)
    for at in range(DELAY_OPTIONS):
        options.objective[at] -= price * max(
            0.0, others_kw + options.erp_kw[at] - run.ranges.cap_kw
        )
    options.objective[2] += tie_break
    chosen = draw(options.objective[:DELAY_OPTIONS], temperature)
    return level if options.erp_kw[chosen] == now_kw else other, options.delay_us[chosen]
