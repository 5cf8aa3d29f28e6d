"""What the propagation models share: the paths to predict, and free space."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from dvbcore.arrays import Floats
from dvbcore.model.geometry import distance_km

# A testpoint stands for an area, so one that lies on a mast is taken to be this far from it.
NEAREST_KM = 0.1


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


class LossModel(Protocol):
    """A propagation model, set up for one set of paths."""

    @property
    def doubts(self) -> dict[int, str]:
        """For each bit that `predict` can set, the words that finish "These paths ..."."""

    @property
    def warnings(self) -> list[str]:
        """What the user should know, other than doubts about single paths."""

    def predict(self, station: int) -> tuple[Floats, np.ndarray]:
        """Basic loss in dB to each testpoint, and the bits of its doubts. Safe in threads."""


def free_space_loss_db(length_km: ArrayLike, frequency_mhz: float) -> Floats:
    return 32.45 + 20 * np.log10(frequency_mhz * np.asarray(length_km))


def field_from_loss(loss_db: Floats, frequency_mhz: float) -> Floats:
    """dBµV/m at 1 kW ERP, from the basic transmission loss."""
    return 139.3 + 20 * np.log10(frequency_mhz) - loss_db
