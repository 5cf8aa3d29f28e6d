"""The running sums that both annealers keep for each testpoint."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.compiled import subroutine
from dvbcore.coverage.paper.adversary import Profile, Scratch, scratch_for
from dvbcore.coverage.paper.kernels import receive, worst_case
from dvbcore.coverage.paper.links import Links

# Less interference than this, against a noise of 1, is too little to measure the bands' effect on.
_LEAST_INTERFERENCE = 1e-6
_TINY = 1e-12


class RunningSums(NamedTuple):
    """With the bands' effect at a testpoint held as last measured, a window covers it when its
    useful sum is at least `share * total + base`. `surplus` is the best window's excess."""

    total: Floats
    share: Floats
    base: Floats
    surplus: Floats
    profile: Profile
    delta: float
    work: Scratch


def running_sums(testpoints: int, profile: Profile, delta: float) -> RunningSums:
    total, share, base, surplus = np.zeros((4, testpoints))
    return RunningSums(total, share, base, surplus, profile, delta, scratch_for(profile))


@subroutine
def measure(links: Links, t: int, erp_kw: Floats, sums: RunningSums) -> int:
    """Set a testpoint's sums afresh from its worst case, and return its best window."""
    profile, delta, work = sums.profile, sums.delta, sums.work
    count, window, useful, interfering = receive(links, t, erp_kw, work)
    kept, boosted = profile.useful[0], profile.interfering[0]
    if window >= 0 and profile.head + profile.tail > 0:
        at = links.window_start[t] + window
        first, last = int(links.first[at]), int(links.last[at])
        worst_useful, worst_interfering = worst_case(profile, work, count, first, last, delta)
        kept = worst_useful / useful
        if interfering > _LEAST_INTERFERENCE:
            boosted = worst_interfering / interfering
    scale = max(kept + delta * boosted, _TINY)
    sums.total[t] = useful + interfering
    sums.share[t] = min(max(delta * boosted / scale, _TINY), 1 - _TINY)
    sums.base[t] = delta / scale
    sums.surplus[t] = useful - sums.share[t] * sums.total[t] - sums.base[t]
    return links.window_start[t] + max(window, 0)
