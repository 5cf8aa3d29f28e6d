"""Within the horizon: a curve fitted to two-ray optics, which meets the diffraction line."""

import math

from dvbcore.compiled import inner_kernel
from dvbcore.radio.longley_rice.diffraction import Line, line_at
from dvbcore.radio.longley_rice.inputs import (
    Conditions,
    Link,
    both_horizons,
    both_smooth_horizons,
    ground_deviation,
)


@inner_kernel
def line_of_sight_attenuation(link: Link, diffraction: Line, conditions: Conditions) -> float:
    far = both_smooth_horizons(link)
    linear, logarithmic = _fitted_rates(far, link, diffraction, conditions)
    shortfall_db = linear * (far - link.length) + logarithmic * math.log(far / link.length)
    return line_at(diffraction, far) - shortfall_db


@inner_kernel
def _fitted_rates(
    far: float, link: Link, diffraction: Line, conditions: Conditions
) -> tuple[float, float]:
    """Growth with distance and with its logarithm, through up to three points; neither negative."""
    horizons, far_db = both_horizons(link), line_at(diffraction, far)
    heights = link.transmitter.effective_height * link.receiver.effective_height
    near = 0.04 * conditions.frequency_mhz * heights
    if diffraction.at_zero >= 0:
        near = min(near, horizons / 2)
        middle = near + (horizons - near) / 4
    else:
        middle = max(-diffraction.at_zero / diffraction.slope, horizons / 4)
    middle_db = _two_rays(middle, link, diffraction, conditions)

    if near < middle:
        near_db = _two_rays(near, link, diffraction, conditions)
        rise_db, log_span = far_db - near_db, math.log(far / near)
        bulge_db = (far - near) * (middle_db - near_db) - (middle - near) * rise_db
        log_bulge = (far - near) * math.log(middle / near) - (middle - near) * log_span
        logarithmic = max(0.0, bulge_db / log_bulge)
        if diffraction.at_zero > 0 or logarithmic > 0:
            linear = (rise_db - logarithmic * log_span) / (far - near)
            if linear >= 0:
                return linear, logarithmic
            return (0.0, rise_db / log_span) if rise_db > 0 else (diffraction.slope, 0.0)
    if far_db > middle_db:
        return (far_db - middle_db) / (far - middle), 0.0
    return diffraction.slope, 0.0


@inner_kernel
def _two_rays(distance: float, link: Link, diffraction: Line, conditions: Conditions) -> float:
    """The direct ray and the ground's reflection, giving way to diffraction on rough ground."""
    first, second = link.transmitter.effective_height, link.receiver.effective_height
    grazing = (first + second) / math.hypot(distance, first + second)
    reflection = (grazing - conditions.ground_impedance) / (grazing + conditions.ground_impedance)
    scattering = conditions.wave_number * ground_deviation(link, distance) * grazing
    reflection *= math.exp(-min(scattering, 10.0))
    if abs(reflection) ** 2 < max(0.25, grazing):
        reflection *= math.sqrt(grazing) / abs(reflection)
    lag = 2 * conditions.wave_number * first * second / distance
    if lag > math.pi / 2:
        lag = math.pi - (math.pi / 2) ** 2 / lag
    rays_db = -20 * math.log10(abs(complex(math.cos(lag), -math.sin(lag)) + reflection))
    ripple = conditions.frequency_mhz * link.roughness / max(10e3, both_smooth_horizons(link))
    return (rays_db + ripple * line_at(diffraction, distance)) / (1 + ripple)
