"""Compile the kernels that most tests use, so that each test process need not."""

from concurrent.futures import ProcessPoolExecutor

from dvbcore.coverage import evaluate
from dvbcore.model.options import DelayRange, SolveOptions
from dvbcore.optimise.solve import solve
from dvbcore.optimise.warm_up import tiny_problem


def run_briefly(options: SolveOptions) -> None:
    solve(tiny_problem().instance, options.replace(iterations=1))


if __name__ == "__main__":
    evaluate(tiny_problem().instance).table()
    run_briefly(SolveOptions())
    with ProcessPoolExecutor(2) as pool:
        list(
            pool.map(run_briefly, [SolveOptions(method="exact"), SolveOptions(delays=DelayRange())])
        )
