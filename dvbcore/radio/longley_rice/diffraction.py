"""Just beyond the horizon: a blend of two knife edges and a rounded earth, taken as a line."""

import math
from typing import NamedTuple

from dvbcore.compiled import inner_kernel
from dvbcore.radio.longley_rice.inputs import (
    Conditions,
    End,
    Link,
    both_horizon_angles,
    both_horizons,
    both_smooth_horizons,
    ground_deviation,
    share_of_roughness,
)

_FOUR_THIRDS_EARTH = 4 / 3 * 6_370e3


class Line(NamedTuple):
    """Attenuation that grows evenly with distance."""

    at_zero: float
    slope: float


@inner_kernel
def line_at(line: Line, distance: float) -> float:
    return line.at_zero + line.slope * distance


@inner_kernel
def diffraction_scale(link: Link, conditions: Conditions) -> float:
    """The natural unit of distance for diffraction round the earth."""
    return (link.earth_radius**2 / conditions.frequency_mhz) ** (1 / 3)


@inner_kernel
def diffraction_line(link: Link, conditions: Conditions) -> Line:
    scale, smooth_horizons = diffraction_scale(link, conditions), both_smooth_horizons(link)
    near = max(smooth_horizons, both_horizons(link) + 5 * scale)
    far = near + 10 * scale
    first_arc, first_gain = _arc_to_horizon(link.transmitter, conditions)
    second_arc, second_gain = _arc_to_horizon(link.receiver, conditions)
    arcs, gains = first_arc + second_arc, first_gain + second_gain
    near_db = _diffraction_attenuation(near, arcs, gains, link, conditions)
    slope = (_diffraction_attenuation(far, arcs, gains, link, conditions) - near_db) / (far - near)

    clutter = link.transmitter.height * link.receiver.height * conditions.frequency_mhz
    clutter_db = 5 * math.log10(1 + 1e-5 * clutter * ground_deviation(link, smooth_horizons))
    return Line(near_db + min(clutter_db, 15.0) - slope * near, slope)


@inner_kernel
def _diffraction_attenuation(
    distance: float, arcs: float, gains: float, link: Link, conditions: Conditions
) -> float:
    """The rougher the ground is in wavelengths, the more the knife edges count."""
    first, second = link.transmitter, link.receiver
    angular_distance = both_horizon_angles(link) + distance / link.earth_radius
    between = distance - both_horizons(link)
    edges_db = _knife_edge(first, between, angular_distance, conditions)
    edges_db += _knife_edge(second, between, angular_distance, conditions)
    arc = arcs + _reduced_arc(between, between / angular_distance, conditions)[0]
    rounded_db = _distance_loss(arc) - gains - 20

    masts = first.height * second.height
    lift = first.effective_height * second.effective_height - masts
    elevation = math.sqrt(1 + lift / (masts + 10 if link.over_terrain else masts))
    obstruction = (both_horizon_angles(link) * link.earth_radius + both_horizons(link)) / distance
    ripple = min(conditions.wave_number * link.roughness * share_of_roughness(distance), 6283.2)
    smoothness = 25.1 / (25.1 + math.sqrt((elevation + obstruction) * ripple))
    return smoothness * rounded_db + (1 - smoothness) * edges_db


@inner_kernel
def _knife_edge(end: End, between: float, angular_distance: float, conditions: Conditions) -> float:
    span = end.horizon_distance * between / (end.horizon_distance + between)
    fresnel_squared = conditions.wave_number * angular_distance**2 * span / (4 * math.pi)
    if fresnel_squared < 5.76:
        return 6.02 + 9.11 * math.sqrt(fresnel_squared) - 1.27 * fresnel_squared
    return 12.953 + 10 * math.log10(fresnel_squared)


@inner_kernel
def _reduced_arc(length: float, radius: float, conditions: Conditions) -> tuple[float, float]:
    """An arc's length in Vogler's units, and the ground's admittance on its sphere."""
    curving = _FOUR_THIRDS_EARTH / radius
    stretch = (curving**2 * conditions.frequency_mhz) ** (1 / 3)
    admittance = 0.017778 * curving / (stretch * abs(conditions.ground_impedance))
    return (1.607 - admittance) * stretch * length / 1000, admittance


@inner_kernel
def _arc_to_horizon(end: End, conditions: Conditions) -> tuple[float, float]:
    """The reduced arc from an antenna to its horizon, and the antenna's height gain."""
    radius = end.horizon_distance**2 / (2 * end.effective_height)
    arc, admittance = _reduced_arc(end.horizon_distance, radius, conditions)
    if arc >= 2_000:
        return arc, _distance_loss(arc)
    low_db = 40 * math.log10(max(arc, 1.0)) - 117
    if arc >= 200:
        weight = 0.0134 * arc * math.exp(-arc / 200)
        return arc, weight * low_db + (1 - weight) * _distance_loss(arc)
    if admittance < 1e-5 or arc * -(math.log(admittance) ** 3) > 5_495:
        return arc, low_db
    return arc, 2.5e-5 * arc**2 / admittance + 20 * math.log10(admittance) - 15


@inner_kernel
def _distance_loss(arc: float) -> float:
    return 0.05751 * arc - 10 * math.log10(arc)
