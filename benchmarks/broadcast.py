"""Hold the fast method to the best known plans under the broadcast rule.

    python -m benchmarks.broadcast FOLDER [--runs powers,delays,changes,patterns,everything]

FOLDER holds `large-*.zip` networks and their `best_known.csv`. With `--checker SCRIPT`, the first
seed's plans are also simulated, and judged by that program, which prints JSON as `evaluate` does.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import typer

from dvbcore import Coverage, SolveOptions, evaluate, load_instance, load_plan, save_plan, solve
from dvbcore.model.options import DelayRange, Limits
from dvbcore.studies.stress.fading import Fading

_DRAWS = 1_000


class Run(NamedTuple):
    options: SolveOptions
    best_known: str
    seeds: int = 1


def _options(seconds: float, **more: object) -> SolveOptions:
    return SolveOptions(rule="broadcast", time_limit=seconds, **more)


RUNS = {
    "powers": Run(_options(10), "best_percent", seeds=3),
    "delays": Run(_options(30, delays=DelayRange()), "best_with_delays_percent"),
    "changes": Run(_options(10, limits=Limits(most_changes=10)), "best_with_ten_changes_percent"),
    "patterns": Run(_options(20, patterns=10), "best_with_ten_patterns_percent"),
    "everything": Run(_options(60, patterns=10, delays=DelayRange()), "best_percent"),
}


def main(
    folder: Path,
    runs: str = ",".join(RUNS),
    networks: str = "large-*",
    checker: Path | None = None,
    out: Path = Path("bench-results/broadcast"),
) -> None:
    """Plans that `out` already holds are not solved again."""
    best_known = pd.read_csv(folder / "best_known.csv", index_col="instance")
    rows = []
    for path in sorted(folder.glob(f"{networks}.zip")):
        instance = load_instance(path)
        for name in runs.split(","):
            for seed in range(RUNS[name].seeds):
                plan_path = out / f"{path.stem}-{name}-{seed}.json"
                if not plan_path.exists():
                    save_plan(solve(instance, RUNS[name].options.replace(seed=seed)), plan_path)
                record = json.loads(plan_path.read_text(encoding="utf-8"))
                row = {"network": path.stem, "run": name, "seed": seed}
                row |= {key: record[key] for key in ("coverage_percent", "seconds", "total_erp_kw")}
                row["over_best"] = (
                    row["coverage_percent"] - best_known[RUNS[name].best_known][path.stem]
                )
                if checker:
                    coverage = evaluate(instance, load_plan(plan_path), rule="broadcast")
                    row |= _checked(coverage, checker, path, plan_path) if seed == 0 else {}
                rows.append(row)
    table = pd.DataFrame(rows)
    summary = table.drop(columns=["network", "seed"]).groupby("run", sort=False)
    print(table.round(3).to_string(index=False))
    print(summary.agg(["mean", "min", "max"]).round(4).T.to_string())


def _checked(coverage: Coverage, checker: Path, network: Path, plan: Path) -> dict[str, float]:
    """How far the checker and a simulation are from the figures reported, in points."""
    printed = subprocess.check_output([sys.executable, checker, network, plan])
    theirs, instance = json.loads(printed), coverage.instance
    reception = instance.scenario.reception
    assert reception is not None
    draws = Fading.log_normal(reception.spread_db).draws(0, range(_DRAWS))
    served = coverage.rule.simulation(coverage.plan, draws)(range(len(coverage.covered)))
    covered = served.mean(axis=1) >= reception.location_percent / 100
    return {
        "checker": theirs["coverage_percent"] - coverage.percent,
        "checker_expected": theirs["expected_percent"] - coverage.expected_percent,
        "simulated": 100 * np.average(covered, weights=instance.population) - coverage.percent,
    }


if __name__ == "__main__":
    typer.run(main)
