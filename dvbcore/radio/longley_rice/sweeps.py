"""From one station to every testpoint, in compiled loops that threads can run side by side."""

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.geography.relief import Relief, sample_profile
from dvbcore.radio.longley_rice.inputs import Conditions
from dvbcore.radio.longley_rice.loss import OFF_TERRAIN, area_link, basic_loss
from dvbcore.radio.longley_rice.profile import link_over


@inner_kernel
def sweep_area(
    lengths: Floats,
    heights: tuple[float, float],
    effective_heights: tuple[float, float],
    roughness: float,
    conditions: Conditions,
    loss_db: Floats,
    doubts: Ints,
) -> None:
    refractivity = conditions.sea_level_refractivity
    for path in range(len(lengths)):
        link = area_link(lengths[path], heights, effective_heights, roughness, refractivity)
        loss_db[path], doubts[path] = basic_loss(link, conditions)


@inner_kernel
def sweep_terrain(
    relief: Relief,
    station: Floats,
    testpoints: Floats,
    order: Ints,
    lengths: Floats,
    steps: Ints,
    heights: tuple[float, float],
    site_height: float,
    conditions: Conditions,
    profile: Floats,
    scratch: Floats,
    loss_db: Floats,
    doubts: Ints,
) -> None:
    """`station` and `testpoints` are directions in the relief's frame. Paths go in `order`."""
    refractivity = conditions.sea_level_refractivity
    for path in order:
        ground = profile[: steps[path] + 1]
        on_terrain = sample_profile(relief, station, testpoints[path], ground)
        # A terrain model rounds off the summits on which masts stand, so a mast makes up for it.
        mast = heights[0] + (site_height - ground[0] if site_height > ground[0] else 0.0)
        step = lengths[path] / steps[path]
        link = link_over(ground, step, mast, heights[1], refractivity, scratch)
        loss_db[path], doubt = basic_loss(link, conditions)
        doubts[path] = doubt if on_terrain else doubt | OFF_TERRAIN
