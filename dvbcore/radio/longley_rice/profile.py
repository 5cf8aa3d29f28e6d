"""A path's geometry, read from its profile: evenly spaced ground heights, transmitter first.

Indices in the hottest loops are unsigned, which spares a test for wrapping round at each.
"""

import math

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.compiled import inner_kernel, vector_kernel
from dvbcore.radio.longley_rice.inputs import (
    End,
    Link,
    effective_earth_radius,
    share_of_roughness,
    typical_end,
)

# Roughness is judged on at most this many samples, so `scratch` must hold them.
SCRATCH_SIZE = 245


@inner_kernel
def link_over(
    ground: Floats,
    step: float,
    heights: tuple[float, float],
    sea_level_refractivity: float,
    scratch: Floats,
) -> Link:
    steps = len(ground) - 1
    length, margin = steps * step, int(0.1 * steps)
    central = ground[margin : steps - margin + 1]
    refractivity = sea_level_refractivity * math.exp(-_sums(central)[0] / len(central) / 9460)
    radius = effective_earth_radius(refractivity)
    first, second = _horizons(ground, step, heights[0], heights[1], radius)
    # The ground at the foot of each mast is left out of every fit.
    start = min(15 * first.height, 0.1 * first.horizon_distance)
    stop = length - min(15 * second.height, 0.1 * second.horizon_distance)
    roughness = _roughness(ground, start / step, stop / step, scratch)
    roughness /= share_of_roughness(stop - start)

    if first.horizon_distance + second.horizon_distance > 1.5 * length:
        first_fit, second_fit = _fitted_line(ground, start / step, stop / step)
        first = _raised_by(first, ground[0] - first_fit)
        second = _raised_by(second, ground[steps] - second_fit)
        first, second = _line_of_sight_ends(first, second, length, roughness, radius)
    else:
        first_fit = _fitted_line(ground, start / step, 0.9 * first.horizon_distance / step)[0]
        foreground = length - 0.9 * second.horizon_distance
        second_fit = _fitted_line(ground, foreground / step, stop / step)[1]
        first = _raised_by(first, ground[0] - first_fit)
        second = _raised_by(second, ground[steps] - second_fit)
    return Link(length, first, second, roughness, refractivity, radius, True)


@vector_kernel
def _sums(values: Floats) -> tuple[float, float]:
    """The sum of the values, and of each times its index."""
    total = moment = 0.0
    for index in range(len(values)):
        total += values[index]
        moment += values[index] * np.int32(index)
    return total, moment


@inner_kernel
def _horizons(
    ground: Floats, step: float, first_height: float, second_height: float, radius: float
) -> tuple[End, End]:
    """Each antenna's highest sight line. With nothing in the way, that is to the other antenna."""
    steps, half_curvature = len(ground) - 1, 0.5 / radius
    length = steps * step
    first_top, second_top = ground[0] + first_height, ground[steps] + second_height
    first_angle = (second_top - first_top) / length - half_curvature * length
    second_angle = (first_top - second_top) / length - half_curvature * length
    first_horizon = second_horizon = length
    # Summed step by step: the fits round these to whole steps, so their last bits matter.
    from_start, to_end = 0.0, length
    for index in range(1, steps):
        height, from_start, to_end = ground[index], from_start + step, to_end - step
        if height - first_top > (first_angle + half_curvature * from_start) * from_start:
            first_angle, first_horizon = (
                (height - first_top) / from_start - half_curvature * from_start,
                from_start,
            )
        if height - second_top > (second_angle + half_curvature * to_end) * to_end:
            second_angle, second_horizon = (
                (height - second_top) / to_end - half_curvature * to_end,
                to_end,
            )
    return (
        End(first_height, first_height, first_horizon, first_angle),
        End(second_height, second_height, second_horizon, second_angle),
    )


@inner_kernel
def _raised_by(end: End, rise: float) -> End:
    return End(end.height, end.height + max(rise, 0.0), end.horizon_distance, end.horizon_angle)


@inner_kernel
def _line_of_sight_ends(
    first: End, second: End, length: float, roughness: float, radius: float
) -> tuple[End, End]:
    """Typical horizons, with both antennas raised if those would not overlap."""
    first = typical_end(first.height, first.effective_height, roughness, radius)
    second = typical_end(second.height, second.effective_height, roughness, radius)
    lift = max(length / (first.horizon_distance + second.horizon_distance), 1.0) ** 2
    return (
        typical_end(first.height, lift * first.effective_height, roughness, radius),
        typical_end(second.height, lift * second.effective_height, roughness, radius),
    )


@inner_kernel
def _fitted_line(heights: Floats, start: float, stop: float) -> tuple[float, float]:
    """The least-squares line between two fractional indices, as its heights at the array's ends."""
    steps = len(heights) - 1
    first, last = int(max(start, 0.0)), steps - int(max(steps - stop, 0.0))
    if last <= first:
        first, last = max(first - 1, 0), min(last + 1, steps)
    span, centre = last - first, (first + last) / 2
    total, moment = _sums(heights[first : last + 1])
    # The two outer points count half, and the moment is taken about the centre.
    total -= (heights[first] + heights[last]) / 2
    moment -= (heights[last] + total) * span / 2
    slope = 12 * moment / (span * (span**2 + 2))
    return total / span - slope * centre, total / span + slope * (steps - centre)


@inner_kernel
def _roughness(ground: Floats, start: float, stop: float, scratch: Floats) -> float:
    """The range from the lowest tenth to the highest tenth of the heights about their trend."""
    if stop - start < 2:
        return 0.0
    tenth = min(max(int(0.1 * (stop - start + 8)), 4), 25)
    samples = scratch[: 10 * tenth - 5]
    last = len(samples) - 1
    stride = (stop - start) / last
    for index in range(len(samples)):
        place = start + index * stride
        below = np.uint32(min(int(place), len(ground) - 2))
        above = np.uint32(below + 1)
        samples[index] = ground[below] + (place - below) * (ground[above] - ground[below])
    first_fit, last_fit = _fitted_line(samples, 0.0, float(last))
    slope = (last_fit - first_fit) / last
    for index in range(len(samples)):
        samples[index] -= slope * index
    return _quickselect(samples, len(samples) - tenth) - _quickselect(samples, tenth - 1)


@inner_kernel
def _quickselect(values: Floats, rank: int) -> float:
    """The value that sorting would put at `rank`. Reorders `values`, in a loop with no branch."""
    low, high = 0, len(values) - 1
    while low < high:
        middle = (low + high) // 2
        pivot = values[middle]
        values[middle] = values[high]
        split, equal = low, 0
        for index in range(low, high):
            here, there = np.uint64(index), np.uint64(split)
            value = values[here]
            values[here], values[there] = values[there], value
            split += value < pivot
            equal += value == pivot
        values[high] = values[split]
        values[split] = pivot
        if split <= rank <= split + equal:
            return pivot
        if rank < split:
            high = split - 1
        else:
            low = split + 1
    return values[rank]
