"""A range of levels for each station, and the testpoints that those ranges still allow."""

import copy

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage.paper.adversary import scratch_for
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.relaxation.reduction import ReducedNetwork
from dvbcore.optimise.relaxation.single_station_cuts import (
    LOST,
    OPEN,
    SingleStationCuts,
    find_all,
    narrow,
    unavoidable_loss,
)


class Node:
    """Station s may take the levels `low[s]` to `high[s]`. It starts with all that are allowed."""

    def __init__(self, problem: Problem, network: ReducedNetwork, weight: Floats) -> None:
        self.problem, self.network = problem, network
        stations, levels = problem.power_kw.shape
        low, high = np.zeros((2, stations), np.int64)
        low_kw, high_kw = np.zeros((2, stations))
        station, begin, end = np.zeros((3, len(network.links.gain)), np.int16)
        self.cuts = SingleStationCuts(
            *(low, high, low_kw, high_kw),
            weight=np.array(weight, dtype=float),
            status=np.zeros(len(weight), np.int8),
            slack=np.zeros(len(weight)),
            number=np.zeros(len(weight), np.int64),
            station=station,
            begin=begin,
            end=end,
            loss=np.zeros((stations, levels)),
        )
        self._levels = np.arange(levels)
        # Merged windows can outnumber the strong signals by one.
        self._work = scratch_for(network.profile)._replace(ceiling=np.zeros(stations + 1))
        self.reset(problem.lowest, problem.highest, np.where(weight > 0, OPEN, LOST))

    @property
    def low(self) -> Ints:
        return self.cuts.low

    @property
    def high(self) -> Ints:
        return self.cuts.high

    @property
    def allowed(self) -> Bools:
        """Stations × levels."""
        return (self._levels >= self.low[:, None]) & (self._levels <= self.high[:, None])

    @property
    def reach(self) -> float:
        """The weight of the testpoints that are not yet lost."""
        return float(self.cuts.weight @ (self.cuts.status != LOST))

    def bound(self) -> float:
        """No plan in the node covers more weight."""
        left, loss = self.cuts.weight.copy(), np.zeros(len(self._levels))
        return self.reach - unavoidable_loss(self.network, self.cuts, left, loss)

    def copy(self) -> "Node":
        twin = copy.copy(self)
        twin.cuts = SingleStationCuts._make(part.copy() for part in self.cuts)
        return twin

    def reset(self, low: Ints, high: Ints, status: Ints) -> bool:
        """Move to other ranges, given the status from an ancestor. False if over the cap."""
        cuts = self.cuts
        cuts.low[:], cuts.high[:], cuts.status[:] = low, high, status
        cuts.number[:], cuts.loss[:] = 0, 0.0
        cuts.low_kw[:] = self.problem.erp_kw(cuts.low)
        if not self.problem.fits_cap(cuts.low_kw):
            return False
        if np.isfinite(self.problem.cap_kw):
            cuts.high[:] = self.problem.affordable_between(self.low, self.high)
        cuts.high_kw[:] = self.problem.erp_kw(cuts.high)
        find_all(self.network, cuts, self._work)
        return True

    def fix(self, s: int, level: int) -> None:
        narrow(self.network, self.cuts, s, level, level, self._work)
        if np.isfinite(self.problem.cap_kw):
            high = self.problem.affordable_between(self.low, self.high)
            for other in np.flatnonzero(high < self.high).tolist():
                narrow(self.network, self.cuts, other, self.low[other], high[other], self._work)
