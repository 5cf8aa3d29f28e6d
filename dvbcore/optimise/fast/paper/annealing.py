"""What the two annealers share: the cooling schedule, the coverage rule and the draw."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.coverage.paper.adversary import Profile, Scratch
from dvbcore.coverage.paper.kernels import receive, worst_case
from dvbcore.coverage.paper.links import Links

_SWEEPS_PER_MEASURE = 4


class Cooling(NamedTuple):
    """Temperatures are in people. `price` is the first guess at what a kW over the cap costs."""

    sweeps: int
    first: float
    last: float
    price: float


class Tally(NamedTuple):
    """Running sums for each testpoint.

    With the bands' effect there held as last measured, a window covers the testpoint when its
    useful sum is at least `share * total + base`. `surplus` is the best window's excess.
    """

    total: Floats
    share: Floats
    base: Floats
    surplus: Floats


def tally_for(testpoints: int) -> Tally:
    return Tally(*np.zeros((4, testpoints)))


@inner_kernel
def load_powers(power_kw: Floats, levels: Ints, erp_kw: Floats) -> float:
    """Fill `erp_kw` with the powers at these levels, and return their total."""
    total_kw = 0.0
    for s in range(len(levels)):
        erp_kw[s] = power_kw[s, levels[s]]
        total_kw += erp_kw[s]
    return total_kw


@inner_kernel
def measures_at(cooling: Cooling, sweep: int) -> bool:
    """The tally drifts as powers move, so it is set afresh now and then, and for the last sweep."""
    return sweep % _SWEEPS_PER_MEASURE == 0 or sweep == cooling.sweeps - 1


@inner_kernel
def measure(
    links: Links,
    t: int,
    erp_kw: Floats,
    profile: Profile,
    delta: float,
    work: Scratch,
    tally: Tally,
) -> int:
    """Set a testpoint's sums afresh from its worst case, and return its best window."""
    count, window, useful, interfering = receive(links, t, erp_kw, work)
    kept, boosted = profile.useful[0], profile.interfering[0]
    if window >= 0 and profile.head + profile.tail > 0:
        at = links.window_start[t] + window
        first, last = int(links.first[at]), int(links.last[at])
        worst_useful, worst_interfering = worst_case(profile, work, count, first, last, delta)
        kept = worst_useful / useful
        if interfering > 1e-6:
            boosted = worst_interfering / interfering
    scale = max(kept + delta * boosted, 1e-12)
    tally.total[t] = useful + interfering
    tally.share[t] = min(max(delta * boosted / scale, 1e-12), 1 - 1e-12)
    tally.base[t] = delta / scale
    tally.surplus[t] = useful - tally.share[t] * tally.total[t] - tally.base[t]
    return links.window_start[t] + max(window, 0)


@inner_kernel
def temperature_at(cooling: Cooling, sweep: int) -> float:
    return cooling.first * (cooling.last / cooling.first) ** (sweep / max(1, cooling.sweeps - 1))


@inner_kernel
def next_price(cooling: Cooling, sweep: int, price: float, over_cap: bool) -> float:
    """Let the total ERP swing about the cap, and drive it under towards the end."""
    if 4 * sweep >= 3 * cooling.sweeps:
        return price * (8.0 if over_cap else 2.0)
    return price * (1.6 if over_cap else 0.6)


@inner_kernel
def shuffle(order: Ints) -> None:
    for at in range(len(order) - 1, 0, -1):
        other = int(np.random.random() * (at + 1))
        order[at], order[other] = order[other], order[at]


@inner_kernel
def draw(worth: Floats, temperature: float) -> int:
    """An index, by Boltzmann's weights. Overwrites `worth`."""
    most = -np.inf
    for value in worth:
        most = max(most, value)
    total = 0.0
    for at in range(len(worth)):
        deficit = (most - worth[at]) / temperature
        if deficit < 20.0:
            total += np.exp(-deficit) if deficit > 0 else 1.0
        worth[at] = total
    chosen = np.random.random() * total
    at = 0
    while at < len(worth) - 1 and worth[at] <= chosen:
        at += 1
    return at
