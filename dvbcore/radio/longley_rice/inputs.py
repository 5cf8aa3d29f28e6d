"""What the model needs to know: the conditions that all paths share, and one path's geometry."""

import cmath
import math
from statistics import NormalDist
from typing import NamedTuple

from dvbcore.compiled import inner_kernel
from dvbcore.model.propagation import Propagation
from dvbcore.radio.longley_rice.climates import CLIMATES, ClimateCurves
from dvbcore.radio.paths import INTERFERING_TIME_PERCENT

_SITING_GAIN_M = {"random": 0.0, "careful": 4.0, "very-careful": 9.0}


class Conditions(NamedTuple):
    """Each deviate is in standard deviations, and is positive where the field is stronger."""

    frequency_mhz: float
    wave_number: float
    ground_impedance: complex
    sea_level_refractivity: float
    climate: ClimateCurves
    time_deviate: float
    interfering_deviate: float
    location_deviate: float
    situation_deviate: float


class End(NamedTuple):
    """One end of a path. Effective height is over the ground that reflects towards the horizon."""

    height: float
    effective_height: float
    horizon_distance: float
    horizon_angle: float


class Link(NamedTuple):
    """`roughness` is Δh, and `earth_radius` the effective one, over which rays run straight."""

    length: float
    transmitter: End
    receiver: End
    roughness: float
    refractivity: float
    earth_radius: float
    over_terrain: bool


def conditions_of(settings: Propagation, frequency_mhz: float) -> Conditions:
    permittivity = complex(settings.permittivity, 18_000 * settings.conductivity / frequency_mhz)
    impedance = cmath.sqrt(permittivity - 1)
    times = settings.time_percent, min(settings.time_percent, INTERFERING_TIME_PERCENT)
    percents = (*times, settings.location_percent, settings.situation_percent)
    return Conditions(
        float(frequency_mhz),
        frequency_mhz / 47.7,
        impedance / permittivity if settings.polarisation == "vertical" else impedance,
        settings.refractivity,
        CLIMATES[settings.climate],
        *(NormalDist().inv_cdf(1 - percent / 100) for percent in percents),
    )


def sited_height(height: float, siting: str, roughness: float) -> float:
    """Area mode's effective height: the more care in siting, the more a low mast gains."""
    if siting == "random":
        return height
    gain = _SITING_GAIN_M[siting] * math.sin(math.pi / 2 * min(height / 5, 1))
    return height + (1 + gain) * math.exp(-2 * height / max(roughness, 1e-3))


@inner_kernel
def effective_earth_radius(refractivity: float) -> float:
    return 1 / (157e-9 * (1 - 0.04665 * math.exp(refractivity / 179.3)))


@inner_kernel
def smooth_horizon(effective_height: float, earth_radius: float) -> float:
    return math.sqrt(2 * effective_height * earth_radius)


@inner_kernel
def typical_end(height: float, effective: float, roughness: float, earth_radius: float) -> End:
    """An end with the horizon that is usual in country of this roughness."""
    smooth = smooth_horizon(effective, earth_radius)
    horizon = smooth * math.exp(-0.07 * math.sqrt(roughness / max(effective, 5.0)))
    angle = (0.65 * roughness * (smooth / horizon - 1) - 2 * effective) / smooth
    return End(height, effective, horizon, angle)


@inner_kernel
def both_horizons(link: Link) -> float:
    return link.transmitter.horizon_distance + link.receiver.horizon_distance


@inner_kernel
def both_smooth_horizons(link: Link) -> float:
    first = smooth_horizon(link.transmitter.effective_height, link.earth_radius)
    return first + smooth_horizon(link.receiver.effective_height, link.earth_radius)


@inner_kernel
def both_horizon_angles(link: Link) -> float:
    angles = link.transmitter.horizon_angle + link.receiver.horizon_angle
    return max(angles, -both_horizons(link) / link.earth_radius)


@inner_kernel
def share_of_roughness(distance: float) -> float:
    """How much of Δh shows within a distance."""
    return 1 - 0.8 * math.exp(-distance / 50e3)


@inner_kernel
def ground_deviation(link: Link, distance: float) -> float:
    """The standard deviation of the ground within the first Fresnel zone."""
    seen = link.roughness * share_of_roughness(distance)
    return 0.78 * seen * math.exp(-0.5 * math.sqrt(math.sqrt(seen)))
