"""A plan's antenna patterns, as the share of its ERP that a station sends to each testpoint."""

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.model.geometry import attenuation_towards, bearing_deg
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan


def pattern_gains(instance: Instance, plan: Plan, rows: slice = slice(None)) -> tuple[Ints, Floats]:
    """The stations that have a pattern, and their gains: those stations × testpoints."""
    shaped = np.flatnonzero([name in plan.attenuation_db for name in plan.station_ids])
    there = [instance.testpoints[name].to_numpy()[rows] for name in ("lat", "lon")]
    lat, lon = (instance.stations[name].to_numpy() for name in ("lat", "lon"))
    gains = np.empty((len(shaped), len(there[0])))
    for row, s in enumerate(shaped):
        pattern_db = plan.attenuation_db[plan.station_ids[s]]
        loss_db = attenuation_towards(pattern_db, bearing_deg(lat[s], lon[s], *there))
        gains[row] = 10 ** (-loss_db / 10)
    return shaped, gains
