"""Try a change to one station exactly, looking again only at testpoints that it could turn."""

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
from dvbcore.model.plan import Plan
from dvbcore.optimise.problem import Problem


class Trial(NamedTuple):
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


def trial_of(problem: Problem, plan: Plan) -> Trial:
    """Call `measure_all` before the first change."""
    links = links_of(problem.instance, plan.delay_us)
    timing = Timing(np.zeros(0), np.zeros(0), 0.0)
    if not np.array_equal(plan.delay_us, problem.delay_us):
        links, timing = sortable_copy(links, timing_of(problem.instance, links))
    margin, next_margin = np.zeros((2, len(problem.weight)))
    return Trial(
        links,
        timing,
        problem.profile,
        problem.delta,
        problem.weight,
        np.argsort(-problem.weight, kind="stable"),
        plan.erp_kw.copy(),
        plan.delay_us.copy(),
        margin,
        next_margin,
        scratch_for(problem.profile),
    )


def gain_of(problem: Problem, s: int) -> Floats:
    """One station's signal over noise at 1 kW, at every testpoint."""
    over_noise_db = problem.instance.field_dbuvm[:, s] - problem.instance.noise_dbuvm
    return np.nan_to_num(10 ** (over_noise_db / 10))


@inner_kernel
def _margin(trial: Trial, t: int) -> float:
    """The entry of `trial.margin` for one testpoint, by the cheapest test that settles its sign."""
    links, profile, delta, work = trial.links, trial.profile, trial.delta, trial.work
    if len(trial.timing.travel_us):
        sort_and_open_windows(links, trial.timing, t, trial.delay_us)
    count, window, useful, interfering = receive(links, t, trial.erp_kw, work)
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
    return 0.0 if is_covered(links, t, trial.erp_kw, profile, delta, work) else _BARELY_UNCOVERED


@inner_kernel
def measure_all(trial: Trial) -> None:
    for t in range(len(trial.margin)):
        trial.margin[t] = _margin(trial, t)


@inner_kernel
def keep_if_harmless(trial: Trial, s: int, gain: Floats, erp_kw: float, delay_us: float) -> bool:
    """Lower station s to `erp_kw`, or move it to `delay_us`, unless covered weight would fall."""
    old_kw, old_us = trial.erp_kw[s], trial.delay_us[s]
    most_useful, most_harm = trial.profile.useful[-1], trial.delta * trial.profile.interfering[0]
    if delay_us == old_us:
        fall, rise = most_useful * (old_kw - erp_kw), most_harm * (old_kw - erp_kw)
    else:
        fall = rise = (most_useful + most_harm) * old_kw
    hope = 0.0
    for t in range(len(gain)):
        if -gain[t] * rise <= trial.margin[t] < 0:
            hope += trial.weight[t]

    trial.erp_kw[s], trial.delay_us[s] = erp_kw, delay_us
    change = 0.0
    for t in trial.heaviest_first:
        was_covered = trial.margin[t] >= 0
        margin = trial.margin[t] + gain[t] * (-fall if was_covered else rise)
        if (margin >= 0) != was_covered:
            margin = _margin(trial, t)
            change += trial.weight[t] * (int(margin >= 0) - int(was_covered))
            hope -= 0.0 if was_covered else trial.weight[t]
            if change + max(hope, 0.0) < 0:
                break
        trial.next_margin[t] = margin
    if change < 0:
        trial.erp_kw[s], trial.delay_us[s] = old_kw, old_us
        return False
    for t in range(len(gain)):
        trial.margin[t] = trial.next_margin[t]
    return True


@inner_kernel
def cover_without(trial: Trial, s: int, gain: Floats, covered: Bools) -> None:
    """Fill `covered` as it would be with station s off."""
    old_kw, trial.erp_kw[s] = trial.erp_kw[s], 0.0
    fall, rise = trial.profile.useful[-1], trial.delta * trial.profile.interfering[0]
    for t in range(len(gain)):
        covered[t] = trial.margin[t] >= 0
        margin = trial.margin[t] + gain[t] * old_kw * (-fall if covered[t] else rise)
        if (margin >= 0) != covered[t]:
            covered[t] = _margin(trial, t) >= 0
    trial.erp_kw[s] = old_kw
