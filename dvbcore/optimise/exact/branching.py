"""Cut rounds on the whole model while it is small, then branching, dives and sub-models in turn."""

import numpy as np

from dvbcore.model.options import SolveOptions
from dvbcore.optimise.cover_cuts.neighbourhood import Neighbourhoods
from dvbcore.optimise.exact.conflicts import conflict_error, refuse_if_in_conflict
from dvbcore.optimise.exact.cut_rounds import cut_rounds
from dvbcore.optimise.milp_reporting import best_so_far, report_bound, required_objective, score
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.paper_terms import paper_terms
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.relaxation.fixing import LevelCosts, fix_all
from dvbcore.optimise.relaxation.node import Node
from dvbcore.optimise.relaxation.reduction import reduce
from dvbcore.optimise.relaxation.tree import BranchAndBound

# Beyond this many links, HiGHS takes longer over the whole model than branching does.
MOST_LINKS_FOR_WHOLE_MODEL = 3_000
# A round's work is counted, not timed, so that a seed repeats exactly.
_NODES = 250
_DIVES = 3
_SUB_MODELS = 3
_LEVELS_EITHER_WAY = 2
_NODES_TO_CHECK_THE_SOLVER = 1_000
# The solver's bound is trusted to this share of the population.
_SOLVER_TOLERANCE = 5e-10


def branch_and_cut(problem: Problem, options: SolveOptions, monitor: Monitor) -> None:
    small = len(paper_terms(problem).links.gain) <= MOST_LINKS_FOR_WHOLE_MODEL
    claimed = cut_rounds(monitor) if small else np.inf
    refuse_if_in_conflict(monitor)
    root = Node(problem, reduce(problem), problem.weight)
    tree = BranchAndBound(root, lambda levels: score(monitor, levels).objective)
    if np.isfinite(claimed):
        _branch(monitor, tree, _NODES_TO_CHECK_THE_SOLVER)
        _report_claim(monitor, claimed)
    plans = _PlanFinder(monitor, tree, np.random.default_rng(options.seed))
    while not monitor.should_stop():
        monitor.say("Branching on power levels")
        _branch(monitor, tree, _NODES)
        if not tree.is_done:
            plans.search()
        monitor.count_iteration()


def _branch(monitor: Monitor, tree: BranchAndBound, nodes: int) -> None:
    # Every plan that keeps the limits has a higher objective than this, and no other has.
    infeasible = required_objective(monitor.problem) - monitor.problem.instance.total_population / 2
    tree.cutoff = max(monitor.best.objective, infeasible)
    tree.grow(nodes, monitor.interrupted)
    if tree.is_done and not monitor.meets_must_cover:
        raise conflict_error(monitor)
    report_bound(monitor, tree.bound)
    if tree.is_done:
        monitor.tighten(monitor.people)  # the same bound, free of the rounding in the weights
    if tree.is_full:
        monitor.note("Branching stopped at its memory limit, and the bound with it.")


def _report_claim(monitor: Monitor, bound: float) -> None:
    """Accept the solver's bound, unless a plan in hand shows it to be wrong."""
    slack = _SOLVER_TOLERANCE * monitor.problem.instance.total_population
    if not monitor.meets_must_cover:
        return
    if bound + slack >= monitor.best.objective:
        report_bound(monitor, bound + slack)
    else:
        monitor.note("HiGHS gave a bound that a plan in hand exceeds, so that bound was not used.")


class _PlanFinder:
    """Better plans let the tree prune more nodes. The longer none is found, the rarer the tries."""

    def __init__(self, monitor: Monitor, tree: BranchAndBound, rng: np.random.Generator) -> None:
        self._monitor, self._tree, self._rng = monitor, tree, rng
        self._neighbourhoods = Neighbourhoods(monitor, rng, _LEVELS_EITHER_WAY)
        self._failures = self._rests = 0

    def search(self) -> None:
        monitor = self._monitor
        if self._rests > 0 and not self._tree.is_full:
            self._rests -= 1
            return
        before = monitor.best.objective
        monitor.say("Diving on the relaxation")
        for _ in range(_DIVES):
            self._dive()
        monitor.say("Solving sub-models round the best plan")
        for _ in range(_SUB_MODELS):
            if not monitor.interrupted() and not monitor.proved:
                self._neighbourhoods.improve(best_so_far(monitor))
        self._failures = 0 if monitor.best.objective > before else self._failures + 1
        self._rests = self._failures

    def _dive(self) -> None:
        monitor = self._monitor
        if not monitor.interrupted() and (node := self._tree.open_node(self._rng)):
            levels = fix_all(node, self._cheapest, self._rng, monitor.interrupted)
            if levels is not None:
                score(monitor, levels)

    def _cheapest(self, costs: LevelCosts) -> int:
        return int(self._rng.choice(costs.levels[costs.loss == costs.loss.min()]))
