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
from dvbcore.model.options import Method, RuleName, SolveOptions
from dvbcore.optimise.solve import solve
from dvbcore.optimise.warm_up import tiny_problem

_CANCEL_AFTER_SECONDS = (1.0, 6.0)


def main(
    instance_path: Path, rule: RuleName = "paper", grow: bool = True, cancel: bool = True
) -> None:
    instance = load_instance(instance_path)
    evaluate(tiny_problem().instance, rule=rule).table()
    _report(instance, rule)
    if grow:
        _report(_ten_times_the_links(instance), rule)
    for method in (get_args(Method) if rule == "paper" else ["fast"]) if cancel else []:
        options = SolveOptions(method=method, rule=rule)
        slowest = max(_cancel_seconds(instance, options, after) for after in _CANCEL_AFTER_SECONDS)
        print(f"{method}: cancelled within {slowest:.2f} s")


def _report(network: Instance, rule: RuleName) -> None:
    tracemalloc.start()
    first_ms = _milliseconds(lambda: evaluate(network, rule=rule), 1)
    fields = (network.field_dbuvm, network.interfering_dbuvm if rule == "broadcast" else None)
    held = sum(field.nbytes for field in fields if field is not None)
    peak_mb = (tracemalloc.get_traced_memory()[1] + held) / 1e6
    tracemalloc.stop()
    repeats = int(np.clip(3e7 // network.field_dbuvm.size, 3, 30))
    print(
        f"{len(network.stations)} × {len(network.testpoints)}: "
        f"{_milliseconds(lambda: evaluate(network, rule=rule), repeats):.1f} ms an evaluation, "
        f"{_milliseconds(lambda: evaluate(network, rule=rule).table(), 3):.0f} ms with details, "
        f"{first_ms:.0f} ms for the first, which builds the links; {peak_mb:.0f} MB at the peak"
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
    jitter_db = rng.normal(0, 1, (len(t), len(s)))
    fields = {
        name: field[np.ix_(t, s)] + jitter_db
        for name in ("field_dbuvm", "interfering_dbuvm")
        if (field := getattr(instance, name)) is not None
    }
    return instance.replace(stations=stations, testpoints=testpoints, **fields)


def _cancel_seconds(instance: Instance, options: SolveOptions, after_seconds: float) -> float:
    solve(instance, options.replace(time_limit=0.01))
    cancel_at = time.monotonic() + after_seconds
    solve(instance, options.replace(time_limit=60), cancelled=lambda: time.monotonic() > cancel_at)
    return time.monotonic() - cancel_at


if __name__ == "__main__":
    typer.run(main)
