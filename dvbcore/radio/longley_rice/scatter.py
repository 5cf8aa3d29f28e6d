"""Far beyond the horizon: a line through two values of tropospheric scatter."""

import math

from dvbcore.compiled import inner_kernel
from dvbcore.radio.longley_rice.diffraction import Line, diffraction_scale, line_at
from dvbcore.radio.longley_rice.inputs import (
    Conditions,
    Link,
    both_horizon_angles,
    both_horizons,
    both_smooth_horizons,
)

# The two values lie this far, and twice this far, beyond the horizons.
_SPACING = 200e3
_LARGE_LOSS_DB = 15.0
# Low antennas' loss, for scattering efficiencies of 1 to 5: the weights of 1/r⁴ and of 1/r².
_QUARTIC = (25.0, 80.0, 177.0, 395.0, 705.0)
_QUADRATIC = (24.0, 45.0, 68.0, 80.0, 105.0)


@inner_kernel
def beyond_horizon_attenuation(link: Link, diffraction: Line, conditions: Conditions) -> float:
    """Diffraction up to where the scatter line crosses it, and scatter from there on."""
    near = both_horizons(link) + _SPACING
    far = near + _SPACING
    far_low_db = near_low_db = _frequency_gain(far, link, conditions)
    if not far_low_db > _LARGE_LOSS_DB:
        near_low_db = _frequency_gain(near, link, conditions)
        if near_low_db > _LARGE_LOSS_DB and far_low_db >= 0:
            near_low_db = far_low_db
    if math.isnan(near_low_db + far_low_db):
        return line_at(diffraction, link.length)

    near_db = _scatter(near, link, conditions) + near_low_db
    slope = (_scatter(far, link, conditions) + far_low_db - near_db) / _SPACING
    least_gap = 1.088 * diffraction_scale(link, conditions) * math.log(conditions.frequency_mhz)
    crossing = max(
        (near_db - slope * near - diffraction.at_zero) / (diffraction.slope - slope),
        both_smooth_horizons(link),
        both_horizons(link) + least_gap,
    )
    diffracted = min(link.length, crossing)
    return line_at(diffraction, diffracted) + slope * (link.length - diffracted)


@inner_kernel
def _scatter(distance: float, link: Link, conditions: Conditions) -> float:
    angular_distance = both_horizon_angles(link) + distance / link.earth_radius
    arc_km = angular_distance * distance / 1000
    if arc_km <= 10:
        level_db, db_per_km, db_per_decade = 133.4, 0.332, -10.0
    elif arc_km <= 70:
        level_db, db_per_km, db_per_decade = 104.6, 0.212, -2.5
    else:
        level_db, db_per_km, db_per_decade = 71.8, 0.157, 5.0
    return (
        level_db
        + db_per_km * arc_km
        + db_per_decade * math.log10(1000 * arc_km)
        + 10 * math.log10(conditions.frequency_mhz * angular_distance**4)
        - 0.1 * (link.refractivity - 301) * math.exp(-arc_km / 40)
    )


@inner_kernel
def _frequency_gain(distance: float, link: Link, conditions: Conditions) -> float:
    """The model's frequency gain H0; NaN where both antennas are too low for scatter at all."""
    longer, shorter = link.transmitter, link.receiver
    if longer.horizon_distance < shorter.horizon_distance:
        longer, shorter = shorter, longer
    angular_distance = longer.horizon_angle + shorter.horizon_angle + distance / link.earth_radius
    first = 2 * conditions.wave_number * angular_distance * longer.effective_height
    second = 2 * conditions.wave_number * angular_distance * shorter.effective_height
    if max(first, second) < 0.2:
        return math.nan

    offset = longer.horizon_distance - shorter.horizon_distance
    crossing_height = (distance**2 - offset**2) * angular_distance / (4 * distance)
    air = 0.031 - 2.32e-3 * link.refractivity + 5.67e-6 * link.refractivity**2
    thinning = math.exp(-(min(crossing_height / 8e3, 1.7) ** 6))
    efficiency = crossing_height / 1755.6 * (1 + air * thinning)
    symmetric_db = (
        _one_antenna_loss(first, efficiency) + _one_antenna_loss(second, efficiency)
    ) / 2

    symmetry = (distance - offset) / (distance + offset)
    balance = min(max(second / first / symmetry, 0.1), 10.0)
    asymmetry_db = 6 * (0.6 - math.log10(max(efficiency, 1.0)))
    asymmetry_db *= math.log10(max(symmetry, 0.1)) * math.log10(balance)
    loss_db = max(symmetric_db + min(asymmetry_db, symmetric_db), 0.0)
    if efficiency >= 1:
        return loss_db
    root = math.sqrt(2)
    both = ((1 + root / first) * (1 + root / second)) ** 2
    inefficient_db = 10 * math.log10(both * (first + second) / (first + second + 2 * root))
    return efficiency * loss_db + (1 - efficiency) * inefficient_db


@inner_kernel
def _one_antenna_loss(height: float, efficiency: float) -> float:
    place = min(max(efficiency, 1.0), 5.0) - 1
    below = min(int(place), 3)
    below_db = 10 * math.log10(1 + _QUARTIC[below] / height**4 + _QUADRATIC[below] / height**2)
    above = below + 1
    above_db = 10 * math.log10(1 + _QUARTIC[above] / height**4 + _QUADRATIC[above] / height**2)
    return below_db + (place - below) * (above_db - below_db)
