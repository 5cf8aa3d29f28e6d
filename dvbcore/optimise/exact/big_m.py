"""Solve the paper's own model. Its numerics are too poor for its bound to count as a proof."""

from functools import partial

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.model.options import SolveOptions
from dvbcore.optimise.big_m.data import BigMData, build_program
from dvbcore.optimise.big_m.windows import big_m_data
from dvbcore.optimise.exact.conflicts import refuse_if_in_conflict
from dvbcore.optimise.highs.child_process import solve_in_child
from dvbcore.optimise.highs.program import SolverOptions
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem

# Continuous powers land exactly on the threshold, where rounding would fail the exact test.
_CONTINUOUS_SAFETY = 1e-4
_NODES_FOR_EACH_ITERATION = 1_000


def solve_big_m(problem: Problem, options: SolveOptions, monitor: Monitor) -> None:
    indexed = options.exact.power == "indexed"
    safety = 0.0 if indexed else _CONTINUOUS_SAFETY
    monitor.say("Solving the paper's big-M model")
    try:
        data = big_m_data(problem, indexed=indexed, safety=safety, interrupted=monitor.interrupted)
    except InputError as error:
        monitor.note(f"The start plan was kept, because {error} Cover cuts work at any size.")
        return
    monitor.note(
        "The big-M model is numerically unreliable, so the solver's bound is not shown. "
        "The bound here is the people in reach."
    )
    if monitor.interrupted():
        return
    nodes = options.iterations and min(options.iterations * _NODES_FOR_EACH_ITERATION, 2**31 - 1)

    def offer(shares: Floats) -> None:
        monitor.offer(problem.plan(_erp_kw(problem, data, shares)))

    limits = SolverOptions(monitor.remaining, nodes, options.seed, lean=False)
    result = solve_in_child(partial(build_program, data), limits, monitor.interrupted, offer)
    if result.status == "stopped" and not monitor.interrupted() and options.iterations:
        monitor.iterations = options.iterations
    else:
        monitor.count_iteration()
    if result.status == "failed":
        monitor.note("HiGHS could not solve the big-M model. Try cover cuts.")
    if result.status == "infeasible" and indexed:
        refuse_if_in_conflict(monitor)


def _erp_kw(problem: Problem, data: BigMData, shares: Floats) -> Floats:
    """The solver's powers, rid of what its tolerances let through."""
    least, most = problem.erp_kw(problem.lowest), problem.erp_kw(problem.highest)
    erp_kw = np.clip(shares * data.unit_kw, least, most)
    if data.indexed:
        return problem.erp_kw(problem.nearest_levels(erp_kw))
    if not problem.fits_cap(erp_kw):
        room = max(problem.cap_kw - least.sum(), 0.0)
        erp_kw = least + (erp_kw - least) * room / (erp_kw - least).sum()
    return erp_kw
