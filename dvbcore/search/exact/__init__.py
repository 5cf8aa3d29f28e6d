"""The exact method: the best plan that it finds, with a bound that holds for every plan."""

from dvbcore.milp.warm_up import warm_up_models
from dvbcore.model.options import SolveOptions
from dvbcore.search.exact.big_m import solve_big_m
from dvbcore.search.exact.branching import branch_and_cut
from dvbcore.search.monitor import Monitor
from dvbcore.search.problem import Problem


def warm_up(options: SolveOptions) -> None:
    warm_up_models()


def run(problem: Problem, options: SolveOptions, monitor: Monitor) -> None:
    if monitor.should_stop():
        return
    if options.exact.formulation == "big-m":
        solve_big_m(problem, options, monitor)
    else:
        branch_and_cut(problem, options, monitor)
