"""Try a change to one station, judging again only the testpoints that it could turn."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.compiled import inlined, inner_kernel
from dvbcore.coverage.broadcast.kernels import Signals, Transmission, judge, signals_for, verdict

# A change by more than this share of the useful or interfering sum may move the window, and the
# margin with it by up to `_JUMP`. Beyond the larger share, anything may happen.
_MAY_MOVE_WINDOW, _ANYTHING = 1e-3, 0.1
_JUMP = 0.7


class _State(NamedTuple):
    """Each row of `verdicts` is a `Verdict`, whose margin is moved towards 0 by whatever changes
    were not judged. `next` holds the rows under the change that is being tried."""

    on_air: Transmission
    weight: Floats
    heaviest_first: Ints
    verdicts: Floats
    next: Floats
    doubtful: Bools
    work: Signals


class BroadcastTrial:
    """The broadcast rule's `Trial`."""

    def __init__(self, on_air: Transmission, weight: Floats) -> None:
        self.erp_kw, self.delay_us = on_air.erp_kw, on_air.delay_us
        verdicts, next_verdicts = np.zeros((2, len(weight), 4))
        order, doubtful = np.argsort(-weight, kind="stable"), np.zeros(len(weight), np.bool_)
        work = signals_for(len(self.erp_kw))
        self._state = _State(on_air, weight, order, verdicts, next_verdicts, doubtful, work)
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
def _share_of_sums(state: _State, s: int, t: int) -> float:
    """What 1 kW of a station could be of a testpoint's useful and interfering sums, together."""
    links = state.on_air.links
    low, high = links.start[t], min(links.start[t + 1], links.start[t] + s + 1)
    end = high
    while low < high:
        middle = (low + high) // 2
        if links.station[middle] < s:
            low = middle + 1
        else:
            high = middle
    if low == end or links.station[low] != s:
        return 0.0
    gain = 1.0 if state.on_air.receiver.turns else np.float64(links.aerial_gain[low])
    useful, interfering = max(state.verdicts[t, 2], 1e-300), state.verdicts[t, 3]
    return gain * (links.wanted[low] / useful + links.interfering[low] / (1.0 + interfering))


@inner_kernel
def _try(state: _State, s: int, erp_kw: float, delay_us: float, give_up: bool) -> float:
    """Make the change, fill `next`, and return the change in covered weight. It may give up once
    that cannot come back to 0."""
    on_air, verdicts = state.on_air, state.verdicts
    old_kw = on_air.erp_kw[s]
    change_kw = abs(old_kw - erp_kw) if delay_us == on_air.delay_us[s] else max(old_kw, erp_kw)
    on_air.erp_kw[s], on_air.delay_us[s] = erp_kw, delay_us
    # In a log-normal sum a weak signal counts for e^σ² times its median, and narrows the spread.
    leverage = 2 * np.exp(on_air.receiver.sums.variance)
    hope = 0.0
    for t in range(len(state.weight)):
        share, margin = change_kw * _share_of_sums(state, s, t), verdicts[t, 0]
        slack = abs(margin) - leverage * share
        jump = _JUMP if share > _MAY_MOVE_WINDOW else 0.0
        state.doubtful[t] = share > 0 and (slack <= jump or share > _ANYTHING)
        hope += state.weight[t] * (state.doubtful[t] and margin < 0)
        for k in range(4):
            state.next[t, k] = verdicts[t, k]
        state.next[t, 0] = slack if margin >= 0 else -slack
    change = 0.0
    for t in state.heaviest_first:
        if state.doubtful[t]:
            found, was_covered = verdict(on_air, t, state.work), verdicts[t, 0] >= 0
            for k in range(4):
                state.next[t, k] = found[k]
            change += state.weight[t] * (int(found.margin >= 0) - int(was_covered))
            hope -= 0.0 if was_covered else state.weight[t]
            if give_up and change + max(hope, 0.0) < 0:
                break
    return change
