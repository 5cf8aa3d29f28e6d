"""Longley-Rice as a `LossModel`: point to point over terrain, or in area mode without it."""

from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.compiled import inner_kernel
from dvbcore.geography.relief import Relief, sample_profile
from dvbcore.model.propagation import Propagation
from dvbcore.model.terrain import Terrain
from dvbcore.radio.longley_rice.inputs import Conditions, conditions_of, sited_height
from dvbcore.radio.longley_rice.loss import DOUBTS, area_link, basic_losses
from dvbcore.radio.longley_rice.profile import SCRATCH_SIZE, link_over
from dvbcore.radio.paths import Losses, Paths, empty_losses
from dvbcore.radio.profiles import OFF_TERRAIN, TERRAIN_DOUBTS, Profiles, Radials, antenna_heights

ANTENNA_HEIGHT_M = (0.5, 3_000.0)


class _LongleyRice:
    doubts = DOUBTS | TERRAIN_DOUBTS

    def __init__(self, paths: Paths, settings: Propagation) -> None:
        self._paths, self._settings = paths, settings
        self._conditions = conditions_of(settings, paths.frequency_mhz)
        self._antenna_m = np.clip(paths.antenna_height_m, *ANTENNA_HEIGHT_M)
        self.warnings = paths.name_stations(
            self._antenna_m != paths.antenna_height_m,
            "Antenna heights were brought within Longley-Rice's range of 0.5 to 3,000 m",
        )


class AreaMode(_LongleyRice):
    def predict(self, station: int) -> Losses:
        lengths, settings = 1000 * self._paths.length_km(station), self._settings
        heights = float(self._antenna_m[station]), settings.receiver_height_m
        effective = sited_height(heights[0], settings.siting, settings.roughness_m), heights[1]
        area, losses = _Area(heights, effective, settings.roughness_m), empty_losses(len(lengths))
        _predict_in_area(lengths, area, self._conditions, losses)
        return losses


class PointToPoint(_LongleyRice):
    def __init__(self, paths: Paths, settings: Propagation, terrain: Terrain) -> None:
        super().__init__(paths, settings)
        self._profiles = Profiles(paths, settings, terrain)
        self.warnings += self._profiles.warnings

    def predict(self, station: int) -> Losses:
        heights = self._antenna_m[station], self._settings.receiver_height_m
        radials = self._profiles.radials(station, *heights)
        scratch = np.empty(SCRATCH_SIZE + radials.steps.max() + 1)
        losses = empty_losses(len(radials.steps))
        _predict_over_terrain(self._profiles.relief, radials, self._conditions, scratch, losses)
        return losses


class _Area(NamedTuple):
    """Each pair is transmitter, then receiver."""

    heights: tuple[float, float]
    effective_heights: tuple[float, float]
    roughness: float


@inner_kernel
def _predict_in_area(lengths: Floats, area: _Area, conditions: Conditions, losses: Losses) -> None:
    refractivity = conditions.sea_level_refractivity
    for path in range(len(lengths)):
        link = area_link(
            lengths[path], area.heights, area.effective_heights, area.roughness, refractivity
        )
        wanted_db, interfering_db, losses.doubts[path] = basic_losses(link, conditions)
        losses.wanted_db[path], losses.interfering_db[path] = wanted_db, interfering_db


@inner_kernel
def _predict_over_terrain(
    relief: Relief, radials: Radials, conditions: Conditions, scratch: Floats, losses: Losses
) -> None:
    refractivity = conditions.sea_level_refractivity
    samples, profile = scratch[:SCRATCH_SIZE], scratch[SCRATCH_SIZE:]
    for path in radials.order:
        ground = profile[: radials.steps[path] + 1]
        on_terrain = sample_profile(relief, radials.station, radials.testpoints[path], ground)
        step = radials.lengths_m[path] / radials.steps[path]
        link = link_over(ground, step, antenna_heights(radials, ground[0]), refractivity, samples)
        losses.wanted_db[path], losses.interfering_db[path], doubts = basic_losses(link, conditions)
        losses.doubts[path] = doubts if on_terrain else doubts | OFF_TERRAIN
