import numpy as np
import pytest

from dvbcore.coverage import evaluate
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.options import MatheuristicSettings, SolveOptions
from dvbcore.optimise.cover_cuts.neighbourhood import Neighbourhoods
from dvbcore.optimise.matheuristic import construction
from dvbcore.optimise.matheuristic.attractiveness import Colony
from dvbcore.optimise.milp_reporting import ScoredPlan
from dvbcore.optimise.relaxation import fixing
from dvbcore.optimise.solve import solve, warmed_up
from tests.builders import best_by_enumeration
from tests.optimise.milp.cases import banded_instance, keep_signals, random_limits, small_optimum


def options(iterations, **settings):
    settings = MatheuristicSettings(**settings)
    return SolveOptions(method="matheuristic", iterations=iterations, matheuristic=settings)


@pytest.mark.parametrize("reduced", [False, True])
@pytest.mark.parametrize("seed", range(8))
def test_it_keeps_the_limits_and_its_bound_is_valid(seed, reduced, monkeypatch):
    if reduced:
        keep_signals(monkeypatch, 3)
    instance = banded_instance(seed)
    limits = random_limits(seed, instance)
    result = solve(instance, options(6).replace(limits=limits))
    best = best_by_enumeration(instance, limits)
    assert bool(result.unmet) == (best is None)
    if best is not None:
        assert result.coverage_percent == pytest.approx(best)
        assert min(point.bound_percent for point in result.trace) >= best - 1e-9


PARTS = {"lp_solves", "cut_counts", "tau_update", "local_search", "neighbourhood_search"}


@pytest.mark.parametrize("switch", [*sorted(PARTS), "lp_guidance"])
def test_each_switch_turns_off_its_own_part_alone(switch, monkeypatch):
    instance, used = banded_instance(1, 6, 40), set()
    warmed_up(options(1))

    def watch(owner, name, label):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *a, **k: used.add(label) or real(*a, **k))

    watch(construction, "solve_lp", "lp_solves")
    watch(fixing.PlanBuilder, "_lp_losses", "lp_solves")
    watch(fixing.PlanBuilder, "_cut_losses", "cut_counts")
    monkeypatch.setattr(
        fixing.PlanBuilder, "improve", lambda _, plans, *rest: used.add("local_search") or plans
    )
    watch(Colony, "update", "tau_update")
    watch(Neighbourhoods, "improve", "neighbourhood_search")
    result = solve(instance, options(2, gamma=2, **{switch: False}))
    assert used == PARTS - ({"lp_solves", "cut_counts"} if switch == "lp_guidance" else {switch})
    assert (result.status, result.iterations) == ("iteration_limit", 2)


def test_alpha_weighs_tau_against_eta():
    def favourite(alpha):
        colony = Colony(np.array([[0.0, 50.0]]), 100.0, np.ones(1), 100.0)
        score, slope = colony.preferences(alpha, 200, np.random.default_rng(0))
        return np.median((score[:, 0] - slope * [5.0, 0.0]).argmax(axis=1))

    assert (favourite(1.0), favourite(0.0)) == (0, 1)


def test_tau_follows_13_and_14_and_survives_their_undefined_cases():
    colony = Colony(np.zeros((1, 4)), 100.0, np.ones(1), 100.0)
    good, bad, colony.best = (ScoredPlan(np.array([at]), v) for at, v in enumerate([60, 40, 50]))
    colony.update([good, bad])
    assert colony.tau[0] == pytest.approx([1 + 1 / 3, 1 - 1 / 2, 1, 1])
    for objective in (0.0, 100.0):
        colony.update([bad._replace(objective=0.0), good._replace(objective=objective)])
        colony.update([good._replace(objective=objective)])
        assert (np.isfinite(colony.tau) & (colony.tau >= 0)).all()


@pytest.mark.parametrize("name", ["small-cornwall", "small-kent", "small-yorkshire"])
def test_it_reaches_the_small_optima(shared, name):
    result = solve(load_instance(shared / "benchmarks" / f"{name}.zip"), options(6))
    assert result.coverage_percent == pytest.approx(small_optimum(shared, name), abs=1e-4)


@pytest.mark.parametrize("name", ["medium-east", "medium-central-scotland"])
def test_its_own_search_improves_on_full_power(shared, name):
    instance = load_instance(shared / "benchmarks" / f"{name}.zip")
    result = solve(instance, options(2))
    assert result.coverage_percent - result.trim_gain_points > evaluate(instance).percent + 5
