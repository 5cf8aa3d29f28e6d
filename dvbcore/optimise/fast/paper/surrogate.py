"""A thinned network that steers the search. Plans are still judged by the exact test.

Most links are far under the noise. Leaving out each testpoint's weakest, up to a small share of
the noise in all, makes a real network five to ten times quicker to search.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.coverage import evaluate
from dvbcore.coverage.paper import kernels
from dvbcore.coverage.paper.adversary import scratch_for
from dvbcore.coverage.paper.links import Links, blocks_of, gains, offsets, travel_times
from dvbcore.coverage.paper.timed_links import link_testpoints, timing_from
from dvbcore.optimise.fast.paper.layout import Layout, lay_out
from dvbcore.optimise.problem import Problem

_NEGLIGIBLE_NOISE_SHARE = 0.1
_ALWAYS_KEPT = 12
# Of the signals left out, about this share of their full power ends up interfering.
_LEFT_OUT_INTERFERING = 0.3


class Choices(NamedTuple):
    """The problem's limits on levels, in the form that kernels take."""

    power_kw: Floats
    lowest: Ints
    highest: Ints
    cap_kw: float


@dataclass(frozen=True, eq=False)
class Guide:
    problem: Problem
    layout: Layout
    weight: Floats

    @cached_property
    def choices(self) -> Choices:
        problem = self.problem
        return Choices(problem.power_kw, problem.lowest, problem.affordable, problem.cap_kw)

    @cached_property
    def influence(self) -> Floats:
        """For each station, the share of the people for whom it can make or break reception."""
        links, problem = self.layout.links, self.problem
        testpoint = link_testpoints(links)
        signal = links.gain * problem.erp_kw(problem.affordable)[links.station]
        total = 1 + np.bincount(testpoint, signal, len(self.weight))
        share = np.minimum(1, np.sqrt(problem.delta) * signal / total[testpoint])
        people = problem.instance.population[testpoint] * share
        by_station = np.bincount(links.station, people, len(problem.lowest))
        return by_station / problem.instance.total_population

    @cached_property
    def rivals(self) -> float:
        """How many stations matter: the count of equal ones that would share influence alike."""
        share = (self.influence + 1e-12) / (self.influence + 1e-12).sum()
        return float(np.exp(-share @ np.log(share)))

    @cached_property
    def cumulative_share(self) -> Floats:
        """For sampling testpoints by people. One that must be covered counts as a large town."""
        instance = self.problem.instance
        people = np.minimum(self.weight, instance.population + 0.05 * instance.total_population)
        return people.cumsum() / people.sum()

    @cached_property
    def target(self) -> float:
        """The log of the nominal SIR that a testpoint typically needs to survive the bands."""
        problem = self.problem
        plan = problem.plan(problem.erp_kw(problem.affordable))
        coverage = evaluate(problem.instance, plan, uncertainty=problem.uncertainty)
        heard = np.isfinite(coverage.worst_sir_db)
        lost_db = coverage.nominal_sir_db[heard] - coverage.worst_sir_db[heard]
        typical_db = np.median(lost_db) if heard.any() else 0.0
        return float(np.log(problem.delta) + np.log(10) / 10 * typical_db)

    def layout_for(self, delay_us: Floats) -> Layout:
        if np.array_equal(delay_us, self.problem.delay_us):
            return self.layout
        return lay_out(self.layout.links, self.layout.timing, delay_us)

    def worth(self, layout: Layout, levels: Ints) -> float:
        """Close to the plan's true worth, and much quicker."""
        problem = self.problem
        covered, work = np.empty(len(self.weight), np.bool_), scratch_for(problem.profile)
        erp_kw = problem.erp_kw(levels)
        kernels.cover(layout.links, erp_kw, problem.profile, problem.delta, work, covered)
        return float(self.weight[covered].sum())


def guide_for(problem: Problem, interrupted: Callable[[], bool]) -> Guide | None:
    """The guide, or None if the run is interrupted while it is being made."""
    instance, most_kw = problem.instance, problem.erp_kw(problem.affordable)
    wanted = problem.reachable & (problem.weight > 0)
    # The search parks testpoints right on the threshold, so the populous ones need more care.
    typical = instance.total_population / len(wanted)
    negligible = _NEGLIGIBLE_NOISE_SHARE * typical / np.maximum(problem.weight, typical)
    parts = []
    for rows in blocks_of(instance):
        if interrupted():
            return None
        gain = gains(instance, rows)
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
    return None if interrupted() else Guide(problem, layout, problem.weight * wanted)
