"""(12) to (14), as the paper prints them. Each case that it leaves open is marked."""

from collections.abc import Sequence

import numpy as np

from dvbcore.arrays import Bools, Floats
from dvbcore.optimise.milp_reporting import ScoredPlan

_TINY = 1e-9


def fixing_probabilities(tau: Floats, eta: Floats, alpha: float, free: Bools) -> Floats:
    """(12), over the `free` pairs of a station and a level."""
    # Left open: a negative τ counts as 0, and if nothing is attractive then all are alike.
    attractiveness = free * (alpha * np.maximum(tau, 0.0) + (1 - alpha) * eta)
    if not attractiveness.any():
        attractiveness = free.astype(float)
    return attractiveness / attractiveness.sum()


def updated_tau(tau: Floats, first: Floats, plans: Sequence[ScoredPlan], bound: float) -> Floats:
    """(13) and (14). `first` is τ(0), and `bound` is u."""
    average_gap = optimality_gap(float(np.mean([plan.objective for plan in plans])), bound)
    if average_gap <= 0:  # Left open: there is nothing to learn once the average reaches u.
        return tau
    tau, stations = tau.copy(), np.arange(len(tau))
    for levels, objective in plans:
        merit = (average_gap - optimality_gap(objective, bound)) / average_gap
        tau[stations, levels] += first[stations, levels] * merit
    return tau


def optimality_gap(objective: float, bound: float) -> float:
    """OG. Left open: a plan that covers nobody counts as covering a billionth of u."""
    return (bound - objective) / max(objective, _TINY * bound) if bound > 0 else 0.0
