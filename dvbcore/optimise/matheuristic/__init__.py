"""The paper's Algorithm 1: LP-guided random fixing, then an exact neighbourhood search."""

import numpy as np

from dvbcore.model.options import SolveOptions
from dvbcore.optimise.cover_cuts.neighbourhood import Neighbourhoods
from dvbcore.optimise.matheuristic.construction import Construction
from dvbcore.optimise.matheuristic.deterministic import fade_margin
from dvbcore.optimise.milp_reporting import ScoredPlan, best_so_far
from dvbcore.optimise.milp_warm_up import warm_up_models
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.warm_up import tiny_problem

# With an iteration limit, the neighbourhood search gets a count of models in place of time.
_MODELS_FOR_EACH_CYCLE = 2
_FEWEST_MODELS = 10
_RUNNERS_UP = 200


def warm_up(options: SolveOptions) -> None:
    warm_up_models()
    fade_margin(tiny_problem())


def run(problem: Problem, options: SolveOptions, monitor: Monitor) -> None:
    if monitor.should_stop():
        return
    settings, rng = options.matheuristic, np.random.default_rng(options.seed)
    share = settings.construction_share if settings.neighbourhood_search else 1.0
    built = _construct(monitor, rng, share * options.seconds)
    if settings.neighbourhood_search:
        _search_neighbourhoods(monitor, rng, built)


def _construct(
    monitor: Monitor, rng: np.random.Generator, until_seconds: float
) -> list[ScoredPlan]:
    """The best of the plans built, best first."""

    def out_of_time() -> bool:
        return monitor.interrupted() or monitor.elapsed >= until_seconds

    monitor.say("Solving the robust relaxation")
    construction = Construction(monitor, rng)
    built: list[ScoredPlan] = []
    while not monitor.should_stop() and not out_of_time():
        monitor.say(f"Construction cycle {monitor.iterations + 1}")
        distinct = {plan.objective: plan for plan in built + construction.cycle(out_of_time)}
        built = [distinct[objective] for objective in sorted(distinct, reverse=True)[:_RUNNERS_UP]]
    return built


def _search_neighbourhoods(
    monitor: Monitor, rng: np.random.Generator, built: list[ScoredPlan]
) -> None:
    """Move to each better neighbour. Once none is proved to exist, take the next plan built."""
    cycles, neighbourhoods = monitor.options.iterations, Neighbourhoods(monitor, rng)
    models_left = np.inf if cycles is None else max(_FEWEST_MODELS, _MODELS_FOR_EACH_CYCLE * cycles)
    best = best_so_far(monitor)
    for centre in [best, *(plan for plan in built if plan.objective < best.objective)]:
        while True:
            if models_left <= 0 or monitor.interrupted() or monitor.proved:
                return
            monitor.say("Exact neighbourhood search")
            centre, models_left = neighbourhoods.improve(centre), models_left - 1
            if neighbourhoods.exhausted:
                break
