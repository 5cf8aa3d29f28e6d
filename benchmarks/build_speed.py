"""Time `dvbplan build` from start to finish, and measure its peak memory.

    python benchmarks/build_speed.py [--keep INSTANCE] [FLAGS OF dvbplan build...]

With no flags it builds 300 stations × 4,000 testpoints over synthetic terrain of 90 m pixels, with
each model that uses terrain. It then times, on each network, both fields alone (target 20 s),
moving one station (1 s), and predicting 200 candidate sites (12 s).
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from scipy import ndimage

from dvbcore import Instance, load_instance
from dvbcore.radio.editing import predict_sites, with_stations
from dvbcore.radio.fields import compute_fields

# About 200 km each way, as the larger regional networks are.
WEST, NORTH, WIDE, HIGH = 10.0, 49.0, 2.7, 1.8
PIXELS_PER_DEGREE = 1_200


def write_terrain(path: Path, random: np.random.Generator) -> None:
    """Hills of every size from 60 km down to 1 km, the larger the higher, and sea below 0 m."""
    shape = np.array([round(HIGH * PIXELS_PER_DEGREE), round(WIDE * PIXELS_PER_DEGREE)])
    heights = np.full(shape, 500.0)
    for hills in (4, 12, 36, 180):
        bumps = random.normal(0, 350 / np.sqrt(hills), (hills, hills))
        heights += ndimage.zoom(bumps, shape / hills, order=1)
    transform = rasterio.Affine(1 / PIXELS_PER_DEGREE, 0, WEST, 0, -1 / PIXELS_PER_DEGREE, NORTH)
    size = {"height": shape[0], "width": shape[1], "count": 1, "dtype": "int16"}
    with rasterio.open(path, "w", crs="EPSG:4326", transform=transform, **size) as raster:
        raster.write(heights.clip(0).astype(np.int16), 1)


def synthetic_flags(folder: Path, stations: int, testpoints: int) -> list[str]:
    """Write a made-up network's files, and return the flags that build it."""
    random = np.random.default_rng(0)

    def places(prefix: str, count: int) -> pd.DataFrame:
        lat = NORTH - HIGH * random.uniform(0.02, 0.98, count)
        lon = WEST + WIDE * random.uniform(0.02, 0.98, count)
        return pd.DataFrame({"id": [f"{prefix}{n}" for n in range(count)], "lat": lat, "lon": lon})

    files = {"stations": "stations.csv", "population": "places.csv", "terrain": "terrain.tif"}
    if not (folder / files["terrain"]).exists():
        write_terrain(folder / files["terrain"], np.random.default_rng(1))
    places("S", stations).assign(
        max_erp_kw=random.choice([0.1, 1, 10], stations),
        antenna_height_m=random.integers(20, 200, stations),
    ).to_csv(folder / files["stations"], index=False)
    places("T", testpoints).assign(population=random.integers(1, 5_000, testpoints)).to_csv(
        folder / files["population"], index=False
    )
    return [f"--{role}={folder / name}" for role, name in files.items()]


def timed_build(flags: list[str], out: Path, *, quiet: bool = False) -> str:
    command = [sys.executable, "-m", "dvbcore", "build", *flags, "--out", str(out)]
    sink = subprocess.DEVNULL if quiet else None
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=sink, stderr=sink) as process:
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - began
    if status:
        sys.exit(f"This failed: {' '.join(command)}")
    peak_gb = usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    return f"{seconds:.1f} s ({usage.ru_utime + usage.ru_stime:.1f} s of CPU), {peak_gb:.2f} GB"


def seconds_of(work: Callable[[], object]) -> str:
    began = time.perf_counter()
    work()
    return f"{time.perf_counter() - began:.2f} s"


def time_predictions(network: Instance) -> None:
    stations, scenario, terrain = network.stations, network.scenario, network.terrain
    assert scenario.propagation is not None and terrain is not None
    inputs = network.testpoints, scenario.system, scenario.propagation
    moved = stations.assign(lat=stations["lat"] + 0.02 * (stations.index == 0))
    sites = network.testpoints[["lat", "lon"]][:200]
    timings = {
        "Moving one station, with the kernels still to load": lambda: with_stations(network, moved),
        "Moving one station": lambda: with_stations(network, moved),
        "Both fields": lambda: compute_fields(stations, *inputs, terrain=terrain),
        "200 candidate sites": lambda: predict_sites(network, sites),
    }
    for name, work in timings.items():
        print(f"  {name}: {seconds_of(work)}", flush=True)
    print(f"  {terrain} is stored in {len(terrain.to_bytes()) / 1e6:.1f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--keep", type=Path, metavar="INSTANCE", help="keep what is built here")
    arguments, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        out = arguments.keep or folder / "built"
        for model in ([],) if flags else (["--model=longley-rice"], ["--model=p1812"]):
            tiny = timed_build(synthetic_flags(folder, 3, 10) + model, folder / "tiny", quiet=True)
            print(f"A tiny build first, which compiles the kernels if need be: {tiny}", flush=True)
            whole = flags or synthetic_flags(folder, 300, 4_000) + model
            print(" ".join(["Build", *model]) + f": {timed_build(whole, out)}", flush=True)
            if not flags:
                time_predictions(load_instance(out))


if __name__ == "__main__":
    main()
