"""Try a change to one station exactly, looking again only at testpoints that it could turn."""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.coverage.paper.adversary import Profile, Scratch, scratch_for
from dvbcore.coverage.paper.kernels import is_covered, receive, worst_case
from dvbcore.coverage.paper.links import Links, links_of
from dvbcore.coverage.paper.timed_links import (
    Timing,
    sort_and_open_windows,
    sortable_copy,
    timing_of,
)
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan


class Margins(NamedTuple):
    """A plan, and for each testpoint a floor on its margin if covered, or a negative ceiling.

    `timing` holds no links where delays are fixed.
    """

    links: Links
    timing: Timing
    profile: Profile
    delta: float
    weight: Floats
    heaviest_first: Ints
    erp_kw: Floats
    delay_us: Floats
    margin: Floats
    next_margin: Floats
    work: Scratch


_BARELY_UNCOVERED = -1e-300


class PaperTrial:
    """The paper's rule's `Trial`."""

    def __init__(
        self, instance: Instance, plan: Plan, profile: Profile, weight: Floats, moves_delays: bool
    ) -> None:
        links, timing = links_of(instance, plan), Timing(np.zeros(0), np.zeros(0), 0.0)
        if moves_delays:
            links, timing = sortable_copy(links, timing_of(instance, links))
        self.erp_kw, self.delay_us = plan.erp_kw.copy(), plan.delay_us.copy()
        margin, next_margin = np.zeros((2, len(weight)))
        self._margins = Margins(
            links,
            timing,
            profile,
            instance.scenario.system.threshold,
            weight,
            np.argsort(-weight, kind="stable"),
            self.erp_kw,
            self.delay_us,
            margin,
            next_margin,
            scratch_for(profile),
        )
        self._gain_of = lru_cache(1)(partial(_station_gain, instance))
        self.refresh()

    @property
    def covered(self) -> Bools:
        return self._margins.margin >= 0

    def refresh(self) -> None:
        _measure_all(self._margins)

    def keep_if_harmless(self, station: int, erp_kw: float, delay_us: float) -> bool:
        return _keep_if_harmless(self._margins, station, self._gain_of(station), erp_kw, delay_us)

    def covered_if(self, station: int, erp_kw: float, delay_us: float) -> Bools:
        covered, gain = np.empty(len(self._margins.margin), np.bool_), self._gain_of(station)
        _cover_if(self._margins, station, gain, float(erp_kw), float(delay_us), covered)
        return covered


def _station_gain(instance: Instance, s: int) -> Floats:
    """One station's signal over noise at 1 kW, at every testpoint."""
    over_noise_db = instance.field_dbuvm[:, s] - instance.noise_dbuvm
    return np.nan_to_num(10 ** (over_noise_db / 10))


@inner_kernel
def _margin(margins: Margins, t: int) -> float:
    """One testpoint's entry in `margin`, by the cheapest test that settles its sign."""
    links, profile, delta, work = margins.links, margins.profile, margins.delta, margins.work
    if len(margins.timing.travel_us):
        sort_and_open_windows(links, margins.timing, t, margins.delay_us)
    count, window, useful, interfering = receive(links, t, margins.erp_kw, work)
    floor = profile.useful[0] * useful - delta * profile.interfering[0] * interfering - delta
    ceiling = profile.useful[-1] * useful - delta * profile.interfering[-1] * interfering - delta
    if floor >= 0 or ceiling < 0:
        return floor if floor >= 0 else ceiling
    window += links.window_start[t]
    first, last = int(links.first[window]), int(links.last[window])
    useful, interfering = worst_case(profile, work, count, first, last, delta)
    if useful - delta * interfering >= delta:
        return useful - delta * interfering - delta

    # That assignment is open to the adversary at every window, so it gives a lower ceiling.
    gained, interfering = work.running[0], 0.0
    for j in range(count):
        harm = delta * work.signal[j] * profile.interfering[work.place[j]]
        gained[j + 1] = gained[j] + work.signal[j] * profile.useful[work.place[j]] + harm
        interfering += harm
    ceiling = -np.inf
    for w in range(links.window_start[t], links.window_start[t + 1]):
        ceiling = max(ceiling, gained[links.last[w]] - gained[links.first[w]] - interfering - delta)
    if ceiling < -1e-9 * interfering - 1e-9:
        return ceiling
    return 0.0 if is_covered(links, t, margins.erp_kw, profile, delta, work) else _BARELY_UNCOVERED


@inner_kernel
def _measure_all(margins: Margins) -> None:
    for t in range(len(margins.margin)):
        margins.margin[t] = _margin(margins, t)


@inner_kernel
def _keep_if_harmless(
    margins: Margins, s: int, gain: Floats, erp_kw: float, delay_us: float
) -> bool:
    """Lower station s to `erp_kw`, or move it to `delay_us`, unless covered weight would fall."""
    old_kw, old_us = margins.erp_kw[s], margins.delay_us[s]
    fall, rise = _most_change(margins, s, erp_kw, delay_us)
    hope = 0.0
    for t in range(len(gain)):
        if -gain[t] * rise <= margins.margin[t] < 0:
            hope += margins.weight[t]

    margins.erp_kw[s], margins.delay_us[s] = erp_kw, delay_us
    change = 0.0
    for t in margins.heaviest_first:
        was_covered = margins.margin[t] >= 0
        margin = margins.margin[t] + gain[t] * (-fall if was_covered else rise)
        if (margin >= 0) != was_covered:
            margin = _margin(margins, t)
            change += margins.weight[t] * (int(margin >= 0) - int(was_covered))
            hope -= 0.0 if was_covered else margins.weight[t]
            if change + max(hope, 0.0) < 0:
                break
        margins.next_margin[t] = margin
    if change < 0:
        margins.erp_kw[s], margins.delay_us[s] = old_kw, old_us
        return False
    for t in range(len(gain)):
        margins.margin[t] = margins.next_margin[t]
    return True


@inner_kernel
def _cover_if(
    margins: Margins, s: int, gain: Floats, erp_kw: float, delay_us: float, covered: Bools
) -> None:
    old_kw, old_us = margins.erp_kw[s], margins.delay_us[s]
    fall, rise = _most_change(margins, s, erp_kw, delay_us)
    margins.erp_kw[s], margins.delay_us[s] = erp_kw, delay_us
    for t in range(len(gain)):
        covered[t] = margins.margin[t] >= 0
        margin = margins.margin[t] + gain[t] * (-fall if covered[t] else rise)
        if (margin >= 0) != covered[t]:
            covered[t] = _margin(margins, t) >= 0
    margins.erp_kw[s], margins.delay_us[s] = old_kw, old_us


@inner_kernel
def _most_change(margins: Margins, s: int, erp_kw: float, delay_us: float) -> tuple[float, float]:
    """How far a margin can fall and rise by this change, for each unit of the station's gain."""
    old_kw, profile = margins.erp_kw[s], margins.profile
    most_useful, most_harm = profile.useful[-1], margins.delta * profile.interfering[0]
    if delay_us != margins.delay_us[s]:
        either = (most_useful + most_harm) * max(old_kw, erp_kw)
        return either, either
    if erp_kw > old_kw:
        return most_harm * (erp_kw - old_kw), most_useful * (erp_kw - old_kw)
    return most_useful * (old_kw - erp_kw), most_harm * (old_kw - erp_kw)
