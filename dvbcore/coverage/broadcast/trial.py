"""Try a change to one station, judging again only the testpoints that it could turn."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inlined, inner_kernel, subroutine
from dvbcore.coverage.broadcast.kernels import (
    VERDICT_SIZE,
    Signals,
    Transmission,
    judge,
    signals_for,
    store,
    useful_share,
    verdict,
)
from dvbcore.coverage.broadcast.links import Links

# A change by more than this share of the useful or interfering sum may move the window, and the
# margin with it by up to `_JUMP`. Beyond the larger share, anything may happen.
_MAY_MOVE_WINDOW, _ANYTHING = 1e-3, 0.1
_JUMP = 0.7
# Whether a change can turn a testpoint: not at all, only by moving its window, or as it stands.
_SAFE, _POSSIBLE, _LIKELY = 0, 1, 2


class _State(NamedTuple):
    """Each row of `verdicts` is a `Verdict`, whose margin is moved towards 0 by whatever changes
    were not judged. `next` holds the rows under the change that is being tried."""

    on_air: Transmission
    weight: Floats
    heaviest_first: Ints
    verdicts: Floats
    next: Floats
    doubt: Ints
    work: Signals


class BroadcastTrial:
    """The broadcast rule's `Trial`."""

    def __init__(self, on_air: Transmission, weight: Floats) -> None:
        self.erp_kw, self.delay_us = on_air.erp_kw, on_air.delay_us
        verdicts, next_verdicts = np.zeros((2, len(weight), VERDICT_SIZE))
        order, doubt = np.argsort(-weight, kind="stable"), np.zeros(len(weight), np.int8)
        work = signals_for(len(self.erp_kw))
        self._state = _State(on_air, weight, order, verdicts, next_verdicts, doubt, work)
        self.refresh()

    @property
    def covered(self) -> Bools:
        return self._state.verdicts[:, 0] >= 0

    def refresh(self) -> None:
        state = self._state
        judge(state.on_air, np.arange(len(state.weight)), state.work, state.verdicts)

    def keep_if_harmless(self, station: int, erp_kw: float, delay_us: float) -> bool:
        before = self.erp_kw[station], self.delay_us[station]
        if _try(self._state, station, erp_kw, delay_us, True) < 0:
            self.erp_kw[station], self.delay_us[station] = before
            return False
        self._state.verdicts[:] = self._state.next
        return True

    def covered_if(self, station: int, erp_kw: float, delay_us: float) -> Bools:
        before = self.erp_kw[station], self.delay_us[station]
        _try(self._state, station, float(erp_kw), float(delay_us), False)
        self.erp_kw[station], self.delay_us[station] = before
        return self._state.next[:, 0] >= 0


@inlined
def _link_of(links: Links, s: int, t: int) -> int:
    """Or -1. A testpoint's links are in the order of the stations, and few are missing."""
    end = min(links.start[t + 1], links.start[t] + s + 1)
    if end > links.start[t] and links.station[end - 1] == s:
        return end - 1
    low, high = links.start[t], end
    while low < high:
        middle = (low + high) // 2
        if links.station[middle] < s:
            low = middle + 1
        else:
            high = middle
    return low if low < end and links.station[low] == s else -1


@subroutine
def _find_doubts(state: _State, s: int, erp_kw: float, delay_us: float) -> float:
    """Fill `doubt` and `next` for a change. Returns the weight that it is likely to gain."""
    on_air, verdicts, links = state.on_air, state.verdicts, state.on_air.links
    old_kw, old_us, receiver = on_air.erp_kw[s], on_air.delay_us[s], on_air.receiver
    change_kw = abs(old_kw - erp_kw) if delay_us == old_us else max(old_kw, erp_kw)
    only_lowers = delay_us == old_us and erp_kw < old_kw and not receiver.turns
    # In a log-normal sum a weak signal counts for e^σ² times its median, and narrows the spread.
    leverage, hope = 2 * np.exp(receiver.sums.variance), 0.0
    for t in range(len(state.weight)):
        for k in range(VERDICT_SIZE):
            state.next[t, k] = verdicts[t, k]
        link, margin, state.doubt[t] = _link_of(links, s, t), verdicts[t, 0], _SAFE
        if link < 0:
            continue
        kw = change_kw * (1.0 if receiver.turns else np.float64(links.aerial_gain[link]))
        of_useful = kw * links.wanted[link] / max(verdicts[t, 2], 1e-300)
        of_other = kw * links.interfering[link] / (1.0 + verdicts[t, 3])
        share = of_useful + of_other
        slack = abs(margin) - leverage * share
        if share == 0:
            continue
        if share < _ANYTHING and slack > (_JUMP if share > _MAY_MOVE_WINDOW else 0.0):
            state.next[t, 0] = slack if margin >= 0 else -slack
            continue
        if only_lowers:
            lag_us = links.travel_us[link] + old_us - verdicts[t, 4]
            useful = useful_share(
                lag_us, receiver.guard_us, receiver.echo_margin_us, receiver.symbol_us
            )
            useful *= links.aerial.sfn[s] == links.aerial.sfn[links.aim[t]]
            share = useful * of_useful if margin >= 0 else (1 - useful) * of_other
        likely = share > 0.5 or leverage * share > abs(margin)
        state.doubt[t] = _LIKELY if likely else _POSSIBLE
        hope += state.weight[t] * (likely and margin < 0)
    return hope


@inner_kernel
def _try(state: _State, s: int, erp_kw: float, delay_us: float, give_up: bool) -> float:
    """Make the change, fill `next`, and return the change in covered weight. It may give up once
    that is not likely to come back to 0."""
    hope, change = _find_doubts(state, s, erp_kw, delay_us), 0.0
    state.on_air.erp_kw[s], state.on_air.delay_us[s] = erp_kw, delay_us
    for doubt in (_LIKELY, _POSSIBLE):
        for t in state.heaviest_first:
            if state.doubt[t] == doubt:
                found, was_covered = verdict(state.on_air, t, state.work), state.verdicts[t, 0] >= 0
                store(found, state.next, t)
                change += state.weight[t] * (int(found.margin >= 0) - int(was_covered))
                hope -= 0.0 if was_covered else state.weight[t]
                if give_up and change + max(hope, 0.0) < 0:
                    return change
    return change
