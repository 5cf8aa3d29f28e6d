"""Algorithm 1, adapted to networks of the paper's size. docs/milp.md lists each departure."""

import numpy as np

from dvbcore.optimise.cover_cuts.neighbourhood import Neighbourhoods
from dvbcore.optimise.matheuristic.construction import Construction
from dvbcore.optimise.milp_reporting import ScoredPlan, best_so_far
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.monitor import Monitor

# With an iteration limit, the neighbourhood search gets a round for each cycle, in place of time.
_FEWEST_ROUNDS = 3
_RUNNERS_UP = 200


def run_adapted(monitor: Monitor, threads: Threads, construction_seconds: float) -> None:
    rng = np.random.default_rng(monitor.options.seed)
    built = _construct(monitor, Construction(monitor, threads, rng), construction_seconds)
    if monitor.options.matheuristic.neighbourhood_search:
        _search_neighbourhoods(monitor, Neighbourhoods(monitor, threads, rng), built)


def _construct(monitor: Monitor, construction: Construction, seconds: float) -> list[ScoredPlan]:
    """The best of the plans built, best first."""
    built: list[ScoredPlan] = []
    while not monitor.should_stop() and monitor.elapsed < seconds:
        monitor.say(f"Construction cycle {monitor.iterations + 1}")
        distinct = {plan.objective: plan for plan in built + construction.cycle(seconds)}
        built = [distinct[objective] for objective in sorted(distinct, reverse=True)[:_RUNNERS_UP]]
    return built


def _search_neighbourhoods(
    monitor: Monitor, neighbourhoods: Neighbourhoods, built: list[ScoredPlan]
) -> None:
    """Move to each better neighbour. Once none is proved to exist, take the next plan built."""
    cycles, best = monitor.options.iterations, best_so_far(monitor)
    rounds_left = np.inf if cycles is None else max(_FEWEST_ROUNDS, cycles)
    for centre in [best, *(plan for plan in built if plan.objective < best.objective)]:
        while True:
            if rounds_left <= 0 or monitor.interrupted() or monitor.proved:
                return
            monitor.say("Exact neighbourhood search")
            centre, rounds_left = neighbourhoods.improve(centre), rounds_left - 1
            if neighbourhoods.exhausted:
                break
