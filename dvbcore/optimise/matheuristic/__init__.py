"""The paper's Algorithm 1, as printed or adapted: LP-guided random fixing, then an exact search."""

from dvbcore.model.options import SolveOptions
from dvbcore.optimise.matheuristic.adapted import run_adapted
from dvbcore.optimise.matheuristic.literal import run_literal
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.milp_warm_up import warm_up_big_m, warm_up_models
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem


def warm_up(options: SolveOptions) -> None:
    (warm_up_big_m if options.matheuristic.variant == "literal" else warm_up_models)()


def run(problem: Problem, options: SolveOptions, monitor: Monitor) -> None:
    if monitor.should_stop():
        return
    settings = options.matheuristic
    share = settings.construction_share if settings.neighbourhood_search else 1.0
    variant = run_literal if settings.variant == "literal" else run_adapted
    monitor.say("Solving the robust relaxation")
    with Threads(monitor) as threads:
        variant(monitor, threads, share * options.seconds)
