"""Cut rounds on the whole model while it is small, then branching, dives and sub-models in turn."""

import numpy as np

from dvbcore.optimise.exact.conflicts import conflict_error, refuse_if_in_conflict
from dvbcore.optimise.exact.cut_rounds import cut_rounds
from dvbcore.optimise.exact.primal_heuristics import PrimalHeuristics
from dvbcore.optimise.milp_reporting import offer_best, report_bound, required_objective, rounding
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.paper_terms import paper_terms
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.relaxation.grouping import BestGroups
from dvbcore.optimise.relaxation.nodes import Relaxation
from dvbcore.optimise.relaxation.reduction import reduce
from dvbcore.optimise.relaxation.tree import MOST_BYTES, Tree

# Beyond this many links, HiGHS takes longer over the whole model than branching does.
MOST_LINKS_FOR_WHOLE_MODEL = 3_000
# A round's work is counted, not timed, so that a seed repeats exactly.
NODES_FOR_EACH_ROUND = 1_500
_NODES_TO_CHECK_THE_SOLVER = 1_000
# The solver's bound is trusted to this share of the population.
_SOLVER_TOLERANCE = 5e-10
# The exact test is asked at each node up to this many stations, or within this share of a proof.
MOST_STATIONS_FOR_EXACT_NODES = 32
_NEARLY_PROVED = 3e-4
FEWEST_TESTPOINTS_FOR_GROUPS = 500
# Of the tree and the groups, the one that did worse for equal work gets this share of the other's.
_RUNNER_UP_SHARE = 0.15
# A high cutoff narrows many ranges at each node. So the tree first proves a bound that leaves this
# share of the gap, and then starts again, until the gap is under this share of the population.
_GAP_LEFT_BY_EACH_TREE = 0.65
_LEAST_GAP_FOR_A_TARGET = 0.01


def branch_and_cut(monitor: Monitor, threads: Threads) -> None:
    small = len(paper_terms(monitor.problem).links.gain) <= MOST_LINKS_FOR_WHOLE_MODEL
    claimed = cut_rounds(monitor) if small else np.inf
    refuse_if_in_conflict(monitor, threads)
    search = BranchAndBound(monitor, threads)
    if np.isfinite(claimed):
        search.branch(_NODES_TO_CHECK_THE_SOLVER)
        _report_claim(monitor, claimed)
    heuristics = PrimalHeuristics(monitor, threads, search.tree)
    while not monitor.should_stop():
        heuristics.search(always=search.is_full)
        monitor.say("Branching on power levels")
        search.branch(NODES_FOR_EACH_ROUND)
        monitor.count_iteration()


def closes_gaps(problem: Problem, gap: float) -> bool:
    """Whether the exact test at each node is worth its time."""
    nearly_proved = gap <= _NEARLY_PROVED * problem.instance.total_population
    return nearly_proved or len(problem.power_kw) <= MOST_STATIONS_FOR_EXACT_NODES


def _report_claim(monitor: Monitor, bound: float) -> None:
    """Accept the solver's bound, unless a plan in hand shows it to be wrong."""
    slack = _SOLVER_TOLERANCE * monitor.problem.instance.total_population
    if not monitor.meets_must_cover:
        return
    if bound + slack >= monitor.best.objective:
        report_bound(monitor, bound + slack)
    else:
        monitor.note("HiGHS gave a bound that a plan in hand exceeds, so that bound was not used.")


class BranchAndBound:
    """One tree can prove an optimum. Groups cannot, but do better where regions hardly interact."""

    def __init__(self, monitor: Monitor, threads: Threads) -> None:
        self._monitor, self._threads, problem = monitor, threads, monitor.problem
        network = reduce(problem)
        self.tree = Tree(Relaxation(problem, network, problem.weight))
        self._rounding = rounding(problem)
        # Before the cutoff can prune it, so that a wrong bound is noticed.
        report_bound(monitor, self.tree.bound + self._rounding)
        self._target: float | None = None
        # Each one's least bound so far, against its work.
        first = (0, self.tree.bound)
        self._history: dict[Tree | BestGroups, list[tuple[int, float]]] = {self.tree: [first]}
        self._groups = BestGroups(self.tree.relaxation, monitor.options.seed)
        if len(self.tree.relaxation.testpoints) >= FEWEST_TESTPOINTS_FOR_GROUPS:
            self._history[self._groups] = [first]

    @property
    def is_full(self) -> bool:
        return not self._able_to_grow()

    def branch(self, nodes: int) -> None:
        """Do about the work of this many nodes of the one tree."""
        monitor, tree = self._monitor, self.tree
        until = self._work() + nodes * tree.relaxation.work_per_node
        self._set_cutoff()
        while self._work() < until and not (tree.is_done or monitor.interrupted()):
            if self.is_full:
                monitor.note("Branching stopped at its memory limit, and the bound with it.")
                break
            self._grow(self._next())
        if tree.is_done and not monitor.meets_must_cover:
            raise conflict_error(monitor, self._threads)
        if tree.is_done:
            monitor.tighten(monitor.people)

    def _grow(self, which: Tree | BestGroups) -> None:
        monitor, tree = self._monitor, self.tree
        if isinstance(which, BestGroups):
            which.grow(self._threads)
        else:
            tree.exact = closes_gaps(monitor.problem, tree.bound - monitor.best.objective)
            offer_best(monitor, tree.grow(self._threads))
            tree.cutoff = max(tree.cutoff, monitor.best.objective + self._rounding)
        history = self._history[which]
        work, bound = history[-1]
        history.append((max(work, which.work), min(bound, which.bound)))
        if monitor.meets_must_cover or not tree.is_done:
            report_bound(monitor, which.bound + self._rounding)
        self._set_cutoff()

    def _set_cutoff(self) -> None:
        """Afterwards, a tree that is done has proved the best plan optimal, or a conflict."""
        monitor, problem, tree = self._monitor, self._monitor.problem, self.tree
        # Every plan that keeps the limits has a higher objective than this, and no other has.
        infeasible = required_objective(problem) - problem.instance.total_population / 2
        to_beat = max(monitor.best.objective, infeasible) + self._rounding
        if self._target is None:
            self._target = self._next_target(to_beat)
        tree.cutoff = max(to_beat, self._target)
        while tree.is_done and self._target > to_beat:
            report_bound(monitor, tree.bound + self._rounding)
            self._target = self._next_target(to_beat)
            tree.cutoff = max(to_beat, self._target)
            tree.restart()

    def _next_target(self, to_beat: float) -> float:
        problem, gap = self._monitor.problem, self.tree.bound - to_beat
        wide = gap > _LEAST_GAP_FOR_A_TARGET * problem.instance.total_population
        if wide and self._monitor.meets_must_cover and not closes_gaps(problem, gap):
            return to_beat + _GAP_LEFT_BY_EACH_TREE * gap
        return -np.inf

    def _work(self) -> int:
        return self.tree.work + self._groups.work_in_all

    def _able_to_grow(self) -> list[Tree | BestGroups]:
        able = [each for each in self._history if each.bytes_used <= MOST_BYTES]
        return [each for each in able if each is self.tree or not self._groups.is_exhausted]

    def _next(self) -> Tree | BestGroups:
        able = self._able_to_grow()
        equal_work = min(each.work for each in able)

        def bound_then(each: Tree | BestGroups) -> float:
            return float(np.interp(equal_work, *np.transpose(self._history[each])))

        share = dict.fromkeys(able, _RUNNER_UP_SHARE) | {min(able, key=bound_then): 1.0}
        return min(able, key=lambda each: each.work / share[each])
