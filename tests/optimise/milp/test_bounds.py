"""Every bound is held to the enumeration of all plans."""

import itertools
from functools import cache

import numpy as np
import pytest

from dvbcore.model.options import Limits, SolveOptions
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.cover_cuts.model import CutModel
from dvbcore.optimise.cover_cuts.neighbourhood import Neighbourhoods
from dvbcore.optimise.highs.program import SolverOptions
from dvbcore.optimise.milp_reporting import score
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.relaxation import lp, reduction
from dvbcore.optimise.relaxation.branching_rule import SINGLE_PLAN, PseudoCosts
from dvbcore.optimise.relaxation.grouping import group_of_each
from dvbcore.optimise.relaxation.groups import Groups
from dvbcore.optimise.relaxation.nodes import Nodes, Relaxation
from tests.builders import random_instance
from tests.optimise.milp.cases import banded_instance, keep_signals, random_limits


def enumerated(problem, choices):
    """Each plan that keeps the cap, and its objective."""
    plans = [np.array(levels) for levels in itertools.product(*choices)]
    plans = [levels for levels in plans if problem.fits_cap(problem.erp_kw(levels))]
    covered = [problem.rule.covered(problem.plan_at(levels)) for levels in plans]
    return np.array(plans), np.array(covered) @ problem.weight


@cache
def case(seed, stations=5):
    instance = banded_instance(seed, stations, 30)
    limits = random_limits(seed, instance) if seed % 2 else Limits()
    problem = build_problem(instance, SolveOptions(limits=limits))
    return problem, *enumerated(problem, map(range, problem.lowest, problem.highest + 1))


def groups_for(problem, count, **how):
    network = reduction.reduce(problem)
    return Groups(problem, network, group_of_each(network, count, np.random.default_rng(0)), **how)


def monitor_for(problem):
    return Monitor(problem, SolveOptions(iterations=1), problem.plan_at(problem.lowest))


@pytest.mark.parametrize("seed", range(12))
def test_relaxations_never_fall_below_the_best_plan_in_their_node(seed, monkeypatch):
    problem, plans, objective = case(seed, 6 if seed < 2 else 5)
    rng = np.random.default_rng(seed)
    one, other = plans[rng.integers(len(plans), size=(2, 20))].astype(np.uint8)
    other[:3], one[3], other[3] = one[:3], problem.lowest, problem.highest
    nodes = Nodes(np.minimum(one, other), np.maximum(one, other))
    for strong, rows in ((1, 600), (3, 6), (32, 600)):
        keep_signals(monkeypatch, strong)
        monkeypatch.setattr(lp, "MOST_ROWS", rows)
        relaxation = Relaxation(problem, reduction.reduce(problem), problem.weight)
        bounds, stations = relaxation.bounds(nodes), np.arange(plans.shape[1])
        for n, (low, high) in enumerate(zip(*nodes, strict=True)):
            inside = ((low <= plans) & (plans <= high)).all(axis=1)
            at, least = (stations, plans[inside]), objective[inside] - 1e-6
            assert (bounds.bound[n] - bounds.joint_cost[n][at].sum(axis=1) >= least).all()
            assert (bounds.bound[n] - bounds.reduced_cost[n][at].max(axis=1) >= least).all()
            if n % 3 == 0:
                solved = lp.solve_lp(relaxation, nodes.take([n]))
                assert (solved.value - solved.reduced_cost[at].sum(axis=1) >= least).all()
                if rows == 600:
                    assert solved.value <= bounds.bound[n] + 1e-6 * problem.weight.sum()
        exact = relaxation.bounds(nodes.take(slice(3)), exact=True).bound
        assert exact == pytest.approx([objective[(plans == own).all(axis=1)][0] for own in one[:3]])


@pytest.mark.parametrize("gain_db", [0, 60, 120])
def test_single_precision_never_loses_a_testpoint_that_is_just_covered(gain_db):
    instance = random_instance(3, 8, 60, uncertainty=Uncertainty.paper())
    instance = instance.replace(field_dbuvm=instance.field_dbuvm + gain_db)
    problem = build_problem(instance, SolveOptions(nominal=True))
    sir_db = problem.rule.ratios(problem.start)[1][1]
    for t in np.flatnonzero((sir_db > 0) & (sir_db < 40))[:6]:
        system = instance.scenario.system.replace(threshold_db=sir_db[t] - 1e-9)
        tight = instance.replace(scenario=instance.scenario.replace(system=system))
        problem = build_problem(tight, SolveOptions(nominal=True))
        relaxation = Relaxation(problem, reduction.reduce(problem), np.arange(60) == t)
        full = Nodes.root(problem).high
        assert relaxation.bounds(Nodes(full, full)).bound[0] == 1


@pytest.mark.parametrize("seed", range(12))
def test_a_split_leaves_each_plan_in_one_child_and_neither_empty(seed):
    problem, plans, _ = case(seed)
    relaxation = Relaxation(problem, reduction.reduce(problem), problem.weight)
    costs, node = PseudoCosts(relaxation), Nodes.root(problem)
    while (split := costs.choose(node, relaxation.bounds(node))).station[0] != SINGLE_PLAN:
        children = node.split(split.station, split.level)
        before, after = (
            ((each.low <= plans[:, None]) & (plans[:, None] <= each.high)).all(axis=2).sum(axis=1)
            for each in (node, children)
        )
        assert (after == before).all()
        assert (children.low <= children.high).all()
        node = children.take([seed % 2])
    assert (node.low == node.high).all()


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_strong_branching_takes_a_split_that_no_other_beats_in_both_children(seed):
    problem = case(seed)[0]
    relaxation = Relaxation(problem, reduction.reduce(problem), problem.weight)
    costs, root = PseudoCosts(relaxation), Nodes.root(problem)
    best = costs.best_of(costs.try_splits(root, -np.inf))

    def child_bounds(station, level):
        return np.sort(relaxation.bounds(root.split(np.array([station]), np.array([level]))).bound)

    chosen = child_bounds(best.station, best.level)
    for station, level in itertools.product(range(5), range(3)):
        assert not (child_bounds(station, level) < chosen - 1e-6).all()


@pytest.mark.parametrize("seed", range(12))
def test_the_groups_bound_every_plan_at_every_step(seed, monkeypatch):
    problem, plans, objective = case(seed)
    keep_signals(monkeypatch, 3 if seed % 3 == 0 else 32)
    groups = groups_for(problem, 2 + seed % 3, by_influence=seed % 4 > 1)
    with Threads(monitor_for(problem)) as threads:
        for _ in range(12):
            groups.grow(threads)
            assert groups.bound >= objective.max()
    # More than that: for each plan, the leaves that hold it add up to its objective at least.
    held = 0.0
    for tree in groups.trees:
        low, high, bound = tree.leaves[:3]
        inside = ((low <= plans[:, None]) & (plans[:, None] <= high)).all(axis=2)
        held += np.where(inside, bound, -np.inf).max(axis=1)
    assert (held >= objective - 1e-6).all()
    assert sum(tree.relaxation.price for tree in groups.trees) == pytest.approx(0, abs=1e-6)


def test_prices_make_the_groups_tighter_than_their_own_optima():
    gains = []
    for seed in (2, 4, 6):
        problem, plans, _ = case(seed)
        groups = groups_for(problem, 4)
        with Threads(monitor_for(problem)) as threads:
            while any(len(tree.best_to_split()) for tree in groups.trees):
                groups.grow(threads)
        apart = sum(
            max(tree.relaxation.scored(levels).objective for levels in plans)
            for tree in groups.trees
        )
        gains.append((apart - groups.bound) / problem.weight.sum())
    assert np.mean(gains) > 0.01


@pytest.mark.parametrize("seed", range(8))
def test_a_cut_model_with_few_testpoints_and_cuts_is_a_relaxation(seed):
    problem, plans, objective = case(seed)
    choices = enumerate(map(np.arange, problem.lowest, problem.highest + 1))
    free = {s: levels for s, levels in choices if len(levels) > 1}
    nobody = np.zeros(30, bool)
    model = CutModel(problem, problem.lowest, free, nobody, most_testpoints=12, most_cuts=40)
    model.separate(map(model.point, plans[::7]), lambda: False)
    found = model.solve(model.point(problem.lowest), SolverOptions(), lambda: False)
    assert objective.max() - 1e-6 <= found.bound <= problem.weight.sum() + 1e-6


@pytest.mark.parametrize("seed", range(0, 12, 2))
def test_the_neighbourhood_search_finds_the_best_neighbour(seed):
    (problem, _, _), rng = case(seed), np.random.default_rng(seed)
    monitor, centre = monitor_for(problem), rng.integers(0, 4, 5)
    _, objective = enumerated(problem, [{0, max(at - 1, 0), at, min(at + 1, 3)} for at in centre])
    with Threads(monitor) as threads:
        found = Neighbourhoods(monitor, threads, rng).improve(score(monitor, centre))
    assert found.objective == pytest.approx(objective.max())
