"""The compiled broadcast rule. Signals are in units of the noise, and margins in nepers."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inlined, inner_kernel, subroutine, vectorised
from dvbcore.coverage.broadcast.links import Links, aerial_gain
from dvbcore.coverage.broadcast.log_normal import SumTable, add, total

# The window opens on a signal within 30 dB of the strongest.
LOCK_RANGE = 1e-3
# A margin is first found with the weak signals added as one. Where it comes this near 0 they are
# added one by one, and where it comes nearer still the integrals are worked out, not looked up.
_NEAR, _VERY_NEAR = 0.03, 1e-3
# An interferer this far under the noise counts as weak, however weak the others are.
_WEAK_UNDER_NOISE = 0.1


class Receiver(NamedTuple):
    guard_us: float
    echo_margin_us: float
    symbol_us: float
    log_delta: float
    deviations: float  # how many standard deviations `location_percent` asks for
    turns: bool  # whether the aerial turns to the plan's strongest station
    sums: SumTable


class Transmission(NamedTuple):
    """A plan on a network. Station s has row `pattern_row[s]` of `pattern_gain`, or -1."""

    links: Links
    receiver: Receiver
    erp_kw: Floats
    delay_us: Floats
    pattern_row: Ints
    pattern_gain: Floats


class Signals(NamedTuple):
    """One thread's working space: the signals that get through the last testpoint's aerial.

    `wanted` is 0 for another network's. `helps` and `harms` are their parts in the window.
    """

    station: Ints
    wanted: Floats
    interfering: Floats
    arrival_us: Floats
    helps: Floats
    harms: Floats
    sorted: Floats


def signals_for(stations: int) -> Signals:
    return Signals(np.zeros(stations, np.int64), *np.zeros((6, stations)))


class Verdict(NamedTuple):
    """The margin is 0 or more where the place is covered. The log of C/(N+I) has the standard
    deviation `spread`. `useful` and `interfering` are sums of medians, in the window that
    opens at `opens_us`."""

    margin: float
    spread: float
    useful: float
    interfering: float
    opens_us: float


VERDICT_SIZE = len(Verdict._fields)


@inlined
def _radiated_kw(on_air: Transmission, s: int, t: int) -> float:
    row = on_air.pattern_row[s]
    return on_air.erp_kw[s] if row < 0 else on_air.erp_kw[s] * on_air.pattern_gain[row, t]


@subroutine
def receive(on_air: Transmission, t: int, work: Signals) -> tuple[int, int]:
    """Aim the aerial and fill `work`. Returns the count of signals, and the station aimed at."""
    links = on_air.links
    begin, end = np.uint64(links.start[t]), np.uint64(links.start[t + 1])
    aim, axis = links.aim[t], 0.0
    if on_air.receiver.turns:
        aim, most = -1, 0.0
        for j in range(begin, end):
            s: int = np.int64(links.station[j])  # type: ignore[assignment]
            signal = links.wanted[j] * _radiated_kw(on_air, s, t)
            if signal > most and links.aerial.ours[s]:
                aim, most, axis = s, signal, np.float64(links.bearing_deg[j])
    if aim < 0:
        return 0, aim
    count, turned, sfn = np.uint64(0), aim != links.aim[t], links.aerial.sfn
    for j in range(begin, end):
        s = links.station[j]
        gain: float = np.float64(links.aerial_gain[j])
        if turned:
            gain = aerial_gain(links.aerial, aim, s, links.bearing_deg[j] - axis)
        gain *= _radiated_kw(on_air, s, t)
        work.station[count] = s
        work.wanted[count] = gain * links.wanted[j] * (sfn[s] == sfn[aim])
        work.interfering[count] = gain * links.interfering[j]
        # Another network's signal is in no window.
        arrival_us = links.travel_us[j] + on_air.delay_us[s]
        work.arrival_us[count] = arrival_us if sfn[s] == sfn[aim] else 1e12
        count += np.uint64(gain > 0)
    return np.int64(count), aim  # type: ignore[return-value]


@inlined
def useful_share(lag_us: float, guard_us: float, echo_margin_us: float, symbol_us: float) -> float:
    """w, for a signal that arrives `lag_us` after the window opens."""
    beyond = max(0.0, max(-lag_us, lag_us - guard_us))
    return (1.0 - beyond * (1.0 / symbol_us)) ** 2 if beyond <= echo_margin_us else 0.0


@vectorised
def _window_sums(
    receiver: Receiver, work: Signals, count: int, opens_us: float
) -> tuple[float, float]:
    guard_us, echo_margin_us, symbol_us = receiver[:3]
    useful = interfering = 0.0
    for j in range(np.uint64(count)):
        share = useful_share(work.arrival_us[j] - opens_us, guard_us, echo_margin_us, symbol_us)
        useful += share * work.wanted[j]
        interfering += (1.0 - share) * work.interfering[j]
    return useful, interfering


@subroutine
def best_window(receiver: Receiver, work: Signals, count: int) -> int:
    """The signal that opens the window with the best median C/(N+I); -1 if none is wanted."""
    guard_us, echo_margin_us, symbol_us = receiver[:3]
    strongest, most, all_wanted = -1, 0.0, 0.0
    for j in range(count):
        all_wanted += work.wanted[j]
        if work.wanted[j] > most:
            strongest, most = j, work.wanted[j]
    if strongest < 0:
        return -1
    useful, interfering = _window_sums(receiver, work, count, work.arrival_us[strongest])
    best, best_ratio = strongest, useful / (1.0 + interfering)
    for j in range(count):
        if work.wanted[j] < LOCK_RANGE * most or j == strongest:
            continue
        lag_us = work.arrival_us[strongest] - work.arrival_us[j]
        lost = 1.0 - useful_share(lag_us, guard_us, echo_margin_us, symbol_us)
        if all_wanted - lost * most < best_ratio * (1.0 + lost * work.interfering[strongest]):
            continue  # The strongest signal alone would spoil it.
        useful, interfering = _window_sums(receiver, work, count, work.arrival_us[j])
        if useful / (1.0 + interfering) > best_ratio:
            best, best_ratio = j, useful / (1.0 + interfering)
    return best


@vectorised
def split(receiver: Receiver, work: Signals, count: int, opener: int) -> None:
    """Fill `helps` and `harms`, for the window that a signal opens."""
    guard_us, echo_margin_us, symbol_us = receiver[:3]
    opens_us = work.arrival_us[opener]
    for j in range(np.uint64(count)):
        share = useful_share(work.arrival_us[j] - opens_us, guard_us, echo_margin_us, symbol_us)
        work.helps[j], work.harms[j] = share * work.wanted[j], (1.0 - share) * work.interfering[j]


@subroutine
def _sum_of(
    table: SumTable, medians: Floats, space: Floats, least: float, care: int
) -> tuple[float, float]:
    most = least
    for j in range(len(medians)):
        space[j] = medians[j]
        most = max(most, medians[j])
    return total(table, space[: len(medians)], table.weak * most if care == 0 else 0.0, care < 2)


@subroutine
def margin_of(
    receiver: Receiver, helps: Floats, harms: Floats, space: Floats
) -> tuple[float, float]:
    """The margin at `location_percent` of locations, and the standard deviation behind it."""
    table, margin, spread = receiver.sums, 0.0, 0.0
    for care in range(3):
        useful = _sum_of(table, helps, space, 0.0, care)
        other = _sum_of(table, harms, space, _WEAK_UNDER_NOISE, care)
        other = add(table, (0.0, 0.0), other, care < 2) if other[0] > -np.inf else (0.0, 0.0)
        spread = np.sqrt(useful[1] + other[1])
        margin = useful[0] - other[0] - receiver.log_delta - receiver.deviations * spread
        if abs(margin) > (_NEAR if care == 0 else _VERY_NEAR):
            break
    return margin, spread


@subroutine
def verdict(on_air: Transmission, t: int, work: Signals) -> Verdict:
    count, _ = receive(on_air, t, work)
    return verdict_on(on_air.receiver, work, count)


@subroutine
def verdict_on(receiver: Receiver, work: Signals, count: int) -> Verdict:
    """For the signals that were just received."""
    opener = best_window(receiver, work, count)
    if opener < 0:
        return Verdict(-np.inf, 1.0, 0.0, 0.0, 0.0)
    split(receiver, work, count, opener)
    useful, interfering = _window_sums(receiver, work, count, work.arrival_us[opener])
    margin, spread = margin_of(receiver, work.helps[:count], work.harms[:count], work.sorted)
    return Verdict(margin, spread, useful, interfering, work.arrival_us[opener])


@inlined
def store(found: Verdict, verdicts: Floats, row: int) -> None:
    for k in range(VERDICT_SIZE):
        verdicts[row, k] = found[k]


@inner_kernel
def judge(on_air: Transmission, testpoints: Ints, work: Signals, verdicts: Floats) -> None:
    """Fill a row of `verdicts` for each of these testpoints."""
    for row in range(len(testpoints)):
        store(verdict(on_air, testpoints[row], work), verdicts, row)


@inner_kernel
def sum_wanted(links: Links, erp_kw: Floats, any_aim: bool, sums: Floats) -> None:
    """Add up each testpoint's median signals, after its aerial or else with no loss."""
    for t in range(len(sums)):
        for j in range(links.start[t], links.start[t + 1]):
            gain = 1.0 if any_aim else np.float64(links.aerial_gain[j])
            sums[t] += gain * links.wanted[j] * erp_kw[links.station[j]]
