"""Run the methods side by side: `python -m benchmarks.compare --help`.

Each run is a process of its own, so that its memory can be measured. Its plan file is kept, and a
run whose file is already there is not repeated.
"""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import psutil
import typer

from benchmarks.summary import budget_of, write_summary
from dvbcore.coverage import evaluate
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.options import SolveOptions
from dvbcore.optimise.solve import solve


def _matheuristic(**settings: Any) -> dict[str, Any]:
    return {"method": "matheuristic", "matheuristic": settings}


def _construction(**settings: bool) -> dict[str, Any]:
    return _matheuristic(neighbourhood_search=False, **settings)


VARIANTS: dict[str, dict[str, Any]] = {
    "exact": {"method": "exact"},
    "exact-from-fast": {"method": "exact"},
    "matheuristic": _matheuristic(),
    "literal": _matheuristic(variant="literal") | {"unaided": True},
    "solver-alone": {"method": "exact", "exact": {"formulation": "big-m"}, "unaided": True},
    "fast": {},
    "delays": {"delays": {}},
    # The matheuristic's construction, and then the same with one part switched off.
    "construction": _construction(),
    "no-lp-solves": _construction(lp_solves=False),
    "no-cut-counts": _construction(cut_counts=False),
    "no-lp-guidance": _construction(lp_guidance=False),
    "no-tau-update": _construction(tau_update=False),
    "no-local-search": _construction(local_search=False),
}
_RUNS_HELP = "VARIANT:BUDGET[:SEEDS],... A budget is seconds, or iterations as in 4i. Variants:"
_FAST_START = SolveOptions(time_limit=10)


def main(
    instances: Annotated[list[Path], typer.Argument(help="Instances, or folders of them.")],
    runs: Annotated[
        str, typer.Option(help=f"{_RUNS_HELP} {', '.join(VARIANTS)}.")
    ] = "exact:60,matheuristic:60,fast:60,fast:10:3",
    out: Path = Path("bench-results"),
    best_known: Annotated[
        Path | None, typer.Option(help="A CSV; by default best_known.csv beside the instances.")
    ] = None,
    at_once: Annotated[int, typer.Option(help="Runs at a time, each on one core.")] = 1,
) -> None:
    paths = [found for path in instances for found in _instances_in(path)]
    if not paths:
        raise typer.BadParameter("no instance (a zip, or a folder with scenario.toml) is there")
    out.mkdir(parents=True, exist_ok=True)
    smallest = load_instance(paths[0])
    todo = []
    for asked in filter(None, runs.split(",")):
        variant, budget, seeds = [*asked.split(":"), "1"][:3]
        limit = {"iterations": budget[:-1]} if budget.endswith("i") else {"time_limit": budget}
        options = SolveOptions(**VARIANTS[variant], **limit, threads=1 if at_once > 1 else None)
        # Kernels compile here, so that no measured run has to.
        solve(smallest, options.replace(time_limit=0.01))
        todo += [(p, variant, options.replace(seed=s)) for p in paths for s in range(int(seeds))]
    with ThreadPoolExecutor(at_once) as executor:
        list(executor.map(lambda run: _run(out, *run), todo))
    beside = paths[0].parent / "best_known.csv"
    print(write_summary(out, best_known or (beside if beside.exists() else None)))


def _instances_in(path: Path) -> list[Path]:
    if path.suffix == ".zip" or (path / "scenario.toml").exists():
        return [path]
    children = sorted(path.iterdir()) if path.is_dir() else []
    return [
        child for child in children if child.suffix == ".zip" or (child / "scenario.toml").exists()
    ]


def _run(out: Path, path: Path, variant: str, options: SolveOptions) -> Path:
    budget = budget_of(options).replace(" ", "")
    plan_path = out / f"{path.stem}.{variant}.{budget}.{options.seed}.json"
    if plan_path.exists() and "benchmark" in json.loads(plan_path.read_text(encoding="utf-8")):
        return plan_path
    start = [_run(out, path, "fast", _FAST_START)] if variant == "exact-from-fast" else []
    command = [
        sys.executable,
        "-m",
        "benchmarks.one_run",
        path,
        options.model_dump_json(),
        plan_path,
        *start,
    ]
    began, peak_bytes = time.monotonic(), 0
    with subprocess.Popen(list(map(str, command))) as process:
        while process.poll() is None:
            peak_bytes = max(peak_bytes, _memory_with_children(process.pid))
            time.sleep(0.1)
    if process.returncode:
        raise RuntimeError(f"{plan_path.stem} failed")
    wall_seconds = time.monotonic() - began
    instance, document = load_instance(path), json.loads(plan_path.read_text(encoding="utf-8"))
    document["benchmark"] = {
        "instance": path.stem,
        "variant": variant,
        "size": f"{len(instance.stations)} × {len(instance.testpoints):,}",
        "full_percent": evaluate(instance).percent,
        "full_kw": float(instance.max_erp_kw.sum()),
        "peak_mb": peak_bytes / 1e6,
        "wall_seconds": wall_seconds,
    }
    plan_path.write_text(json.dumps(document), encoding="utf-8")
    print(f"{plan_path.stem}: {document['coverage_percent']:.3f} %", file=sys.stderr)
    return plan_path


def _memory_with_children(pid: int) -> int:
    total = 0
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        for process in (parent, *parent.children(recursive=True)):
            total += process.memory_info().rss
    return total


if __name__ == "__main__":
    typer.run(main)
