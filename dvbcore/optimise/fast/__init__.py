"""The `fast` method: a population of unlike plans, improved by gradient ascent and annealing."""

from collections.abc import Callable

import numpy as np

from dvbcore.model.options import SolveOptions
from dvbcore.optimise.fast.broadcast.surrogate import broadcast_surrogate
from dvbcore.optimise.fast.evolution import Evolution
from dvbcore.optimise.fast.paper.surrogate import paper_surrogate
from dvbcore.optimise.fast.penalties import Penalties
from dvbcore.optimise.fast.search_state import SearchState
from dvbcore.optimise.fast.stages import Anneal, AnnealDelays, Climb
from dvbcore.optimise.fast.surrogate import Surrogate
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem
from dvbcore.optimise.warm_up import tiny_problem

_SURROGATES = {"paper": paper_surrogate, "broadcast": broadcast_surrogate}


def surrogate_for(problem: Problem, interrupted: Callable[[], bool]) -> Surrogate | None:
    """The rule's surrogate, or None if the run is interrupted while it is being made."""
    return _SURROGATES[problem.rule.name](problem, interrupted)


def warm_up(options: SolveOptions) -> None:
    problem = tiny_problem(options.rule)
    surrogate = surrogate_for(problem, lambda: False)
    assert surrogate is not None
    rng, halt = np.random.default_rng(0), np.zeros(1, np.bool_)
    state = SearchState(surrogate, surrogate.start, Penalties(surrogate).weights(rng), rng, halt)
    surrogate.covered(state.solution)
    Climb(steps=1, width=1.0, step_size=1.0).apply(state)
    Anneal(sweeps=1, temperature=1.0).apply(state)
    if options.frees_delays:
        AnnealDelays(sweeps=1, temperature=1.0).apply(state)


def run(problem: Problem, options: SolveOptions, monitor: Monitor) -> None:
    if not problem.weight[problem.reachable].any():
        return
    if not monitor.should_stop() and (surrogate := surrogate_for(problem, monitor.interrupted)):
        Evolution(surrogate, options, monitor).run()
