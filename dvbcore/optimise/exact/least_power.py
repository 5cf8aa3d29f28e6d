"""Among the plans with the best coverage, find the one with the least total ERP, and prove it."""

import numpy as np

from dvbcore.optimise.exact.branching import NODES_FOR_EACH_ROUND, closes_gaps
from dvbcore.optimise.milp_reporting import rounding, score
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.relaxation.nodes import Relaxation
from dvbcore.optimise.relaxation.reduction import reduce
from dvbcore.optimise.relaxation.tree import MOST_BYTES, Tree

# A plan must save this share of the power to count as cheaper.
_LEAST_SAVING = 1e-8


def find_least_power(monitor: Monitor, threads: Threads) -> bool:
    """Branch under a cap just below the best plan's ERP, cheapest node first, to the end."""
    problem, rounds = monitor.problem, monitor.options.iterations
    if monitor.best.plan.total_erp_kw <= problem.erp_kw(problem.lowest).sum():
        return True
    if not monitor.interrupted():
        monitor.say("Proving the least power")
        relaxation = Relaxation(problem, reduce(problem), problem.weight)
        tree = Tree(relaxation)
        tree.cutoff = monitor.best.objective - rounding(problem)
        tree.exact = closes_gaps(problem, gap=np.inf)
        rounds_left = np.inf if rounds is None else max(rounds - monitor.iterations, 1)
        most_nodes = rounds_left * NODES_FOR_EACH_ROUND
        while tree.nodes_visited < most_nodes and tree.bytes_used < MOST_BYTES:
            _grow_cheapest(monitor, threads, tree)
            if tree.is_done:
                return True
            if monitor.interrupted():
                break
    monitor.note("The coverage is proved the best, but the power is not proved the least for it.")
    return False


def _grow_cheapest(monitor: Monitor, threads: Threads, tree: Tree) -> None:
    relaxation = tree.relaxation
    relaxation.cap_kw = monitor.best.plan.total_erp_kw * (1 - _LEAST_SAVING)
    least_kw = tree.leaves.nodes.least_kw(monitor.problem).sum(axis=1)
    tree.replace(np.flatnonzero(least_kw > relaxation.cap_kw))
    # A node's lowest levels are its cheapest plan, and often cover enough already.
    plans = threads.map(relaxation.scored, tree.leaves.low[tree.best_to_split(-least_kw)])
    for plan in plans + tree.grow(threads, -least_kw):
        if plan.objective > tree.cutoff:
            score(monitor, plan.levels)
