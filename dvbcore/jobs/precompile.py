"""Compile the kernels in a process of low priority, which ends when its parent does."""

import os
import signal
import subprocess
import sys
import threading
from typing import NamedTuple

from dvbcore.jobs.processes import python_environment

_NICENESS = 19
# The list opens with coverage under each rule.
_COVERAGE_STEPS = 2


class Step(NamedTuple):
    done: int
    total: int
    what: str


class Precompiler:
    """`step` is what is being compiled; None before the start, and after the end."""

    def __init__(self) -> None:
        self.step: Step | None = None

    @property
    def has_coverage(self) -> bool:
        return (step := self.step) is None or step.done >= _COVERAGE_STEPS

    def start(self) -> None:
        self.step = Step(0, 1, "starting")
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "dvbcore.jobs.precompile"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=python_environment(),
        )
        threading.Thread(target=self._follow, daemon=True).start()

    def _follow(self) -> None:
        try:
            with self.process:
                for line in self.process.stdout or ():
                    done, total, what = line.split(maxsplit=2)
                    self.step = Step(int(done), int(total), what.strip())
        finally:
            self.step = None


PRECOMPILER = Precompiler()


def _end_with_parent() -> None:
    # The pipe closes however the parent ends, even if it is killed.
    os.read(sys.stdin.fileno(), 1)
    os._exit(0)


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    from dvbcore.jobs.kernel_list import STEPS

    for done, (what, compile_some) in enumerate(STEPS):
        print(done, len(STEPS), what, flush=True)
        compile_some()


if __name__ == "__main__":
    _main()
