import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numba

from dvbcore.compiled import runs_from_cache
from tests.builders import ROOT


def test_work_that_would_compile_is_given_up_until_its_kernel_is_ready():
    double = numba.njit(lambda x: 2 * x)
    assert not runs_from_cache(lambda: double(1))
    assert not double.signatures
    assert double(2) == 4
    assert runs_from_cache(lambda: double(1))


def test_another_thread_may_compile_meanwhile():
    double, answers = numba.njit(lambda x: 2 * x), []
    with ThreadPoolExecutor(1) as pool:
        assert runs_from_cache(lambda: answers.append(pool.submit(double, 3).result()))
    assert answers == [6]


CALLEE = """
from typing import NamedTuple
from dvbcore.compiled import kernel
FACTOR = 2
class Pair(NamedTuple):
    first: int
    second: int
@kernel
def scaled(x):
    return FACTOR * x
"""
CALLER = """
from dvbcore.compiled import announce_compiling, kernel
from kernels.callee import Pair, scaled
@kernel
def answer(pair: Pair):
    return scaled(pair.first)
with announce_compiling(lambda message: print("compiled")):
    print(answer(Pair(3, 5)))
"""


def test_a_cached_kernel_follows_every_change_to_another_file_that_it_uses(tmp_path):
    package = tmp_path / "kernels"
    package.mkdir()
    (package / "caller.py").write_text(CALLER)

    def run_with(callee):
        (package / "callee.py").write_text(callee)
        script = f"import sys; sys.path[:0] = {[str(ROOT), str(tmp_path)]}; import kernels.caller"
        done = subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, text=True)
        return done.stdout.split() or done.stderr

    assert run_with(CALLEE) == ["compiled", "6"]
    assert run_with("# A remark changes nothing.\n" + CALLEE) == ["6"]
    edited = CALLEE
    for old, new, expected in [
        ("FACTOR = 2", "FACTOR = 4", "12"),
        ("FACTOR * x", "FACTOR + x", "7"),
        ("first: int\n    second: int", "second: int\n    first: int", "9"),
    ]:
        edited = edited.replace(old, new)
        assert run_with(edited) == ["compiled", expected]
    assert len(list(package.glob("__pycache__/caller.*.nbi"))) == 1
