"""Where aerials point. A new station must not turn any of them unasked."""

import threading

import numpy as np
import pandas as pd
from cachetools import LRUCache, cached

from dvbcore.arrays import NEPERS_PER_DB, Bools, Ints
from dvbcore.coverage.patterns import pattern_gains
from dvbcore.model.columns import text_column
from dvbcore.model.geometry import distance_km
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.reception import FOREIGN, labels


def aims_are_fixed(instance: Instance) -> bool:
    reception = instance.scenario.reception
    return reception is not None and reception.aim == "fixed"


def strongest(instance: Instance, plan: Plan, rows: Bools | slice = slice(None)) -> Ints:
    """Our strongest station under a plan, at some testpoints; the nearest where none is heard."""
    scenario, stations = instance.scenario, instance.stations
    # The broadcast rule's own noise, so that two signals which tie are rounded as it rounds them.
    shift_db = (scenario.reception or scenario.system).noise_dbuvm - scenario.system.noise_dbuvm
    over_noise_db = instance.field_dbuvm[rows] - (instance.noise_dbuvm[rows, None] + shift_db)
    ours = (labels(stations, "sfn") != FOREIGN).to_numpy()
    signal = np.nan_to_num(np.exp(NEPERS_PER_DB * over_noise_db)) * (plan.erp_kw * ours)
    shaped, gains = pattern_gains(instance, plan)
    signal[:, shaped] *= gains.T[rows]
    found, silent = signal.argmax(axis=1), ~signal.any(axis=1)
    lat, lon = (instance.testpoints[name].to_numpy()[rows][silent, None] for name in ("lat", "lon"))
    km = distance_km(lat, lon, stations["lat"].to_numpy(), stations["lon"].to_numpy())
    found[silent] = np.where(ours, km, np.inf).argmin(axis=1)
    return found


@cached(LRUCache(4), lambda instance: instance.reception_fingerprint, threading.Lock())
def fixed_aims(instance: Instance) -> Ints:
    """Each testpoint's own `aim`, or else the strongest station at maximum ERP."""
    own = pd.Index(instance.station_ids).get_indexer(text_column(instance.testpoints, "aim"))
    if (own < 0).any():
        own[own < 0] = strongest(instance, Plan.full_power(instance), own < 0)
    own.flags.writeable = False
    return own


def pinned_testpoints(instance: Instance) -> pd.DataFrame:
    """The testpoints with every `aim` written out, on a network where aerials keep their aim."""
    if not aims_are_fixed(instance):
        return instance.testpoints
    return instance.testpoints.assign(aim=np.array(instance.station_ids)[fixed_aims(instance)])


def with_turns(instance: Instance, testpoints: pd.DataFrame, turns: dict[str, str]) -> pd.DataFrame:
    """`turns` gives some testpoints, by id, another station to point at."""
    if not (turns and aims_are_fixed(instance)):
        return testpoints
    return testpoints.assign(aim=testpoints["id"].map(turns).fillna(testpoints["aim"]))
