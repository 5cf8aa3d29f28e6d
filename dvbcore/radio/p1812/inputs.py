"""What the method needs to know: the conditions that all paths share, and one path's profile."""

import math
from typing import NamedTuple

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.model.propagation import Propagation

EARTH_RADIUS_KM = 6_371.0
# The radio-climatic zones B, A1 and A2.
SEA, COASTAL_LAND, INLAND = 1, 3, 4


class Conditions(NamedTuple):
    """`earth_radius` is the median effective one. `location_loss_db` is 0 at 50 % of locations."""

    frequency: float
    wavelength_m: float
    is_vertical: bool
    earth_radius: float
    sea_level_refractivity: float
    location_loss_db: float


class Profile(NamedTuple):
    """From transmitter to receiver. `surface` is the ground with its clutter on top.

    Antenna heights are above ground, and `latitude` is that of the path's middle, in degrees.
    """

    distances: Floats
    ground: Floats
    surface: Floats
    zones: Ints
    antenna_heights: tuple[float, float]
    latitude: float


def conditions_of(settings: Propagation, frequency_mhz: float) -> Conditions:
    share = settings.location_percent / 100
    deviate = 0.0 if share == 0.5 else inverse_normal_tail(share)
    return Conditions(
        frequency=frequency_mhz / 1000,
        wavelength_m=299.8 / frequency_mhz,
        is_vertical=settings.polarisation == "vertical",
        earth_radius=EARTH_RADIUS_KM * 157 / (157 - settings.refractivity_lapse),
        sea_level_refractivity=settings.sea_level_refractivity,
        location_loss_db=-deviate * settings.location_spread_db,
    )


@inner_kernel
def inverse_normal_tail(share: float) -> float:
    """The deviate that a normal variable exceeds with this probability, as in Attachment 2."""
    root = math.sqrt(-2 * math.log(max(min(share, 1 - share), 1e-6)))
    above = (0.010328 * root + 0.802853) * root + 2.515516698
    below = ((0.001308 * root + 0.189269) * root + 1.432788) * root + 1
    return root - above / below if share <= 0.5 else above / below - root
