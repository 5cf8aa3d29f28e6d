"""Longley-Rice as a `LossModel`: point to point over terrain, or in area mode without it."""

from pathlib import Path

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.errors import InputError, some_of
from dvbcore.model.propagation import Propagation
from dvbcore.radio.longley_rice.inputs import conditions_of, sited_height
from dvbcore.radio.longley_rice.loss import DOUBTS
from dvbcore.radio.longley_rice.profile import SCRATCH_SIZE
from dvbcore.radio.longley_rice.sweeps import sweep_area, sweep_terrain
from dvbcore.radio.paths import Paths

ANTENNA_HEIGHT_M = (0.5, 3_000.0)
# Unless a step is set, a long path is sampled more coarsely than the terrain to keep within this.
USUAL_MOST_STEPS = 600
_FINEST_STEP_M, _COARSEST_STEP_M = 30.0, 500.0
_LEAST_STEPS = 4
# A stated site height this far above the terrain is more likely in feet, or misplaced.
_SUSPECT_RISE_M = 300.0


class _LongleyRice:
    doubts = DOUBTS

    def __init__(self, paths: Paths, settings: Propagation) -> None:
        self._paths, self._settings = paths, settings
        self._conditions = conditions_of(settings, paths.frequency_mhz)
        self._antenna_m = np.clip(paths.antenna_height_m, *ANTENNA_HEIGHT_M)
        self.warnings: list[str] = []
        self._name_stations(
            self._antenna_m != paths.antenna_height_m,
            "Antenna heights were brought within Longley-Rice's range of 0.5 to 3,000 m",
        )

    def _heights(self, station: int) -> tuple[float, float]:
        return float(self._antenna_m[station]), self._settings.receiver_height_m

    def _name_stations(self, chosen: np.ndarray, finding: str) -> None:
        if names := [self._paths.station_ids[s] for s in np.flatnonzero(chosen)]:
            self.warnings.append(f"{finding}: {some_of(names)}.")


class AreaMode(_LongleyRice):
    def __init__(self, paths: Paths, settings: Propagation) -> None:
        super().__init__(paths, settings)
        if settings.terrain_name:
            raise InputError(
                f"propagation.terrain_name is {settings.terrain_name!r}, but terrain is not "
                "kept with a network. Build again with it, or remove the key to use area mode."
            )

    def predict(self, station: int) -> tuple[Floats, np.ndarray]:
        lengths = 1000 * self._paths.length_km(station)
        heights, roughness = self._heights(station), self._settings.roughness_m
        effective = sited_height(heights[0], self._settings.siting, roughness), heights[1]
        loss_db, doubts = np.empty(len(lengths)), np.empty(len(lengths), np.uint8)
        sweep_area(lengths, heights, effective, roughness, self._conditions, loss_db, doubts)
        return loss_db, doubts


class OverTerrain(_LongleyRice):
    def __init__(self, paths: Paths, settings: Propagation, path: Path) -> None:
        from dvbcore.geography.terrain import load_terrain

        super().__init__(paths, settings)
        terrain = load_terrain(
            path,
            np.concatenate([paths.station_lat, paths.testpoint_lat]),
            np.concatenate([paths.station_lon, paths.testpoint_lon]),
        )
        count = len(paths.station_ids)
        self._relief = terrain.relief
        self._stations, self._testpoints = terrain.directions[:count], terrain.directions[count:]
        self._step_m = np.clip(terrain.pixel_m / 2, _FINEST_STEP_M, _COARSEST_STEP_M)
        self.warnings += terrain.warnings
        ground_m = terrain.ground_m[:count]
        self._name_stations(
            np.isnan(ground_m) & np.isnan(paths.site_height_m),
            f"These stations have no site height, and {path.name} has no data where they stand",
        )
        self._name_stations(
            paths.site_height_m > ground_m + _SUSPECT_RISE_M,
            f"Site heights more than {_SUSPECT_RISE_M:g} m above {path.name} were used as "
            "stated; check their unit and position",
        )

    def predict(self, station: int) -> tuple[Floats, np.ndarray]:
        lengths = 1000 * self._paths.length_km(station)
        if self._settings.profile_step_m is None:
            wanted = np.minimum(lengths / self._step_m, USUAL_MOST_STEPS)
        else:
            wanted = lengths / self._settings.profile_step_m
        steps = np.maximum(np.ceil(wanted), _LEAST_STEPS).astype(np.int64)
        # Taken in order of bearing, each path finds most of its terrain in the processor's cache.
        east, north, _ = (self._testpoints - self._stations[station]).T
        by_bearing = np.argsort(np.arctan2(east, north))
        loss_db, doubts = np.empty(len(lengths)), np.empty(len(lengths), np.uint8)
        sweep_terrain(
            self._relief,
            self._stations[station],
            self._testpoints,
            by_bearing,
            lengths,
            steps,
            self._heights(station),
            float(self._paths.site_height_m[station]),
            self._conditions,
            np.empty(steps.max() + 1),
            np.empty(SCRATCH_SIZE),
            loss_db,
            doubts,
        )
        return loss_db, doubts
