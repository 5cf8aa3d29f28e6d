"""From the reference attenuation to the one for a share of time, locations and situations."""

import math

from dvbcore.compiled import inner_kernel
from dvbcore.radio.longley_rice.climates import Curve, FrequencyGain
from dvbcore.radio.longley_rice.inputs import Conditions, Link, share_of_roughness, smooth_horizon

_STANDARD_EARTH_RADIUS = 9_000e3


@inner_kernel
def varied_attenuation(
    reference: float, time_deviate: float, link: Link, conditions: Conditions
) -> float:
    distance_km = _effective_distance_km(link, conditions)
    time_db = time_deviate * _time_spread(distance_km, time_deviate, conditions)
    ripple = conditions.wave_number * link.roughness * share_of_roughness(link.length)
    location_db = conditions.location_deviate * 10 * ripple / (ripple + 13)
    situation = conditions.situation_deviate
    situation_db = situation * math.sqrt(
        (5 + 3 * math.exp(-distance_km / 100)) ** 2
        + time_db**2 / (7.8 + situation**2)
        + location_db**2 / (24 + situation**2)
    )
    median_db = _along(conditions.climate.median, distance_km)
    attenuation = reference - median_db - time_db - location_db - situation_db
    if attenuation < 0:
        # Fields much above free space are rare, so a gain is compressed.
        return attenuation * (29 - attenuation) / (29 - 10 * attenuation)
    return attenuation


@inner_kernel
def _effective_distance_km(link: Link, conditions: Conditions) -> float:
    """The length on a scale where scatter takes over from diffraction at 130 km."""
    takeover = (
        smooth_horizon(link.transmitter.effective_height, _STANDARD_EARTH_RADIUS)
        + smooth_horizon(link.receiver.effective_height, _STANDARD_EARTH_RADIUS)
        + (575.7e12 / conditions.wave_number) ** (1 / 3)
    )
    if link.length < takeover:
        return 130 * link.length / takeover
    return 130 + (link.length - takeover) / 1000


@inner_kernel
def _time_spread(distance_km: float, deviate: float, conditions: Conditions) -> float:
    climate = conditions.climate
    if deviate < 0:
        return _along(climate.fading, distance_km) * _gain(climate.fading_gain, conditions)
    spread = _along(climate.enhancement, distance_km) * _gain(climate.enhancement_gain, conditions)
    if deviate <= climate.ducting_deviate:
        return spread
    ducted = climate.ducting_factor * spread
    return ducted + (spread - ducted) * climate.ducting_deviate / deviate


@inner_kernel
def _along(curve: Curve, distance_km: float) -> float:
    bump_db = curve.bump_db / (1 + ((distance_km - curve.bump_at_km) / curve.bump_width_km) ** 2)
    return (curve.level_db + bump_db) * distance_km**2 / (curve.rise_km**2 + distance_km**2)


@inner_kernel
def _gain(gain: FrequencyGain, conditions: Conditions) -> float:
    detuning = gain.sharpness * math.log(0.133 * conditions.wave_number)
    return gain.level + gain.bump / (1 + detuning**2)
