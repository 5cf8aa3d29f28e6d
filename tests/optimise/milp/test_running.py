"""Stopping, repeating, threads, and the solver's process."""

import contextlib
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import highspy
import numpy as np
import psutil
import pytest

from dvbcore.model.options import SolveOptions
from dvbcore.optimise.cover_cuts import neighbourhood
from dvbcore.optimise.exact import branching
from dvbcore.optimise.highs.adapter import solve_integer
from dvbcore.optimise.highs.child_process import solve_in_child
from dvbcore.optimise.highs.program import Program, SolverOptions, at_most
from dvbcore.optimise.solve import solve
from tests.builders import ROOT
from tests.optimise.milp.cases import banded_instance

METHODS = ["exact", "matheuristic"]


def knapsack(size=1.0):
    rows = at_most(
        (size * np.array([2.0, 3, 4]), (np.zeros(3, int), np.arange(3))), np.array([6 * size]), 3
    )
    return Program(np.array([3.0, 4, 5]), np.zeros(3), np.ones(3), np.ones(3, bool), rows, 3)


@pytest.mark.parametrize("method", METHODS)
def test_a_seed_repeats_exactly_on_any_number_of_cores(method, monkeypatch):
    monkeypatch.setattr(branching, "FEWEST_TESTPOINTS_FOR_GROUPS", 1)
    monkeypatch.setattr(neighbourhood, "_FIRST_FREED", 4)
    instance, options = banded_instance(1, 36, 120), SolveOptions(method=method, iterations=2)
    with ThreadPoolExecutor(2) as pool:
        runs = [options.replace(threads=threads) for threads in (1, 3)]
        first, second = pool.map(partial(solve, instance), runs)
    assert first.status == "iteration_limit"
    assert np.array_equal(first.plan.erp_kw, second.plan.erp_kw)
    assert first.bound_percent == second.bound_percent


@pytest.mark.parametrize("method", METHODS)
def test_a_cancelled_run_keeps_its_best_plan(method):
    seen = []
    result = solve(
        banded_instance(1, 60, 300),
        SolveOptions(method=method, time_limit=600),
        on_progress=lambda progress: progress.best and seen.append(progress.best.coverage_percent),
        cancelled=lambda: len(set(seen)) > 1,
    )
    assert result.status == "cancelled"
    assert result.coverage_percent >= max(seen) > seen[0]


@pytest.mark.parametrize("solver", [solve_integer, solve_in_child])
def test_both_solvers_give_the_optimum(solver):
    result = solver(knapsack(), SolverOptions(), lambda: False)
    assert (result.status, result.bound) == ("optimal", 8)
    assert result.solutions[-1].round().tolist() == [1, 0, 1]


def test_a_coefficient_that_highs_cannot_hold_is_a_failure_and_not_an_optimum():
    assert solve_integer(knapsack(1e16), SolverOptions(), lambda: False).status == "failed"


def test_other_users_of_highs_in_the_thread_do_no_harm():
    def after_two_threads():
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", 2)
        other.maximize(other.addVariable(0, 1))
        return solve_integer(knapsack(), SolverOptions(), lambda: False)

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(after_two_threads).result().bound == 8


def test_a_stuck_child_is_killed_and_a_broken_one_fails():
    before = set(psutil.Process().children())
    stuck = partial(time.sleep, 600)
    assert solve_in_child(stuck, SolverOptions(seconds=0.3), lambda: False).status == "stopped"
    assert solve_in_child(stuck, SolverOptions(), lambda: True).status == "stopped"
    assert solve_in_child(partial(int, "x"), SolverOptions(), lambda: False).status == "failed"
    assert set(psutil.Process().children()) <= before


def test_the_child_dies_with_its_parent():
    script = (
        "import functools, time; from dvbcore.optimise.highs import child_process, program;"
        "stuck = functools.partial(time.sleep, 600);"
        "child_process.solve_in_child(stuck, program.SolverOptions(), lambda: print(flush=True))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], cwd=ROOT, stdout=subprocess.PIPE
    ) as parent:
        for _ in range(10):
            parent.stdout.readline()
        (child,) = psutil.Process(parent.pid).children()
        parent.kill()
    deadline = time.monotonic() + 60
    with contextlib.suppress(psutil.NoSuchProcess):
        while child.status() != psutil.STATUS_ZOMBIE:
            assert time.monotonic() < deadline
            time.sleep(0.05)
