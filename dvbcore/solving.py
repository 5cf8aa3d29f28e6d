"""The front door: one `solve` for pages, commands and studies."""

import importlib
import time
from collections.abc import Callable

import numpy as np

from dvbcore.compiled import announce_compiling
from dvbcore.model.instance import Instance
from dvbcore.model.options import Method, SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.result import Progress, Result
from dvbcore.search.monitor import Monitor
from dvbcore.search.pose import pose

# Each has `warm_up()`, which compiles its kernels, and `run(problem, options, monitor)`.
_MODULES: dict[Method, str] = {
    "fast": "dvbcore.search.fast",
    "matheuristic": "dvbcore.search.matheuristic",
    "exact": "dvbcore.search.exact",
}


def solve(
    instance: Instance,
    options: SolveOptions | None = None,
    *,
    start: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Choose powers that cover the most people. A run that stops early returns its best plan."""
    options = options or SolveOptions()
    method = importlib.import_module(_MODULES[options.method])
    with announce_compiling(lambda message: on_progress and on_progress(Progress(message))):
        method.warm_up()
    began = time.monotonic()
    problem = pose(instance, options, start)
    levels = (
        problem.highest if start is None else problem.nearest_levels(start.aligned(instance).erp_kw)
    )
    start_kw = problem.erp_kw(problem.within_cap(levels))
    monitor = Monitor(problem, options, start_kw, on_progress, cancelled, time.monotonic() - began)
    method.run(problem, options, monitor)
    return monitor.result(monitor.ending())
