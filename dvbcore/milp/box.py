"""A range of levels for each station, and the testpoints that those ranges still allow."""

import copy

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage.adversary import scratch_for
from dvbcore.milp.bans import LOST, Bans, unavoidable_loss, update
from dvbcore.milp.reduction import Reduction
from dvbcore.search.problem import CAP_TOLERANCE, Problem


class Box:
    """Station s may take the levels `low[s]` to `high[s]`. It starts with all that are allowed."""

    def __init__(self, problem: Problem, net: Reduction, weight: Floats) -> None:
        self.problem, self.net = problem, net
        stations, levels = problem.power_kw.shape
        low, high = np.zeros((2, stations), np.int64)
        low_kw, high_kw = np.zeros((2, stations))
        station, begin, end = np.zeros((3, len(net.links.gain)), np.int16)
        self.bans = Bans(
            *(low, high, low_kw, high_kw),
            weight=np.array(weight, dtype=float),
            fate=np.zeros(len(weight), np.int8),
            count=np.zeros(len(weight), np.int64),
            station=station,
            begin=begin,
            end=end,
            charge=np.zeros(len(station)),
            loss=np.zeros((stations, levels)),
            below=np.zeros((stations, levels + 1)),
        )
        self._everyone = np.arange(len(weight))
        self._levels = np.arange(levels)
        # Merged windows can outnumber the strong signals by one.
        self._work = scratch_for(net.profile)._replace(ceiling=np.zeros(stations + 1))
        self.reset(problem.lowest, problem.highest, np.where(weight > 0, 0, LOST))

    @property
    def low(self) -> Ints:
        return self.bans.low

    @property
    def high(self) -> Ints:
        return self.bans.high

    @property
    def allowed(self) -> Bools:
        """Stations × levels."""
        return (self._levels >= self.low[:, None]) & (self._levels <= self.high[:, None])

    @property
    def reach(self) -> float:
        """The weight of the testpoints that are not yet lost."""
        return float(self.bans.weight @ (self.bans.fate != LOST))

    def ceiling(self) -> float:
        """No plan in the box covers more weight."""
        left, loss = self.bans.weight.copy(), np.zeros(len(self._levels))
        return self.reach - unavoidable_loss(self.net, self.bans, left, loss)

    def copy(self) -> "Box":
        twin = copy.copy(self)
        twin.bans = Bans(*(part.copy() for part in self.bans))
        return twin

    def reset(self, low: Ints, high: Ints, fate: Ints) -> bool:
        """Move to other ranges, given fates from a box that holds them. False if over the cap."""
        bans = self.bans
        bans.low[:], bans.high[:], bans.fate[:] = low, high, fate
        bans.count[:], bans.loss[:], bans.below[:] = 0, 0.0, 0.0
        bans.low_kw[:] = self.problem.erp_kw(bans.low)
        if not self.problem.fits_cap(bans.low_kw):
            return False
        self._keep_cap()
        bans.high_kw[:] = self.problem.erp_kw(bans.high)
        update(self.net, bans, self._everyone, self._work, True)
        return True

    def fix(self, s: int, level: int) -> None:
        bans, net = self.bans, self.net
        bans.low[s] = bans.high[s] = level
        bans.low_kw[s] = bans.high_kw[s] = net.power_kw[s, level]
        touched = net.heard[net.heard_start[s] : net.heard_start[s + 1]]
        if self._keep_cap():
            bans.high_kw[:], touched = self.problem.erp_kw(bans.high), self._everyone
        update(net, bans, touched, self._work, True)

    def expect(self, mass: Floats) -> None:
        """Charge the bans as if each station took its levels in these shares."""
        self.bans.below[:, 1:] = np.cumsum(mass, axis=1)
        update(self.net, self.bans, self._everyone, self._work, False)

    def _keep_cap(self) -> bool:
        """Drop the levels that the cap no longer leaves room for, and say if there were any."""
        if np.isinf(self.problem.cap_kw):
            return False
        least = self.bans.low_kw
        room = self.problem.cap_kw * (1 + CAP_TOLERANCE) - (least.sum() - least)
        fits = np.maximum((self.net.power_kw <= room[:, None]).sum(axis=1) - 1, self.low)
        dropped = bool((fits < self.high).any())
        np.minimum(self.high, fits, out=self.high)
        return dropped
