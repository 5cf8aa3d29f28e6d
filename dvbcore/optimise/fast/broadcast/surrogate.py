"""A thinned network and estimated margins steer the search. The rule's test judges close cases."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints, offsets
from dvbcore.coverage.broadcast.kernels import Transmission, signals_for
from dvbcore.coverage.broadcast.links import Links
from dvbcore.coverage.broadcast.rule import BroadcastRule
from dvbcore.optimise.fast.annealing import Annealing
from dvbcore.optimise.fast.ascent import Ascent
from dvbcore.optimise.fast.broadcast.anneal import anneal, options_for
from dvbcore.optimise.fast.broadcast.climb import climb
from dvbcore.optimise.fast.broadcast.estimate import estimator_for
from dvbcore.optimise.fast.broadcast.places import MARGIN, ByStation, Places, measure_all
from dvbcore.optimise.fast.surrogate import Solution, Surrogate
from dvbcore.optimise.problem import Problem

# A signal is left out if at full power it is under this share of the noise. The share is less
# where many people live, and more where few do, within these factors.
_NEGLIGIBLE = 0.15
_MOST_CARE, _LEAST_CARE = 4.0, 0.15
# Of the signals left out, about this share of their mean power ends up interfering.
_LEFT_OUT_INTERFERING = 0.2
_BLOCK_TESTPOINTS = 2_000


class BroadcastSurrogate(Surrogate):
    def __init__(self, problem: Problem, links: Links) -> None:
        super().__init__(problem)
        rule = problem.rule
        assert isinstance(rule, BroadcastRule)
        self._links, self._whole = links, rule.on_air(problem.unshaped)
        self._estimator = estimator_for(rule.receiver, rule.reception.spread_db)
        self._by_station = _by_station(links, rule.receiver.turns, len(problem.lowest))
        self._protected = problem.must_cover.copy()

    @cached_property
    def influence(self) -> Floats:
        links = self._by_station
        station = np.repeat(np.arange(len(links.start) - 1), np.diff(links.start))
        gain = np.maximum(links.wanted, links.interfering)
        return self.influence_of(links.testpoint, station, gain)

    def covered(self, solution: Solution) -> Bools:
        return self._covered(solution, corrects=True)

    def roughly_covered(self, solution: Solution) -> Bools:
        return self._covered(solution, corrects=False)

    def climb(self, solution: Solution, ascent: Ascent) -> None:
        on_air = self._on_air(solution, ascent.shaping.stations)
        on_air = on_air._replace(links=self._links, erp_kw=ascent.erp_kw)
        climb(on_air, self._estimator, ascent, signals_for(len(solution.levels)))

    def anneal(self, solution: Solution, annealing: Annealing) -> None:
        options = options_for(*self.ranges.power_kw.shape[::-1])
        anneal(self._places(solution), annealing, options, False)

    def anneal_delays(self, solution: Solution, annealing: Annealing) -> None:
        options = options_for(*self.ranges.power_kw.shape[::-1])
        anneal(self._places(solution), annealing, options, True)

    def _covered(self, solution: Solution, corrects: bool) -> Bools:
        places = self._places(solution._replace(delay_us=solution.delay_us.copy()))
        measure_all(places, corrects)
        return places.table[:, MARGIN] >= 0

    def _places(self, solution: Solution) -> Places:
        whole = self._on_air(solution, np.zeros(0, np.int64))
        table, work = np.zeros((len(self.wanted), 8)), signals_for(len(solution.levels))
        thinned = whole._replace(links=self._links)
        return Places(
            thinned, whole, self._by_station, self._estimator, table, self._protected, work
        )

    def _on_air(self, solution: Solution, first: Ints) -> Transmission:
        """With rows of pattern gains for the `first` stations, then the others that have one."""
        given = self._whole
        shaped = list(dict.fromkeys([*first, *solution.shaped]))
        row = np.where(given.pattern_row >= 0, given.pattern_row + len(shaped), -1)
        row[shaped] = np.arange(len(shaped))
        gains = [self.pattern_gain(s, tuple(solution.patterns[s])) for s in shaped]
        return given._replace(
            erp_kw=self.problem.erp_kw(solution.levels),
            delay_us=solution.delay_us,
            pattern_row=row,
            pattern_gain=np.vstack([*gains, given.pattern_gain]),
        )


def broadcast_surrogate(problem: Problem, interrupted: Callable[[], bool]) -> Surrogate | None:
    rule = problem.rule
    assert isinstance(rule, BroadcastRule)
    whole, most_kw = rule.links, problem.erp_kw(problem.affordable)
    care = np.sqrt(problem.weight * len(problem.weight) / problem.instance.total_population)
    wanted = problem.reachable & (problem.weight > 0)
    negligible = np.where(wanted, _NEGLIGIBLE / np.clip(care, _LEAST_CARE, _MOST_CARE), np.inf)
    left_out = _LEFT_OUT_INTERFERING * np.exp(rule.receiver.sums.variance / 2)
    kept_links, noises, counts = [], [], []
    for first in range(0, len(wanted), _BLOCK_TESTPOINTS):
        if interrupted():
            return None
        start = whole.start[first : first + _BLOCK_TESTPOINTS + 1]
        part, rows = slice(start[0], start[-1]), len(start) - 1
        row = np.repeat(np.arange(rows), np.diff(start))
        signal = (
            np.maximum(whole.wanted[part], whole.interfering[part]) * most_kw[whole.station[part]]
        )
        heard = signal * whole.aerial_gain[part]
        kept = (signal if rule.receiver.turns else heard) > negligible[first + row]
        noise = 1 + left_out * np.bincount(row, heard * ~kept, rows)
        kept_links.append(start[0] + np.flatnonzero(kept))
        noises.append(noise[row[kept]].astype(np.float32))
        counts.append(np.bincount(row[kept], minlength=rows))
    link, noise = np.concatenate(kept_links), np.concatenate(noises)
    thinned = whole._replace(
        start=offsets(np.concatenate(counts)),
        station=whole.station[link],
        wanted=whole.wanted[link] / noise,
        interfering=whole.interfering[link] / noise,
        travel_us=whole.travel_us[link],
        bearing_deg=whole.bearing_deg[link],
        aerial_gain=whole.aerial_gain[link],
    )
    return None if interrupted() else BroadcastSurrogate(problem, thinned)


def _by_station(links: Links, turns: bool, stations: int) -> ByStation:
    order = np.argsort(links.station, kind="stable")
    testpoint = np.repeat(np.arange(len(links.aim), dtype=np.uint32), np.diff(links.start))[order]
    sfn, gain = links.aerial.sfn, np.float32(1) if turns else links.aerial_gain[order]
    same_sfn = turns | (sfn[links.station[order]] == sfn[links.aim[testpoint]])
    return ByStation(
        offsets(np.bincount(links.station, minlength=stations)),
        testpoint,
        links.wanted[order] * gain * same_sfn,
        links.interfering[order] * gain,
        np.where(same_sfn, links.travel_us[order], np.inf),
    )
