"""What the models that use terrain share: the paths from a station, and checks of its site."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.geography.relief import relief_of
from dvbcore.model.propagation import Propagation
from dvbcore.model.terrain import Terrain
from dvbcore.radio.paths import Paths

# The last bit of a path's doubts; a model's own come before it.
OFF_TERRAIN = 1 << 7
TERRAIN_DOUBTS = {
    OFF_TERRAIN: "leave the terrain model; the ground beyond it was taken as sea level"
}

# Unless a step is set, a long path is sampled more coarsely than the terrain to keep within this.
USUAL_MOST_STEPS = 600
_FINEST_STEP_M, _COARSEST_STEP_M = 30.0, 500.0
_LEAST_STEPS = 4
# A stated site height this far from the terrain's is in another unit, or misplaced.
_SUSPECT_M = 300.0
# The terrain's height over the stated one, where one of them is in another unit.
_UNIT_RATIOS = {
    1 / 0.3048: "The terrain seems to be in feet: give --terrain-unit ft",
    10: "The terrain seems to be in decimetres: give --terrain-unit dm",
    100: "The terrain seems to be in centimetres: give --terrain-unit cm",
    0.3048: "The site heights seem to be in feet",
}
_LEAST_TELLING_HEIGHT_M = 10


class Radials(NamedTuple):
    """The paths from one station. Places are directions in the terrain's frame.

    Taken in `order`, which is by bearing, each path finds its terrain in the processor's cache.
    """

    station: Floats
    testpoints: Floats
    order: Ints
    lengths_m: Floats
    steps: Ints
    antenna_height_m: float
    site_height_m: float
    receiver_height_m: float


@inner_kernel
def antenna_heights(radials: Radials, ground_m: float) -> tuple[float, float]:
    """A terrain model rounds off the summits on which masts stand, so a mast makes up for it."""
    missing_m = radials.site_height_m - ground_m if radials.site_height_m > ground_m else 0.0
    return radials.antenna_height_m + missing_m, radials.receiver_height_m


class Profiles:
    """The paths of a network, laid over its terrain."""

    def __init__(self, paths: Paths, settings: Propagation, terrain: Terrain) -> None:
        self._paths, self._settings = paths, settings
        self.relief = relief_of(terrain)
        self._stations = terrain.directions(paths.station_lat, paths.station_lon)
        self._testpoints = terrain.directions(paths.testpoint_lat, paths.testpoint_lon)
        self._step_m = np.clip(terrain.pixel_m / 2, _FINEST_STEP_M, _COARSEST_STEP_M)
        self.warnings = _site_warnings(paths, terrain)

    def radials(self, station: int, antenna_height_m: float, receiver_height_m: float) -> Radials:
        lengths_m = 1000 * self._paths.length_km(station)
        if self._settings.profile_step_m is None:
            wanted = np.minimum(lengths_m / self._step_m, USUAL_MOST_STEPS)
        else:
            wanted = lengths_m / self._settings.profile_step_m
        east, north, _ = (self._testpoints - self._stations[station]).T
        return Radials(
            station=self._stations[station],
            testpoints=self._testpoints,
            order=np.argsort(np.arctan2(east, north)),
            lengths_m=lengths_m,
            steps=np.maximum(np.ceil(wanted), _LEAST_STEPS).astype(np.int64),
            antenna_height_m=float(antenna_height_m),
            site_height_m=float(self._paths.site_height_m[station]),
            receiver_height_m=float(receiver_height_m),
        )


def _site_warnings(paths: Paths, terrain: Terrain) -> list[str]:
    stated_m = paths.site_height_m
    ground_m = terrain.heights_at(paths.station_lat, paths.station_lon)
    at_sea = terrain.is_sea(paths.station_lat, paths.station_lon)
    warnings = paths.name_stations(
        (np.isnan(ground_m) | at_sea) & np.isnan(stated_m),
        "These stations have no site height, and the terrain has no land where they stand",
    )
    warnings += paths.name_stations(
        stated_m > ground_m + _SUSPECT_M,
        f"Site heights more than {_SUSPECT_M:g} m above the terrain were used as stated; check "
        "their unit and position",
    )
    # Lists write 0 for a height that is not known.
    depth_m = np.where(stated_m != 0, ground_m - stated_m, np.nan)
    if (under := depth_m > _SUSPECT_M).any():
        least, most = f"{depth_m[under].min():,.0f}", f"{depth_m[under].max():,.0f}"
        warnings += paths.name_stations(
            under,
            f"These sites lie {least if least == most else f'{least} to {most}'} m under the "
            "terrain, whose height was used; check its unit and their position",
        )
    telling = (stated_m > _LEAST_TELLING_HEIGHT_M) & (ground_m > 0)
    ratios = ground_m[telling] / stated_m[telling]
    return warnings + [
        f"The terrain is {np.median(ratios):.2g} times as high as the stated sites. {advice}."
        for ratio, advice in _UNIT_RATIOS.items()
        if np.count_nonzero(np.abs(np.log(ratios / ratio)) < 0.25) > len(ratios) / 2
    ]
