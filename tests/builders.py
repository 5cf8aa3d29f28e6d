"""Tiny networks, and slow but plain answers to hold the product to."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from dvbcore.coverage import evaluate
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits
from dvbcore.model.plan import Plan
from dvbcore.model.reception import Reception
from dvbcore.model.scenario import PowerGrid, Scenario, System
from dvbcore.model.uncertainty import Band, Uncertainty

ROOT = Path(__file__).resolve().parents[1]
NOMINAL = Uncertainty()


def random_instance(
    seed, stations=4, testpoints=12, *, uncertainty=NOMINAL, step_db=6.0, range_db=12.0
):
    """Scattered over 90 km with a short guard, so that full power interferes with itself."""
    rng = np.random.default_rng(seed)

    def places(prefix, count):
        ids = [f"{prefix}{number + 1}" for number in range(count)]
        lat, lon = rng.uniform(45, 45.8, count), rng.uniform(9, 10.1, count)
        return pd.DataFrame({"id": ids, "lat": lat, "lon": lon})

    sites = places("S", stations).assign(max_erp_kw=rng.choice([0.5, 2.0, 10.0], stations))
    points = places("T", testpoints).assign(population=rng.integers(1, 1000, testpoints))
    north, east = (points[c].to_numpy()[:, None] - sites[c].to_numpy() for c in ("lat", "lon"))
    distance_km = 1 + np.hypot(111 * north, 78 * east)
    field = 100 - 32 * np.log10(distance_km) + rng.normal(0, 5, distance_km.shape)
    field[rng.random(field.shape) < 0.08] = np.nan
    scenario = Scenario(
        name=f"Synthetic {seed}",
        system=System(threshold_db=10, guard_us=56, noise_dbuvm=36),
        power=PowerGrid(step_db=step_db, range_db=range_db),
        uncertainty=uncertainty,
    )
    return Instance(scenario, sites, points, field)


def two_rivals(own_dbuvm, other_dbuvm):
    """Two towns with a station each, too far apart to share a window."""
    places = pd.DataFrame({"id": ["north", "south"], "lat": [1.0, 0.0], "lon": 0.0})
    return Instance(
        Scenario(system=System(threshold_db=20, guard_us=112, noise_dbuvm=30)),
        places.assign(max_erp_kw=1.0),
        places.assign(population=[2, 1]),
        np.array([[own_dbuvm, other_dbuvm], [other_dbuvm, own_dbuvm]]),
    )


def random_uncertainty(seed, stations):
    """Any mix of adverse and beneficial bands, in either unit, that `stations` signals can fill."""
    rng = np.random.default_rng(seed)
    unit = ("percent", "db")[rng.integers(2)]
    sizes = [-30, -10, 10, 25, 50] if unit == "percent" else [-3, -1, 1, 2.5, 6]
    bands, spare = [], stations
    for deviation in rng.choice(sizes, rng.integers(1, 5), replace=False):
        least = int(rng.integers(0, min(spare, 2) + 1))
        spare -= least
        most = None if rng.random() < 0.15 else least + int(rng.integers(0, 3))
        bands.append(Band(deviation=float(deviation), min=least, max=most))
    return Uncertainty(unit=unit, bands=bands)


def every_plan(instance, limits=None):
    """The coverage of each plan on the power grid that keeps the limits."""
    limits = limits or Limits()
    choices = []
    for name, most_kw in zip(instance.station_ids, instance.max_erp_kw, strict=True):
        powers = most_kw * instance.scenario.power.fractions()
        if name in limits.locked_kw:
            powers = [limits.locked_kw[name]]
        elif name in limits.keep_off:
            powers = [0.0]
        elif name in limits.keep_on:
            powers = powers[1:]
        choices.append(powers)
    needed = np.isin(instance.testpoint_ids, limits.must_cover)
    delay_us = instance.stations["delay_us"].to_numpy()
    for erp_kw in itertools.product(*choices):
        if limits.max_total_erp_kw is None or sum(erp_kw) <= limits.max_total_erp_kw * (1 + 1e-9):
            coverage = evaluate(instance, Plan(instance.station_ids, erp_kw, delay_us))
            if coverage.covered[needed].all():
                yield coverage


def best_by_enumeration(instance, limits=None):
    """The optimum in per cent, or None where no plan keeps the limits."""
    return max((coverage.percent for coverage in every_plan(instance, limits)), default=None)


def run_cli(*arguments, cwd=None):
    """Run `dvbplan` as a real process."""
    return subprocess.run(
        [sys.executable, "-m", "dvbcore", *map(str, arguments)],
        capture_output=True,
        text=True,
        cwd=cwd,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        check=False,
    )


def crowded_instance(seed, stations, testpoints):
    """A demanding mode on a crowded network: no plan covers everyone, and no proof is quick."""
    instance = random_instance(
        seed, stations, testpoints, uncertainty=Uncertainty.paper(), step_db=3, range_db=24
    )
    system = System(threshold_db=18, guard_us=56, noise_dbuvm=40)
    return instance.replace(scenario=instance.scenario.replace(system=system))


RECEPTION = Reception(noise_dbuvm=24, symbol_us=896, equaliser_us=150)


def broadcast_instance(seed, stations=4, testpoints=12, *, networks=False, **reception):
    """With fields for 1 % of time and three regions; with `networks`, also channels and SFNs."""
    instance, rng = random_instance(seed, stations, testpoints), np.random.default_rng([seed, 1])
    raised = instance.field_dbuvm + rng.uniform(0, 6, instance.field_dbuvm.shape)
    raised[rng.random(raised.shape) < 0.1] = np.nan
    columns = {
        "channel": ["23", *rng.choice(["23", "23", "26"], stations - 1)],
        "sfn": ["a", *rng.choice(["a", "a", "b", "foreign"], stations - 1)],
        "polarisation": rng.choice(["H", "H", "V", ""], stations),
    }
    thirds = pd.qcut(instance.testpoints["lat"], 3, ["South", "Middle", "North"]).astype(str)
    return instance.replace(
        scenario=instance.scenario.replace(
            system=instance.scenario.system.replace(threshold_db=13),
            reception=RECEPTION.replace(**reception),
        ),
        stations=instance.stations.assign(**columns if networks else {}),
        testpoints=instance.testpoints.assign(region=thirds),
        interfering_dbuvm=raised,
    )
