"""Seeded shadowing: a made-up stand-in for hills, smooth in space and each station's own."""

import hashlib

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.geography.sphere import unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM
from dvbcore.model.propagation import Propagation

_WAVES = 24


def shadowing_db(station_id: str, lat: Floats, lon: Floats, settings: Propagation) -> Floats:
    """A sum of random waves: nearly normal, and correlated over about `shadowing_km`.

    It rests on the seed, the id and the place alone, so adding or sorting rows changes no value.
    """
    name_seed = int.from_bytes(hashlib.sha256(station_id.encode()).digest()[:8])
    random = np.random.default_rng([settings.seed, name_seed])
    radians_per_km = random.normal(0, np.sqrt(2) / settings.shadowing_km, (3, _WAVES))
    phases = random.uniform(0, 2 * np.pi, _WAVES)
    waves = np.cos(EARTH_RADIUS_KM * unit_vectors(lat, lon) @ radians_per_km + phases)
    return settings.shadowing_db * np.sqrt(2 / _WAVES) * waves.sum(axis=1)
