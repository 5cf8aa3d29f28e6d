"""Comparisons to start, and ways to wait for them."""

import time

import psutil

from dvbcore.model.options import SolveOptions
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.workspace import tickets
from dvbcore.workspace.comparisons import Comparison, Entry, entry_results
from tests.builders import random_instance

PATIENCE_SECONDS = 180


def wait_until(condition, what):
    """Poll until `condition()` is true, and return its value."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


def comparison(**seconds_by_name):
    entries = [
        Entry(name=name, options=SolveOptions(time_limit=seconds))
        for name, seconds in seconds_by_name.items()
    ]
    return Comparison(entries=entries)


def ending(run):
    wait_until(lambda: not run.active, "the run to end")
    return run.status


def improved_result(run):
    """The last entry's saved result, once it is better than where it started."""

    def improved():
        assert run.active, run.status
        result = entry_results(run)[-1].result
        return result if result and result.coverage_percent > result.trace[0][1] else None

    return wait_until(improved, "a better plan")


def worker_of(run):
    (pid,) = (t.pid for t in tickets.live(run.config.queue_folder) if t.run_folder == run.folder)
    return psutil.Process(pid)


def hard_instance():
    """A network on which full power is poor, and `fast` never ends early with a proof."""
    instance = random_instance(1, 30, 300, uncertainty=Uncertainty.paper())
    system = instance.scenario.system.replace(threshold_db=20, guard_us=14)
    return instance.replace(scenario=instance.scenario.replace(system=system))
