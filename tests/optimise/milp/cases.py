"""Seeded tiny problems, with bands and limits of every kind."""

import numpy as np
import pandas as pd

from dvbcore.errors import InputError
from dvbcore.model.options import Limits, SolveOptions
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.relaxation import reduction
from tests.builders import NOMINAL, random_instance, random_uncertainty


def banded_instance(seed, stations=4, testpoints=12):
    """Every fourth is nominal, and every third has populations that are not whole."""
    uncertainty = NOMINAL if seed % 4 == 0 else random_uncertainty(seed, stations)
    instance = random_instance(seed, stations, testpoints, uncertainty=uncertainty)
    if seed % 3:
        return instance
    population = instance.population * np.random.default_rng(seed).lognormal(-5, 2, testpoints)
    return instance.replace(testpoints=instance.testpoints.assign(population=population))


def random_limits(seed, instance):
    """Limits that each make sense alone, though they may conflict."""
    rng = np.random.default_rng(seed)
    while True:
        locked, on, off = rng.permutation(instance.station_ids)[:3].tolist()
        limits = {
            "locked_kw": {locked: 0.37},
            "keep_on": (on,),
            "keep_off": (off,),
            "max_total_erp_kw": float(instance.max_erp_kw.sum() * rng.uniform(0.1, 0.7)),
            "must_cover": tuple(rng.permutation(instance.testpoint_ids)[:3].tolist()),
        }
        odds = [0.3, 0.3, 0.2, 0.5, 0.8]
        kept = {key: limits[key] for key, p in zip(limits, odds, strict=True) if rng.random() < p}
        try:
            build_problem(instance, SolveOptions(limits=Limits(**kept)))
        except InputError:
            continue
        return Limits(**kept)


def keep_signals(monkeypatch, count):
    """Make the reduced network as coarse on a tiny case as it is on a large one."""
    monkeypatch.setattr(reduction, "STRONG_SIGNALS", count)


def small_optimum(shared, name, nominal=False):
    known = pd.read_csv(shared / "benchmarks" / "best_known.csv", index_col="instance")
    return known.loc[name, "nominal_optimum_percent" if nominal else "best_percent"]
