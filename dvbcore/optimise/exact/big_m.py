"""Solve the paper's own model with HiGHS alone. Its numerics are too poor for a proof."""

from functools import partial

import numpy as np
import psutil

from dvbcore.arrays import Floats
from dvbcore.optimise.big_m.data import BigMData
from dvbcore.optimise.big_m.program import big_m_program
from dvbcore.optimise.big_m.windows import big_m_data
from dvbcore.optimise.exact.conflicts import refuse_if_in_conflict
from dvbcore.optimise.highs.child_process import solve_in_child
from dvbcore.optimise.highs.program import SolverOptions
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem

# Continuous powers land exactly on the threshold, where rounding would fail the exact test.
_CONTINUOUS_SAFETY = 1e-4
_NODES_FOR_EACH_ITERATION = 1_000
_SHARE_OF_FREE_MEMORY = 0.5
# HiGHS needs more than this even to begin, and counts its coefficients in 31 bits.
_BYTES_FOR_EACH_COEFFICIENT = 150
_MOST_COEFFICIENTS = 2**31 - 1


def solve_big_m(monitor: Monitor, threads: Threads) -> None:
    problem, options = monitor.problem, monitor.options
    indexed, memory = options.exact.power == "indexed", _memory_bytes()
    most = min(memory / _BYTES_FOR_EACH_COEFFICIENT, _MOST_COEFFICIENTS)
    monitor.say("Solving the paper's big-M model")
    data = big_m_data(
        problem,
        indexed=indexed,
        safety=0.0 if indexed else _CONTINUOUS_SAFETY,
        interrupted=monitor.interrupted,
        most_coefficients=most,
    )
    if data.coefficients > most:
        monitor.note(
            f"HiGHS returned no plan: the big-M model has over {most:,.0f} coefficients, which do "
            f"not fit in {memory / 1e9:.1f} GB (half the free memory). Cover cuts work at any size."
        )
        return
    monitor.note("The big-M model is numerically unreliable, so the solver's bound is not shown.")
    people: list[float] = []

    def offer(shares: Floats) -> None:
        plan = problem.plan(_erp_kw(problem, data, shares))
        monitor.offer(plan)
        people.append(float(problem.instance.population[problem.rule.covered(plan)].sum()))

    nodes = options.iterations and min(options.iterations * _NODES_FOR_EACH_ITERATION, 2**31 - 1)
    # With an iteration limit it has one thread, so that the cores make no difference.
    cores = 1 if options.iterations else threads.count
    limits = SolverOptions(monitor.remaining, nodes, options.seed, False, cores, memory)
    status = solve_in_child(partial(big_m_program, data), limits, monitor.interrupted, offer).status
    if status == "stopped" and not monitor.interrupted() and options.iterations:
        monitor.iterations = options.iterations
    else:
        monitor.count_iteration()
    if status == "infeasible" and indexed:
        refuse_if_in_conflict(monitor, threads)
    monitor.note(_what_it_returned(problem, people) + _TROUBLES.get(status, ""))


_TROUBLES = {
    "failed": " It could not solve the big-M model. Try cover cuts.",
    "out_of_memory": " It was stopped when it had taken half the free memory.",
    "infeasible": " It called the model infeasible.",
}


def _memory_bytes() -> float:
    return _SHARE_OF_FREE_MEMORY * float(psutil.virtual_memory().available)


def _what_it_returned(problem: Problem, people: list[float]) -> str:
    if not people:
        return "HiGHS returned no plan."
    percent = 100 * max(people) / problem.instance.total_population
    return f"The best plan that HiGHS returned covers {percent:.2f} % by the exact test."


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
