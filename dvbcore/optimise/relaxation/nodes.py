"""Nodes, each a range of levels for every station, and the relaxation that bounds them."""

from typing import NamedTuple, Self

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.coverage.rule import PlanRange
from dvbcore.optimise.milp_reporting import ScoredPlan
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.relaxation.dual_ascent import NodeBounds, Objective, dual_ascent
from dvbcore.optimise.relaxation.reduction import ReducedNetwork, influence_on
from dvbcore.optimise.relaxation.single_station_cuts import Cuts, find_cuts
from dvbcore.optimise.relaxation.window_slack import Batch

# One call of a kernel takes about this many links in all, so that a cancel is soon noticed.
_LINKS_IN_A_BATCH = 12_000_000
_FEWEST_IN_A_BATCH, _MOST_IN_A_BATCH = 8, 128
# A little over the problem's own tolerance, so that no plan within the cap is ever left out.
_CAP_TOLERANCE = 1.001e-9


class Nodes(NamedTuple):
    """Nodes × stations: in node n, station s may take the levels `low[n, s]` to `high[n, s]`."""

    low: Ints
    high: Ints

    @classmethod
    def root(cls, problem: Problem, copies: int = 1) -> Self:
        ends = (problem.lowest, problem.affordable)
        return cls(*(np.tile(end.astype(np.uint8), (copies, 1)) for end in ends))

    def take(self, which: object) -> "Nodes":
        return Nodes(self.low[which], self.high[which])  # type: ignore[call-overload]

    def split(self, station: Ints, level: Ints) -> "Nodes":
        """Each node with its station at `level` or below, and then each with it above."""
        count = len(station)
        rows, (low, high) = np.arange(count), (np.tile(end, (2, 1)) for end in self)
        high[rows, station], low[count + rows, station] = level, level + 1
        return Nodes(low, high)

    def least_kw(self, problem: Problem) -> Floats:
        """Nodes × stations."""
        return problem.power_kw[np.arange(self.low.shape[1]), self.low]

    def within(self, problem: Problem, cap_kw: float) -> "Nodes":
        """Without the levels that break a cap. A node whose lowest levels break it keeps those."""
        if np.isinf(cap_kw):
            return self
        least = self.least_kw(problem)
        room = cap_kw * (1 + _CAP_TOLERANCE) - (least.sum(axis=1, keepdims=True) - least)
        fits = (problem.power_kw <= room[..., None]).sum(axis=2) - 1
        return Nodes(self.low, np.clip(fits, self.low, self.high).astype(np.uint8))

    def batch(self, power_kw: Floats) -> Batch:
        low, high = (np.array(end.T, order="C") for end in self)
        stations = np.arange(len(low))[:, None]
        return Batch(low, high, power_kw[stations, low], power_kw[stations, high])


class Relaxation:
    """Bounds on the `weight` covered, less a `price` on each level, which starts at nothing."""

    def __init__(self, problem: Problem, network: ReducedNetwork, weight: Floats) -> None:
        self.problem, self.network, self.cap_kw = problem, network, problem.cap_kw
        self.testpoints = np.flatnonzero(weight * problem.reachable > 0)
        self.price = np.zeros(problem.power_kw.shape)
        order = np.argsort(-network.influence, kind="stable")
        self.objective = Objective(weight[self.testpoints].astype(float), self.price, order)
        links = int(np.diff(network.signals.start)[self.testpoints].sum())
        self.work_per_node = links + self.price.size
        fitting = _LINKS_IN_A_BATCH // max(links, 8 * self.price.size)
        self.batch_size = min(max(fitting, _FEWEST_IN_A_BATCH), _MOST_IN_A_BATCH)

    def influence(self) -> Floats:
        return influence_on(self.objective.weight, self.network.snr.tocsr()[self.testpoints])

    def cuts(self, nodes: Nodes) -> tuple[Cuts, Batch]:
        signals = self.network.signals
        batch = nodes.batch(signals.power_kw)
        return find_cuts(signals, batch, self.testpoints), batch

    def scored(self, levels: Ints) -> ScoredPlan:
        """The weight that a plan covers by the exact test; minus infinity over the cap."""
        plan = self.problem.plan_at(levels)
        if not self.problem.fits_cap(plan.erp_kw):
            return ScoredPlan(levels, -np.inf)
        covered = self.problem.rule.covered(plan)[self.testpoints]
        return ScoredPlan(levels.astype(np.int64), float(self.objective.weight[covered].sum()))

    def bounds(self, nodes: Nodes, *, exact: bool = False) -> NodeBounds:
        """`exact` asks the rule itself who is out of reach. It is slow, but can close a gap."""
        problem, (cuts, batch) = self.problem, self.cuts(nodes)
        if exact:
            for n, (low, high) in enumerate(zip(*nodes, strict=True)):
                plans = PlanRange(problem.start, problem.erp_kw(low), problem.erp_kw(high))
                cuts.lost[:, n] |= ~problem.rule.reachable(plans)[self.testpoints]
        bounds = dual_ascent(cuts, batch, self.objective)
        if np.isfinite(self.cap_kw):
            total_kw = nodes.least_kw(problem).sum(axis=1)
            bounds.bound[total_kw > self.cap_kw * (1 + _CAP_TOLERANCE)] = -np.inf
        return bounds


@inner_kernel
def narrow(nodes: Nodes, bounds: NodeBounds, cutoff: float) -> None:
    """Drop the levels at the ends of each range that cannot beat `cutoff`. A node with nothing
    left gets a bound of minus infinity."""
    for n in range(len(bounds.bound)):
        spare = bounds.bound[n] - cutoff
        for s in range(nodes.low.shape[1]):
            low, high = np.int64(nodes.low[n, s]), np.int64(nodes.high[n, s])
            while low <= high and bounds.reduced_cost[n, s, low] >= spare:
                low += 1
            while low < high and bounds.reduced_cost[n, s, high] >= spare:
                high -= 1
            if low > high:
                bounds.bound[n] = -np.inf
                break
            nodes.low[n, s], nodes.high[n, s] = low, high
