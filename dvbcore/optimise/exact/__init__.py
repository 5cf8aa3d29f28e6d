"""The exact method: the best plan that it finds, with a bound that holds for every plan."""

from dvbcore.model.options import SolveOptions
from dvbcore.optimise.exact.big_m import solve_big_m
from dvbcore.optimise.exact.branching import branch_and_cut
from dvbcore.optimise.exact.least_power import find_least_power
from dvbcore.optimise.milp_threads import Threads
from dvbcore.optimise.milp_warm_up import warm_up_big_m, warm_up_models
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem


def warm_up(options: SolveOptions) -> None:
    if options.exact.formulation == "big-m":
        warm_up_big_m()
    if (
        options.exact.formulation == "cuts"
        or options.limits.must_cover
        or options.limits.keep_served
    ):
        warm_up_models()


def run(problem: Problem, options: SolveOptions, monitor: Monitor) -> None:
    if not monitor.should_stop():
        with Threads(monitor) as threads:
            (solve_big_m if options.exact.formulation == "big-m" else branch_and_cut)(
                monitor, threads
            )


def prove_least_power(problem: Problem, options: SolveOptions, monitor: Monitor) -> bool:
    """Once the coverage is proved: whether the best plan has the least ERP of all that match it."""
    if options.exact.formulation == "big-m":
        return False
    with Threads(monitor) as threads:
        return find_least_power(monitor, threads)
