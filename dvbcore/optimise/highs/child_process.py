"""Solve in a process that can be killed, because HiGHS keeps its limits loosely on large models.

The two ends exchange pickles over private pipes. The child ends when its input closes, so it
never outlives its parent.
"""

import contextlib
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO

import psutil

from dvbcore.arrays import Floats
from dvbcore.optimise.highs.adapter import solve_integer
from dvbcore.optimise.highs.program import Program, SolverOptions, SolverResult

_POLL_SECONDS = 0.05
# The child aims to stop this early, so that its bound arrives before it is killed.
_HEAD_START_SECONDS = 0.3

Source = Program | Callable[[], Program]


def solve_in_child(
    source: Source,
    options: SolverOptions,
    interrupted: Callable[[], bool],
    on_solution: Callable[[Floats], None] = lambda solution: None,
) -> SolverResult:
    """`solve_integer` in a child. A `source` that is a function is built there too."""
    inbox: queue.SimpleQueue[Floats | SolverResult] = queue.SimpleQueue()
    deadline = time.monotonic() + options.seconds
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"},
    )
    request = (source, options, time.time() + options.seconds - _HEAD_START_SECONDS)
    talker = threading.Thread(target=_talk, args=(child, request, inbox), daemon=True)
    talker.start()
    so_far = SolverResult()
    try:
        while not interrupted() and time.monotonic() < deadline:
            if _memory_bytes(child) > options.memory_bytes:
                return SolverResult("out_of_memory", solutions=so_far.solutions)
            with contextlib.suppress(queue.Empty):
                message = inbox.get(timeout=_POLL_SECONDS)
                if isinstance(message, SolverResult):
                    return SolverResult(message.status, message.bound, so_far.solutions)
                so_far.solutions.append(message)
                on_solution(message)
        return so_far
    finally:
        child.kill()
        talker.join()
        with contextlib.suppress(OSError), child:
            pass  # Leaving it closes the pipes and reaps the process.
        child.wait()


def _memory_bytes(child: subprocess.Popen[bytes]) -> int:
    try:
        return int(psutil.Process(child.pid).memory_info().rss)
    except psutil.Error:
        return 0


def _talk(child: subprocess.Popen[bytes], request: object, inbox: queue.SimpleQueue) -> None:
    assert child.stdin is not None and child.stdout is not None
    try:
        _send(child.stdin, request)
        while True:
            inbox.put(pickle.load(child.stdout))
    except (OSError, EOFError, pickle.UnpicklingError):
        inbox.put(SolverResult("failed"))


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(0)


def _serve() -> None:
    with os.fdopen(os.dup(1), "wb") as out:
        os.dup2(2, 1)  # Whatever a library prints must stay out of the replies.
        source, options, stop_at = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_parent, daemon=True).start()
        program = source if isinstance(source, Program) else source()
        options = options._replace(seconds=max(stop_at - time.time(), 0.01))
        result = solve_integer(program, options, lambda: False, lambda found: _send(out, found))
        _send(out, SolverResult(result.status, result.bound))


if __name__ == "__main__":
    _serve()
