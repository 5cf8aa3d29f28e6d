"""The basic transmission loss of one path: each mechanism's, and their blend (section 4.6)."""

import math
from typing import NamedTuple

from dvbcore.arrays import Floats
from dvbcore.compiled import inner_kernel
from dvbcore.radio.p1812.diffraction import diffraction_loss
from dvbcore.radio.p1812.ducting import (
    fixed_ducting_loss,
    path_ducting_percent,
    varying_ducting_loss,
)
from dvbcore.radio.p1812.inputs import EARTH_RADIUS_KM, Conditions, Profile, inverse_normal_tail
from dvbcore.radio.p1812.profile import Link, RadioClimate, link_over, radio_climate


class Mechanisms(NamedTuple):
    """All of a path's losses that the time percentages share.

    `anomalous_diffraction_db` is for the refraction that is exceeded for β0 % of the time.
    """

    link: Link
    climate: RadioClimate
    free_space_db: float
    median_diffraction_db: float
    anomalous_diffraction_db: float
    median_scatter_db: float
    fixed_ducting_db: float
    ducting_percent: float
    location_loss_db: float


@inner_kernel
def mechanisms_of(profile: Profile, conditions: Conditions, level: Floats) -> Mechanisms:
    """`level` holds zeros, at least as many as the profile has points."""
    link, climate = link_over(profile, conditions.earth_radius), radio_climate(profile)
    anomalous = Conditions(
        conditions.frequency,
        conditions.wavelength_m,
        conditions.is_vertical,
        3 * EARTH_RADIUS_KM,
        conditions.sea_level_refractivity,
        conditions.location_loss_db,
    )
    climb = (link.transmitter.altitude - link.receiver.altitude) / 1000
    return Mechanisms(
        link=link,
        climate=climate,
        free_space_db=free_space_loss(math.hypot(link.length, climb), conditions),
        median_diffraction_db=diffraction_loss(profile, link, climate.sea_share, conditions, level),
        anomalous_diffraction_db=diffraction_loss(
            profile, link, climate.sea_share, anomalous, level
        ),
        median_scatter_db=_median_scatter_loss(link, conditions),
        fixed_ducting_db=fixed_ducting_loss(link, climate, conditions),
        ducting_percent=path_ducting_percent(link, climate, conditions),
        # Locations at sea do not differ.
        location_loss_db=conditions.location_loss_db if climate.coast_distances[1] > 0 else 0.0,
    )


@inner_kernel
def free_space_loss(length: float, conditions: Conditions) -> float:
    return 92.4 + 20 * math.log10(conditions.frequency * length)


@inner_kernel
def _median_scatter_loss(link: Link, conditions: Conditions) -> float:
    """Troposcatter (44, 45)."""
    frequency = conditions.frequency
    frequency_db = 25 * math.log10(frequency) - 2.5 * math.log10(frequency / 2) ** 2
    path_db = 20 * math.log10(link.length) + 0.573 * link.angular_distance
    return 190.1 + frequency_db + path_db - 0.15 * conditions.sea_level_refractivity


@inner_kernel
def basic_loss(path: Mechanisms, time_percent: float) -> float:
    """The loss that is not exceeded for this share of the time, from 1 to 50 % (57 to 69)."""
    link, anomalous_percent = path.link, path.climate.ducting_percent
    sight_db = _line_of_sight_loss(path, time_percent)
    anomaly = 1.0
    if time_percent > anomalous_percent:
        anomaly = inverse_normal_tail(time_percent / 100)
        anomaly /= inverse_normal_tail(anomalous_percent / 100)
    excess_db = _towards(path.median_diffraction_db, path.anomalous_diffraction_db, anomaly)

    # The least loss in line of sight, with diffraction over the path's land only (59).
    least_sight_db = (1 - path.climate.sea_share) * excess_db
    least_sight_db += _line_of_sight_loss(path, min(time_percent, anomalous_percent))
    median_db = path.free_space_db + path.median_diffraction_db
    least_sight_db = _towards(median_db, least_sight_db, anomaly)

    ducting_db = varying_ducting_loss(link.length, path.ducting_percent, time_percent)
    least_ducting_db = _soft_maximum(path.fixed_ducting_db + ducting_db, sight_db, 2.5)
    loss_db = sight_db + excess_db
    if least_ducting_db <= loss_db:
        loss_db = _towards(least_ducting_db, loss_db, _step_down(link.length, 20.0, 0.5))
    loss_db = _towards(loss_db, least_sight_db, _step_down(link.angular_distance, 0.3, 0.8))

    scatter_db = path.median_scatter_db - 10.125 * math.log10(50 / time_percent) ** 0.7
    loss_db = -_soft_maximum(-scatter_db, -loss_db, 5 / math.log(10))
    return max(sight_db, loss_db + path.location_loss_db)


@inner_kernel
def _line_of_sight_loss(path: Mechanisms, time_percent: float) -> float:
    """Free space, with the gain from multipath and focusing (9 to 11)."""
    horizons = path.link.transmitter.horizon_distance + path.link.receiver.horizon_distance
    return path.free_space_db + 2.6 * (1 - math.exp(-horizons / 10)) * math.log10(time_percent / 50)


@inner_kernel
def _towards(start: float, end: float, share: float) -> float:
    return start + (end - start) * share


@inner_kernel
def _step_down(value: float, middle: float, steepness: float) -> float:
    """From 1 well under `middle` to 0 well over it (57, 58)."""
    return 0.5 - 0.5 * math.tanh(3 * steepness * (value - middle) / middle)


@inner_kernel
def _soft_maximum(first: float, second: float, width: float) -> float:
    """`width` × ln(Σ exp(value / `width`)), in a form that cannot overflow (60, 63)."""
    return max(first, second) + width * math.log1p(math.exp(-abs(first - second) / width))
