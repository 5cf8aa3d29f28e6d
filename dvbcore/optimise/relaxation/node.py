"""A range of levels for each station, and the testpoints that those ranges still allow."""

import copy

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage.paper.adversary import scratch_for
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.relaxation.reduction import Reduction
from dvbcore.optimise.relaxation.single_station_cuts import (
    LOST,
    OPEN,
    Bans,
    find_all,
    narrow,
    unavoidable_loss,
)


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
            leeway=np.zeros(len(weight)),
            number=np.zeros(len(weight), np.int64),
            station=station,
            begin=begin,
            end=end,
            loss=np.zeros((stations, levels)),
        )
        self._levels = np.arange(levels)
        # Merged windows can outnumber the strong signals by one.
        self._work = scratch_for(net.profile)._replace(ceiling=np.zeros(stations + 1))
        self.reset(problem.lowest, problem.highest, np.where(weight > 0, OPEN, LOST))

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
        twin.bans = Bans._make(part.copy() for part in self.bans)
        return twin

    def reset(self, low: Ints, high: Ints, fate: Ints) -> bool:
        """Move to other ranges, given fates from a box that holds them. False if over the cap."""
        bans = self.bans
        bans.low[:], bans.high[:], bans.fate[:] = low, high, fate
        bans.number[:], bans.loss[:] = 0, 0.0
        bans.low_kw[:] = self.problem.erp_kw(bans.low)
        if not self.problem.fits_cap(bans.low_kw):
            return False
        if np.isfinite(self.problem.cap_kw):
            bans.high[:] = self.problem.affordable_between(self.low, self.high)
        bans.high_kw[:] = self.problem.erp_kw(bans.high)
        find_all(self.net, bans, self._work)
        return True

    def fix(self, s: int, level: int) -> None:
        narrow(self.net, self.bans, s, level, level, self._work)
        if np.isfinite(self.problem.cap_kw):
            high = self.problem.affordable_between(self.low, self.high)
            for other in np.flatnonzero(high < self.high).tolist():
                narrow(self.net, self.bans, other, self.low[other], high[other], self._work)
