"""The delta-Bullington method: one knife edge, corrected by a spherical earth (section 4.3)."""

import math

from dvbcore.arrays import Floats
from dvbcore.compiled import inner_kernel
from dvbcore.radio.p1812.inputs import Conditions, Profile
from dvbcore.radio.p1812.obstacles import Ray, nearest_to_ray, obstacles_of, rise_at
from dvbcore.radio.p1812.profile import Link

# Relative permittivity, and conductivity in S/m.
_LAND, _SEA = (22.0, 0.003), (80.0, 5.0)


@inner_kernel
def diffraction_loss(
    profile: Profile, link: Link, sea_share: float, conditions: Conditions, level: Floats
) -> float:
    """Over an earth of the radius in `conditions` (39). `level` holds enough zeros."""
    altitudes = link.transmitter.altitude, link.receiver.altitude
    heights = link.transmitter.diffraction_height, link.receiver.diffraction_height
    actual_db = _bullington(profile.distances, profile.surface, altitudes, conditions)
    smooth_db = _bullington(profile.distances, level[: len(profile.distances)], heights, conditions)
    return actual_db + max(_spherical_earth(link, sea_share, conditions) - smooth_db, 0.0)


@inner_kernel
def _bullington(
    distances: Floats, heights: Floats, altitudes: tuple[float, float], conditions: Conditions
) -> float:
    """A knife edge where the two antennas' highest sight lines cross (13 to 21)."""
    length, ray = distances[-1], Ray(altitudes[0], altitudes[1], conditions.earth_radius)
    first, last, _ = obstacles_of(distances, heights, ray)
    if not (first and last):
        first = last = nearest_to_ray(distances, heights, ray)
    # Each antenna's sight line, as a slope against the direct ray. In these terms, equation 15 and
    # equations 18 and 19 are the same.
    from_start = rise_at(distances, heights, ray, first) / distances[first]
    from_end = rise_at(distances, heights, ray, last) / (length - distances[last])
    parameter = math.copysign(math.sqrt(0.002 * length * abs(from_start * from_end)), from_start)
    edge_db = _knife_edge(parameter / math.sqrt(conditions.wavelength_m))
    return edge_db + (1 - math.exp(-edge_db / 6)) * (10 + 0.02 * length)


@inner_kernel
def _knife_edge(parameter: float) -> float:
    """J(ν) (12)."""
    if parameter <= -0.78:
        return 0.0
    return 6.9 + 20 * math.log10(math.hypot(parameter - 0.1, 1) + parameter - 0.1)


@inner_kernel
def _spherical_earth(link: Link, sea_share: float, conditions: Conditions) -> float:
    """Beyond the smooth horizon the first term; within it, a share by clearance (22 to 27)."""
    length, radius = link.length, conditions.earth_radius
    first, second = link.transmitter.diffraction_height, link.receiver.diffraction_height
    grazing_radius = 500 * (length / (math.sqrt(first) + math.sqrt(second))) ** 2
    if grazing_radius >= radius:
        return _first_term(link, radius, sea_share, conditions)
    asymmetry = (first - second) / (first + second)
    flatness = 250 * length**2 / (radius * (first + second))
    cosine = 1.5 * asymmetry * math.sqrt(3 * flatness / (flatness + 1) ** 3)
    offset = 2 * math.sqrt((flatness + 1) / (3 * flatness))
    offset *= math.cos(math.pi / 3 + math.acos(min(max(cosine, -1.0), 1.0)) / 3)
    behind, ahead = length / 2 * (1 + offset), length / 2 * (1 - offset)
    clearance = (first - 500 * behind**2 / radius) * ahead
    clearance = (clearance + (second - 500 * ahead**2 / radius) * behind) / length
    required = 17.456 * math.sqrt(behind * ahead * conditions.wavelength_m / length)
    if not clearance < required:
        return 0.0
    grazing_db = _first_term(link, grazing_radius, sea_share, conditions)
    return (1 - clearance / required) * max(grazing_db, 0.0)


@inner_kernel
def _first_term(link: Link, radius: float, sea_share: float, conditions: Conditions) -> float:
    """Of the residue series, over land and sea in their shares (28)."""
    loss_db = 0.0
    for share, ground in ((1 - sea_share, _LAND), (sea_share, _SEA)):
        if share > 0:
            loss_db += share * _first_term_over(ground, link, radius, conditions)
    return loss_db


@inner_kernel
def _first_term_over(
    ground: tuple[float, float], link: Link, radius: float, conditions: Conditions
) -> float:
    """A distance term and two height gains (29 to 36)."""
    frequency, permittivity = conditions.frequency, ground[0]
    conduction, scale = 18 * ground[1] / frequency, (radius * frequency) ** (1 / 3)
    admittance = 0.036 / scale / math.sqrt(math.hypot(permittivity - 1, conduction))
    if conditions.is_vertical:
        admittance *= math.hypot(permittivity, conduction)
    square = admittance**2
    factor = (1 + 1.6 * square + 0.67 * square**2) / (1 + 4.5 * square + 1.53 * square**2)
    distance = 21.88 * factor * scale / radius * link.length
    if distance >= 1.6:
        gain_db = 11 + 10 * math.log10(distance) - 17.6 * distance
    else:
        gain_db = -20 * math.log10(distance) - 5.6488 * distance**1.425
    per_metre, least_db = 0.9575 * factor**2 * frequency / scale, 2 + 20 * math.log10(admittance)
    for end in (link.transmitter, link.receiver):
        gain_db += max(_height_gain(per_metre * end.diffraction_height), least_db)
    return -gain_db


@inner_kernel
def _height_gain(height: float) -> float:
    if height > 2:
        return 17.6 * math.sqrt(height - 1.1) - 5 * math.log10(height - 1.1) - 8
    return 20 * math.log10(height + 0.1 * height**3)
