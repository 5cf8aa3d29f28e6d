"""The basic transmission loss of one path, and how far it can be trusted."""

import math

from dvbcore.compiled import inner_kernel
from dvbcore.radio.longley_rice.diffraction import diffraction_line
from dvbcore.radio.longley_rice.inputs import (
    Conditions,
    End,
    Link,
    both_smooth_horizons,
    effective_earth_radius,
    smooth_horizon,
    typical_end,
)
from dvbcore.radio.longley_rice.line_of_sight import line_of_sight_attenuation
from dvbcore.radio.longley_rice.scatter import beyond_horizon_attenuation
from dvbcore.radio.longley_rice.variability import varied_attenuation

SHORTEST, LONGEST, STEEPEST = 1e3, 2_000e3, 0.2

TOO_SHORT, TOO_LONG, TOO_STEEP, ODD_HORIZON, THIN_AIR, NO_ANSWER = (1 << bit for bit in range(6))
DOUBTS = {
    TOO_SHORT: "are under 1 km, where Longley-Rice's range begins; free space was used",
    TOO_LONG: "are over 2,000 km, where Longley-Rice's range ends",
    TOO_STEEP: "rise more steeply than Longley-Rice's range of 0.2 radians, so are less certain",
    ODD_HORIZON: "have a horizon nearer or farther than Longley-Rice's range, so are less certain",
    THIN_AIR: "lie so high that refractivity is under Longley-Rice's range of 250 N-units",
    NO_ANSWER: "have no answer in Longley-Rice, and were left with no signal",
}


@inner_kernel
def area_link(
    length: float,
    heights: tuple[float, float],
    effective_heights: tuple[float, float],
    roughness: float,
    refractivity: float,
) -> Link:
    """A typical path in country of a given roughness. Each pair is transmitter, then receiver."""
    radius = effective_earth_radius(refractivity)
    transmitter = typical_end(heights[0], effective_heights[0], roughness, radius)
    receiver = typical_end(heights[1], effective_heights[1], roughness, radius)
    return Link(length, transmitter, receiver, roughness, refractivity, radius, False)


@inner_kernel
def basic_losses(link: Link, conditions: Conditions) -> tuple[float, float, int]:
    """The wanted and the interfering signal's loss, and the bits of `DOUBTS` that apply."""
    free_space_db = 32.45 + 20 * math.log10(conditions.frequency_mhz * link.length / 1000)
    if link.length < SHORTEST:
        return free_space_db, free_space_db, TOO_SHORT
    diffraction = diffraction_line(link, conditions)
    if link.length < both_smooth_horizons(link):
        reference = line_of_sight_attenuation(link, diffraction, conditions)
    else:
        reference = beyond_horizon_attenuation(link, diffraction, conditions)
    if not math.isfinite(reference):
        return math.nan, math.nan, NO_ANSWER
    reference = max(reference, 0.0)
    wanted_db = varied_attenuation(reference, conditions.time_deviate, link, conditions)
    interfering_db = varied_attenuation(reference, conditions.interfering_deviate, link, conditions)
    return free_space_db + wanted_db, free_space_db + interfering_db, _doubts(link)


@inner_kernel
def _doubts(link: Link) -> int:
    climb = abs(link.transmitter.effective_height - link.receiver.effective_height) / link.length
    return (
        _doubts_at(link.transmitter, link.earth_radius)
        | _doubts_at(link.receiver, link.earth_radius)
        | TOO_LONG * (link.length > LONGEST)
        | TOO_STEEP * (climb > STEEPEST)
        | THIN_AIR * (link.refractivity < 250)
    )


@inner_kernel
def _doubts_at(end: End, earth_radius: float) -> int:
    of_smooth = end.horizon_distance / smooth_horizon(end.effective_height, earth_radius)
    odd = of_smooth < 0.1 or of_smooth > 3
    return TOO_STEEP * (abs(end.horizon_angle) > STEEPEST) | ODD_HORIZON * odd
