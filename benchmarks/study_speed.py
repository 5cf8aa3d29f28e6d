"""Time the default sweep and stress test on one instance: by default, the largest sample.

Each is a whole command, with its start-up, after a short run that fills the cache of kernels.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Annotated

import typer

from dvbcore.io.formats.instances import load_instance
from dvbcore.io.formats.plans import save_plan
from dvbcore.model.plan import Plan
from dvbcore.samples import sample_names, sample_path


def main(instance_path: Annotated[Path | None, typer.Argument()] = None) -> None:
    path = instance_path or sample_path(sample_names()[-1])
    instance = load_instance(path)
    print(instance)
    with tempfile.TemporaryDirectory() as folder:
        table, plan = Path(folder, "table.csv"), Path(folder, "plan.json")
        # With every station on, no signal can be skipped.
        save_plan(Plan.full_power(instance), plan)
        _seconds("sweep", path, "--out", table, "--gamma", "1", "--time-limit", "0.1")
        _seconds("stress", path, plan, "--draws", "1")
        print(f"sweep, six levels: {_seconds('sweep', path, '--out', table):.1f} s (target 60)")
        for fading in ("--sigma-db=5.5", "--bands"):
            seconds = _seconds("stress", path, plan, fading, "--draws", "1000")
            print(f"stress {fading}, 1,000 draws: {seconds:.1f} s (target 20)")


def _seconds(*arguments: str | Path) -> float:
    began = time.monotonic()
    subprocess.run([sys.executable, "-m", "dvbcore", *arguments], check=True, capture_output=True)
    return time.monotonic() - began


if __name__ == "__main__":
    typer.run(main)
