"""Ducting and reflection from layers, which carry signals far for short times (section 4.5)."""

import math

from dvbcore.compiled import inner_kernel
from dvbcore.radio.p1812.inputs import Conditions
from dvbcore.radio.p1812.profile import Link, RadioClimate, Terminal


@inner_kernel
def fixed_ducting_loss(link: Link, climate: RadioClimate, conditions: Conditions) -> float:
    """All that does not vary with time: coupling into the duct, and loss along it (47 to 52)."""
    frequency, radius = conditions.frequency, conditions.earth_radius
    horizons = link.transmitter.horizon_distance + link.receiver.horizon_distance
    loss_db = 102.45 + 20 * math.log10(frequency * horizons)
    if frequency < 0.5:
        loss_db += 45.375 - 137 * frequency + 92.5 * frequency**2
    angular_distance, cube_root = 1000 * link.length / radius, frequency ** (1 / 3)
    for index, end in enumerate((link.transmitter, link.receiver)):
        angular_distance += min(end.horizon_angle, 0.1 * end.horizon_distance)
        shielding = end.horizon_angle - 0.1 * end.horizon_distance
        if shielding > 0:
            reach = math.sqrt(frequency * end.horizon_distance)
            loss_db += 20 * math.log10(1 + 0.361 * shielding * reach)
            loss_db += 0.264 * shielding * cube_root
        if climate.sea_share >= 0.75:
            loss_db -= _sea_duct_gain(end, climate.coast_distances[index])
    return loss_db + 5e-5 * radius * cube_root * angular_distance


@inner_kernel
def _sea_duct_gain(end: Terminal, coast_distance: float) -> float:
    """A low antenna near the coast couples well into the ducts over the sea (49)."""
    if coast_distance > min(end.horizon_distance, 5.0):
        return 0.0
    return 3 * math.exp(-0.25 * coast_distance**2) * (1 + math.tanh(0.07 * (50 - end.altitude)))


@inner_kernel
def path_ducting_percent(link: Link, climate: RadioClimate, conditions: Conditions) -> float:
    """β: β0, less for a path that is long or rough (54 to 56)."""
    first, second = link.transmitter, link.receiver
    roots = math.sqrt(first.ducting_height) + math.sqrt(second.ducting_height)
    exponent = max(-0.6 - 3.5e-9 * link.length**3.1 * climate.inland_factor, -3.4)
    geometry = min((500 / conditions.earth_radius * (link.length / roots) ** 2) ** exponent, 1.0)
    between = min(link.length - first.horizon_distance - second.horizon_distance, 40.0)
    smoothness = math.exp(-4.6e-5 * max(link.roughness - 10, 0.0) * (43 + 6 * between))
    return climate.ducting_percent * geometry * smoothness


@inner_kernel
def varying_ducting_loss(length: float, ducting_percent: float, time_percent: float) -> float:
    """A(p) (53)."""
    log_ducting, ratio = math.log10(ducting_percent), time_percent / ducting_percent
    decay = (9.51 - 4.8 * log_ducting + 0.198 * log_ducting**2) * 1e-6 * length**1.13
    exponent = 1.076 / (2.0058 - log_ducting) ** 1.012 * math.exp(-decay)
    return -12 + (1.2 + 3.7e-3 * length) * math.log10(ratio) + 12 * ratio**exponent
