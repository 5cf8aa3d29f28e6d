"""The exact method: the best plan that it finds, with a bound that holds for every plan."""

from dvbcore.model.options import SolveOptions
from dvbcore.optimise.exact.big_m import solve_big_m
from dvbcore.optimise.exact.branching import branch_and_cut
from dvbcore.optimise.milp_warm_up import warm_up_models
from dvbcore.optimise.monitor import Monitor
from dvbcore.optimise.problem import Problem


def warm_up(options: SolveOptions) -> None:
    warm_up_models()


def run(problem: Problem, options: SolveOptions, monitor: Monitor) -> None:
    if monitor.should_stop():
        return
    if options.exact.formulation == "big-m":
        solve_big_m(problem, options, monitor)
    else:
        branch_and_cut(problem, options, monitor)
