"""A path's geometry and radio climate, read from its profile (Attachment 1, and section 3.6)."""

import math
from typing import NamedTuple

from dvbcore.arrays import Floats
from dvbcore.compiled import inner_kernel, vector_kernel
from dvbcore.radio.p1812.inputs import INLAND, SEA, Profile
from dvbcore.radio.p1812.obstacles import Ray, nearest_to_ray, obstacles_of, rise_at


class Terminal(NamedTuple):
    """One end of a path. `altitude` is its antenna's, above sea level.

    The two heights are the antenna's over the smooth earth that each mechanism fits to the ground.
    """

    altitude: float
    horizon_distance: float
    horizon_angle: float
    diffraction_height: float
    ducting_height: float


class Link(NamedTuple):
    """`roughness` is the highest ground over the smooth earth, between the two horizons."""

    length: float
    transmitter: Terminal
    receiver: Terminal
    angular_distance: float
    roughness: float


class RadioClimate(NamedTuple):
    """`ducting_percent` is β0, the time for which refraction near the ground is anomalous.

    `inland_factor` is τ. The distances to the coast are the transmitter's, then the receiver's.
    """

    sea_share: float
    inland_factor: float
    ducting_percent: float
    coast_distances: tuple[float, float]


@inner_kernel
def link_over(profile: Profile, earth_radius: float) -> Link:
    distances, ground = profile.distances, profile.ground
    length = distances[-1]
    altitudes = ground[0] + profile.antenna_heights[0], ground[-1] + profile.antenna_heights[1]
    ray = Ray(altitudes[0], altitudes[1], earth_radius)
    first, last, first_angle, last_angle = _horizons(profile, ray)
    fitted = _smooth_earth(distances, ground)
    lowered = _under_obstruction(profile, altitudes, fitted)
    start, end = min(fitted[0], ground[0]), min(fitted[1], ground[-1])
    roughness, slope = -math.inf, (end - start) / length
    between = slice(min(first, last), max(first, last) + 1)
    heights, places = ground[between], distances[between]
    for index in range(len(heights)):
        roughness = max(roughness, heights[index] - start - slope * places[index])
    transmitter = Terminal(
        altitudes[0], distances[first], first_angle, altitudes[0] - lowered[0], altitudes[0] - start
    )
    receiver = Terminal(
        altitudes[1],
        length - distances[last],
        last_angle,
        altitudes[1] - lowered[1],
        altitudes[1] - end,
    )
    angular_distance = 1000 * length / earth_radius + first_angle + last_angle
    return Link(length, transmitter, receiver, angular_distance, roughness)


@inner_kernel
def _horizons(profile: Profile, ray: Ray) -> tuple[int, int, float, float]:
    """The indices of the two horizons, and their elevations (73 to 81)."""
    distances, ground = profile.distances, profile.ground
    length = distances[-1]
    climb, dip = (ray.end - ray.start) / length, 500 * length / ray.earth_radius
    first_slope, last_slope = climb - dip, -climb - dip
    first, last, _ = obstacles_of(distances, ground, ray)
    if first and last:
        first_slope += rise_at(distances, ground, ray, first) / distances[first]
        last_slope += rise_at(distances, ground, ray, last) / (length - distances[last])
    else:
        first = last = nearest_to_ray(distances, ground, ray)
    return first, last, 1000 * math.atan(first_slope / 1000), 1000 * math.atan(last_slope / 1000)


@vector_kernel
def _smooth_earth(distances: Floats, ground: Floats) -> tuple[float, float]:
    """The least-squares line through the ground, as its heights at the two ends (83 to 86)."""
    area = moment = 0.0
    for index in range(len(ground) - 1):
        near, far = distances[index], distances[index + 1]
        area += (far - near) * (ground[index] + ground[index + 1])
        moment += (far - near) * (
            ground[index + 1] * (2 * far + near) + ground[index] * (far + 2 * near)
        )
    length = distances[-1]
    return (2 * area * length - moment) / length**2, (moment - area * length) / length**2


@inner_kernel
def _under_obstruction(
    profile: Profile, altitudes: tuple[float, float], fitted: tuple[float, float]
) -> tuple[float, float]:
    """The smooth earth for diffraction: lowered by the highest obstruction (87 to 89)."""
    distances, ground = profile.distances, profile.ground
    ray, (start, end) = Ray(altitudes[0], altitudes[1], math.inf), fitted
    first, last, highest = obstacles_of(distances, ground, ray)
    if first and last:
        from_start = rise_at(distances, ground, ray, first) / distances[first]
        from_end = rise_at(distances, ground, ray, last) / (distances[-1] - distances[last])
        if from_start > 0 and from_end > 0:
            per_slope = rise_at(distances, ground, ray, highest) / (from_start + from_end)
            start, end = start - per_slope * from_start, end - per_slope * from_end
    return min(start, ground[0]), min(end, ground[-1])


@inner_kernel
def radio_climate(profile: Profile) -> RadioClimate:
    """Each point's zone reaches half way to its neighbours."""
    distances, zones = profile.distances, profile.zones
    length, last = distances[-1], len(zones) - 1
    start = land_start = sea = longest_land = longest_inland = 0.0
    first_coast = last_coast = math.inf
    for index in range(last + 1):
        if index < last and zones[index] == zones[index + 1]:
            continue
        end = (distances[index] + distances[min(index + 1, last)]) / 2
        if zones[index] == SEA:
            sea, land_start = sea + end - start, end
            first_coast, last_coast = min(first_coast, start), length - end
        else:
            longest_land = max(longest_land, end - land_start)
        if zones[index] == INLAND:
            longest_inland = max(longest_inland, end - start)
        start = end
    inland_factor = 1 - math.exp(-4.12e-4 * longest_inland**2.41)
    percent = _ducting_percent(longest_land, inland_factor, abs(profile.latitude))
    return RadioClimate(sea / length, inland_factor, percent, (first_coast, last_coast))


@inner_kernel
def _ducting_percent(longest_land: float, inland_factor: float, latitude: float) -> float:
    """β0 (2 to 5)."""
    over_land = 10 ** (-longest_land / (16 - 6.6 * inland_factor))
    factor = min((over_land + 10 ** (-5 * (0.496 + 0.354 * inland_factor))) ** 0.2, 1.0)
    if latitude > 70:
        return 4.17 * factor**1.3
    return 10 ** (1.67 - 0.015 * latitude) * factor ** (0.065 + 0.0176 * latitude)
