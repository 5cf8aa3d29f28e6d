"""A thinned network that steers the search. Plans are still judged by the exact test.

Most links are far under the noise. Leaving out each testpoint's weakest, up to a small share of
the noise in all, makes a real network five to ten times quicker to search.
"""

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints, offsets
from dvbcore.coverage.paper import kernels
from dvbcore.coverage.paper.adversary import scratch_for
from dvbcore.coverage.paper.links import Links, blocks_of, gains, travel_times
from dvbcore.coverage.paper.rule import PaperRule
from dvbcore.coverage.paper.timed_links import link_testpoints, sortable_copy, timing_from
from dvbcore.optimise.fast.annealing import Annealing
from dvbcore.optimise.fast.ascent import Ascent
from dvbcore.optimise.fast.paper.anneal import anneal
from dvbcore.optimise.fast.paper.anneal_delays import anneal_delays
from dvbcore.optimise.fast.paper.climb import climb
from dvbcore.optimise.fast.paper.layout import Layout, lay_out
from dvbcore.optimise.fast.paper.sums import RunningSums, running_sums
from dvbcore.optimise.fast.surrogate import Solution, Surrogate
from dvbcore.optimise.problem import Problem

_NEGLIGIBLE_NOISE_SHARE = 0.1
# Enough for the bands to find their strongest signals among.
_ALWAYS_KEPT = 12
# Of the signals left out, about this share of their full power ends up interfering.
_LEFT_OUT_INTERFERING = 0.3


class PaperSurrogate(Surrogate):
    def __init__(self, problem: Problem, layout: Layout) -> None:
        super().__init__(problem)
        assert isinstance(problem.rule, PaperRule)
        self._rule, self._layout = problem.rule, layout
        self._links_of = cache(self._find_links)

    @cached_property
    def influence(self) -> Floats:
        links = self._layout.links
        return self.influence_of(link_testpoints(links), links.station, links.gain)

    def covered(self, solution: Solution) -> Bools:
        links, profile = self._layout_for(solution).links, self._rule.profile
        covered, erp_kw = np.empty(len(self.wanted), np.bool_), self.problem.erp_kw(solution.levels)
        kernels.cover(links, erp_kw, profile, self._rule.delta, scratch_for(profile), covered)
        return covered

    def climb(self, solution: Solution, ascent: Ascent) -> None:
        links = self._layout_for(solution.without_patterns(ascent.shaping.stations)).links
        unshaped_gain = links.gain
        if len(ascent.shaping.stations):
            links = links._replace(gain=unshaped_gain.copy())
        climb(links, self._target, unshaped_gain, ascent, scratch_for(self._rule.profile))

    def anneal(self, solution: Solution, annealing: Annealing) -> None:
        anneal(self._layout_for(solution), annealing, self._sums())

    def anneal_delays(self, solution: Solution, annealing: Annealing) -> None:
        links, timing, by_station = self._layout_for(
            solution._replace(delay_us=self.problem.delay_us)
        )
        anneal_delays(Layout(*sortable_copy(links, timing), by_station), annealing, self._sums())

    @cached_property
    def _target(self) -> float:
        """The log of the nominal SIR that a testpoint typically needs to survive the bands."""
        plan = self.problem.plan_at(self.problem.affordable)
        _, (_, nominal_db, worst_db) = self._rule.ratios(plan)
        heard = np.isfinite(worst_db)
        typical_db = np.median(nominal_db[heard] - worst_db[heard]) if heard.any() else 0.0
        return float(np.log(self._rule.delta) + np.log(10) / 10 * typical_db)

    def _layout_for(self, solution: Solution) -> Layout:
        links, shaped = self._layout.links, solution.shaped
        if len(shaped):
            links = links._replace(gain=links.gain.copy())
        elif np.array_equal(solution.delay_us, self.problem.delay_us):
            return self._layout
        for s in shaped:
            own, testpoints = self._links_of(s)
            links.gain[own] *= self.pattern_gain(s, tuple(solution.patterns[s]))[testpoints]
        return lay_out(links, self._layout.timing, solution.delay_us)

    def _find_links(self, station: int) -> tuple[Ints, Ints]:
        own = np.flatnonzero(self._layout.links.station == station)
        return own, np.searchsorted(self._layout.links.start, own, side="right") - 1

    def _sums(self) -> RunningSums:
        return running_sums(len(self.wanted), self._rule.profile, self._rule.delta)


def paper_surrogate(problem: Problem, interrupted: Callable[[], bool]) -> Surrogate | None:
    instance, most_kw = problem.instance, problem.erp_kw(problem.affordable)
    wanted = problem.reachable & (problem.weight > 0)
    # The search parks testpoints right on the threshold, so the populous ones need more care.
    typical = instance.total_population / len(wanted)
    negligible = _NEGLIGIBLE_NOISE_SHARE * typical / np.maximum(problem.weight, typical)
    parts = []
    for rows in blocks_of(instance):
        if interrupted():
            return None
        gain = gains(instance, problem.unshaped, rows)
        signal = gain * most_kw
        rising = np.sort(signal, axis=1)
        spare = rising[:, :-_ALWAYS_KEPT]
        dropped = (spare.cumsum(axis=1) <= negligible[rows, None]).sum(axis=1)
        kept = (signal >= np.take_along_axis(rising, dropped[:, None], 1)) & (signal > 0)
        noise = 1 + _LEFT_OUT_INTERFERING * np.where(kept, 0, signal).sum(axis=1)
        travel_us = travel_times(instance, rows)
        t, s = np.nonzero(kept & wanted[rows, None])
        # Laying out sorts by insertion, which is quick only if the links are nearly in order.
        order = np.lexsort((travel_us[t, s] + problem.delay_us[s], t))
        t, s = t[order], s[order]
        parts.append(
            (np.bincount(t, minlength=len(gain)), s, gain[t, s] / noise[t], travel_us[t, s])
        )
    counts, station, gain, travel_us = map(np.concatenate, zip(*parts, strict=True))
    start, no_windows = offsets(counts), np.zeros(0, np.uint16)
    links = Links(start, station.astype(np.uint16), gain, start, no_windows, no_windows)
    if interrupted():
        return None
    layout = lay_out(links, timing_from(instance, travel_us), problem.delay_us)
    return None if interrupted() else PaperSurrogate(problem, layout)
