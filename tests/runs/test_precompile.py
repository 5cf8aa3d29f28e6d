import subprocess
import sys

import psutil

from dvbcore.jobs.kernel_list import STEPS
from dvbcore.jobs.precompile import Precompiler
from tests.builders import ROOT
from tests.runs.searches import wait_until

PARENT = """
import time
from dvbcore.jobs.precompile import PRECOMPILER
PRECOMPILER.start()
while PRECOMPILER.step.total == 1:
    time.sleep(0.05)
print(PRECOMPILER.process.pid, PRECOMPILER.step.total, flush=True)
time.sleep(600)
"""


def test_every_step_runs_and_then_the_process_ends():
    precompiler = Precompiler()
    for _, compile_some in STEPS:
        compile_some()
    precompiler.start()
    wait_until(lambda: precompiler.step is None, "the last step")
    assert precompiler.process.returncode == 0


def test_it_has_a_low_priority_and_ends_when_its_parent_is_killed(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    with subprocess.Popen(
        [sys.executable, "-c", PARENT], stdout=subprocess.PIPE, cwd=ROOT
    ) as parent:
        try:
            pid, steps = map(int, parent.stdout.readline().split())
            child = psutil.Process(pid)
            assert (child.nice(), steps) == (19, len(STEPS))
        finally:
            parent.kill()
    wait_until(lambda: not child.is_running() or child.status() == "zombie", "the compiler")
    assert not list(tmp_path.rglob("*anneal*"))
