"""Time one evaluation, its growth with ten times the links, and how soon each method cancels."""

import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import typer

from dvbcore.coverage import evaluate
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.instance import Instance
from dvbcore.model.options import Method, SolveOptions
from dvbcore.optimise.solve import solve

_CANCEL_AFTER_SECONDS = (1.0, 6.0)


def main(instance_path: Path) -> None:
    instance = load_instance(instance_path)
    evaluate(instance.replace(field_dbuvm=instance.field_dbuvm + 1)).table()
    for network in (instance, _ten_times_the_links(instance)):
        tracemalloc.start()
        first_ms = _milliseconds(lambda network=network: evaluate(network), 1)  # type: ignore[misc]
        peak_mb = (tracemalloc.get_traced_memory()[1] + network.field_dbuvm.nbytes) / 1e6
        tracemalloc.stop()
        _report(network, first_ms, peak_mb)
    for method in get_args(Method):
        slowest = max(_cancel_seconds(instance, method, after) for after in _CANCEL_AFTER_SECONDS)
        print(f"{method}: cancelled within {slowest:.2f} s")


def _report(network: Instance, first_ms: float, peak_mb: float) -> None:
    print(
        f"{len(network.stations)} × {len(network.testpoints)}: "
        f"{_milliseconds(lambda: evaluate(network), 30):.1f} ms an evaluation, "
        f"{_milliseconds(lambda: evaluate(network).table(), 3):.0f} ms with SIRs and reasons, "
        f"{first_ms:.0f} ms for the first, which sorts the links; {peak_mb:.0f} MB at the peak"
    )


def _milliseconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return 1e3 * float(np.median(times))


def _ten_times_the_links(instance: Instance) -> Instance:
    """Jittered copies of the stations and the testpoints."""
    rng = np.random.default_rng(0)

    def copies(table: pd.DataFrame, factor: float) -> tuple[pd.DataFrame, np.ndarray]:
        rows = np.arange(round(len(table) * factor)) % len(table)
        lat = table["lat"].to_numpy()[rows] + rng.normal(0, 0.01, len(rows))
        return table.iloc[rows].assign(id=np.arange(len(rows)).astype(str), lat=lat), rows

    (stations, s), (testpoints, t) = (
        copies(instance.stations, 10 / 3),
        copies(instance.testpoints, 3),
    )
    field = instance.field_dbuvm[np.ix_(t, s)] + rng.normal(0, 1, (len(t), len(s)))
    return instance.replace(stations=stations, testpoints=testpoints, field_dbuvm=field)


def _cancel_seconds(instance: Instance, method: Method, after_seconds: float) -> float:
    solve(instance, SolveOptions(method=method, time_limit=0.01))
    cancel_at = time.monotonic() + after_seconds
    options = SolveOptions(method=method, time_limit=60)
    solve(instance, options, cancelled=lambda: time.monotonic() > cancel_at)
    return time.monotonic() - cancel_at


if __name__ == "__main__":
    typer.run(main)
