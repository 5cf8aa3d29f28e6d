"""What the propagation models share: the paths to predict, and free space."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from dvbcore.arrays import Floats, Ints
from dvbcore.errors import some_of
from dvbcore.model.geometry import distance_km
from dvbcore.model.propagation import PropagationModel

# A testpoint stands for an area, so one that lies on a mast is taken to be this far from it.
NEAREST_KM = 0.1
# Planners take interference at the level that is exceeded for this share of the time.
INTERFERING_TIME_PERCENT = 1.0


@dataclass(frozen=True, eq=False)
class Paths:
    """Every station to every testpoint. A site height that was not stated is NaN."""

    station_ids: list[str]
    station_lat: Floats
    station_lon: Floats
    antenna_height_m: Floats
    site_height_m: Floats
    testpoint_lat: Floats
    testpoint_lon: Floats
    frequency_mhz: float

    def length_km(self, station: int) -> Floats:
        lat, lon = self.station_lat[station], self.station_lon[station]
        return np.maximum(distance_km(lat, lon, self.testpoint_lat, self.testpoint_lon), NEAREST_KM)

    def name_stations(self, chosen: np.ndarray, finding: str) -> list[str]:
        """A warning that names the chosen stations, if there are any."""
        names = [self.station_ids[station] for station in np.flatnonzero(chosen)]
        return [f"{finding}: {some_of(names)}."] if names else []


class Losses(NamedTuple):
    """From one station to each testpoint: basic losses in dB, and the bits of each path's doubts.

    A model without time percentages repeats `wanted_db` as `interfering_db`.
    """

    wanted_db: Floats
    interfering_db: Floats
    doubts: Ints


def empty_losses(paths: int) -> Losses:
    return Losses(np.empty(paths), np.empty(paths), np.empty(paths, np.uint8))


class LossModel(Protocol):
    """A propagation model, set up for one set of paths."""

    @property
    def doubts(self) -> dict[int, str]:
        """For each bit that `predict` can set, the words that finish "These paths ..."."""

    @property
    def warnings(self) -> list[str]:
        """What the user should know, other than doubts about single paths."""

    def predict(self, station: int) -> Losses:
        """Safe in threads."""


def free_space_loss_db(length_km: ArrayLike, frequency_mhz: float) -> Floats:
    return 32.45 + 20 * np.log10(frequency_mhz * np.asarray(length_km))


def field_from_loss(
    loss_db: Floats, frequency_mhz: float, model: PropagationModel | None = None
) -> Floats:
    """dBµV/m at 1 kW ERP, from the basic transmission loss. P.1812 has a constant of its own."""
    return (139.36 if model == "p1812" else 139.3) + 20 * np.log10(frequency_mhz) - loss_db
