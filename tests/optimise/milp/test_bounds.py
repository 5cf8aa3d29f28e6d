import itertools

import numpy as np
import pytest

from dvbcore.model.options import Limits, SolveOptions
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.cover_cuts.model import CutModel
from dvbcore.optimise.cover_cuts.neighbourhood import Neighbourhoods
from dvbcore.optimise.highs.program import SolverOptions
from dvbcore.optimise.milp_reporting import score
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.relaxation import lp as relaxation
from dvbcore.optimise.relaxation import reduction
from dvbcore.optimise.relaxation.node import Node
from tests.optimise.milp.cases import banded_instance, random_limits


def objectives(problem, choices):
    """Each plan that keeps the cap, and its objective."""
    plans = [np.array(levels) for levels in itertools.product(*choices)]
    plans = [levels for levels in plans if problem.fits_cap(problem.erp_kw(levels))]
    covered = [problem.rule.covered(problem.plan_at(levels)) for levels in plans]
    return np.array(plans), np.array(covered) @ problem.weight


def problem_for(seed):
    instance = banded_instance(seed, 5, 30)
    limits = random_limits(seed, instance) if seed % 2 else Limits()
    return build_problem(instance, SolveOptions(limits=limits))


@pytest.mark.parametrize("seed", range(12))
def test_relaxations_never_fall_below_the_best_plan_in_their_node(seed, monkeypatch):
    problem = problem_for(seed)
    plans, objective = objectives(problem, map(range, problem.lowest, problem.highest + 1))
    rng = np.random.default_rng(seed)
    for strong, rows in itertools.product((1, 3, 32), (6, 600)):
        monkeypatch.setattr(reduction, "STRONG_SIGNALS", strong)
        monkeypatch.setattr(relaxation, "MOST_ROWS", rows)
        node = Node(problem, reduction.reduce(problem), problem.weight)
        for s in rng.permutation(5).tolist():
            inside = ((node.low <= plans) & (plans <= node.high)).all(axis=1)
            relaxed = relaxation.relax(node)
            assert node.bound() >= objective[inside].max() - 1e-6
            for level in range(node.low[s], node.high[s] + 1):
                best = objective[inside & (plans[:, s] == level)].max() - 1e-6
                assert relaxed.value - relaxed.reduced_cost[s, level] >= best
                assert node.reach - node.cuts.loss[s, level] >= best
            node.fix(s, int(rng.integers(node.low[s], node.high[s] + 1)))
        if strong == 32:
            assert node.reach == pytest.approx(objective[(plans == node.low).all(axis=1)][0])


@pytest.mark.parametrize("seed", range(8))
def test_a_cut_model_with_few_testpoints_and_cuts_is_a_relaxation(seed):
    problem = problem_for(seed)
    choices = dict(enumerate(map(np.arange, problem.lowest, problem.highest + 1)))
    plans, objective = objectives(problem, choices.values())
    free = {s: levels for s, levels in choices.items() if len(levels) > 1}
    nobody = np.zeros(30, bool)
    model = CutModel(problem, problem.lowest, free, nobody, most_testpoints=12, most_cuts=40)
    model.separate(map(model.point, plans[::7]), lambda: False)
    found = model.solve(model.point(problem.lowest), SolverOptions(), lambda: False)
    assert objective.max() - 1e-6 <= found.bound <= problem.weight.sum()


@pytest.mark.parametrize("seed", range(0, 16, 2))
def test_the_neighbourhood_search_finds_the_best_neighbour(seed):
    problem, rng = problem_for(seed), np.random.default_rng(seed)
    monitor = Monitor(problem, SolveOptions(iterations=1), problem.plan_at(problem.lowest))
    centre = rng.integers(0, 4, 5)
    _, objective = objectives(problem, [{0, max(at - 1, 0), at, min(at + 1, 3)} for at in centre])
    found = Neighbourhoods(monitor, rng).improve(score(monitor, centre))
    assert found.objective == pytest.approx(objective.max())
