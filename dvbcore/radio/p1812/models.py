"""P.1812 as a `LossModel`."""

import math
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.errors import InputError
from dvbcore.geography.relief import Relief, Zones, sample_profile, sample_zones
from dvbcore.geography.sphere import lat_lon, unit_vectors
from dvbcore.model.propagation import Propagation
from dvbcore.model.terrain import Terrain
from dvbcore.radio.p1812.inputs import INLAND, SEA, Conditions, Profile, conditions_of
from dvbcore.radio.p1812.loss import basic_loss, free_space_loss, mechanisms_of
from dvbcore.radio.p1812.zones import zones_of
from dvbcore.radio.paths import INTERFERING_TIME_PERCENT, Losses, Paths, empty_losses
from dvbcore.radio.profiles import OFF_TERRAIN, TERRAIN_DOUBTS, Profiles, Radials, antenna_heights

ANTENNA_HEIGHT_M = (1.0, 3_000.0)
SHORTEST_KM, LONGEST_KM, HIGHEST_LATITUDE = 0.25, 3_000.0, 80.0
_TOO_SHORT, _TOO_LONG, _POLAR = 1, 2, 4


class _Area(NamedTuple):
    """What the paths cross. Without sea, all of it is inland, and no zone is looked up."""

    relief: Relief
    zones: Zones
    has_sea: bool
    clutter_height: float


class _Scratch(NamedTuple):
    """Room for the longest profile. `level` stays all zeros."""

    distances: Floats
    ground: Floats
    surface: Floats
    level: Floats
    zones: Ints


class _Settings(NamedTuple):
    conditions: Conditions
    time_percent: float
    latitudes: Floats


class P1812:
    doubts = {
        _TOO_SHORT: "are under 250 m, where P.1812's range begins; free space was used",
        _TOO_LONG: "are over 3,000 km, where P.1812's range ends",
        _POLAR: "lie beyond 80° of latitude, where P.1812's range ends",
    } | TERRAIN_DOUBTS

    def __init__(self, paths: Paths, settings: Propagation, terrain: Terrain) -> None:
        _check_ranges(paths, settings)
        self._paths, self._settings = paths, settings
        self._conditions = conditions_of(settings, paths.frequency_mhz)
        self._profiles = Profiles(paths, settings, terrain)
        zones = zones_of(terrain)
        has_sea = bool((zones.codes == SEA).any())
        self._area = _Area(self._profiles.relief, zones, has_sea, settings.clutter_height_m)
        self._testpoints = unit_vectors(paths.testpoint_lat, paths.testpoint_lon)
        self._antenna_m = np.clip(paths.antenna_height_m, *ANTENNA_HEIGHT_M)
        self.warnings = self._profiles.warnings + paths.name_stations(
            self._antenna_m != paths.antenna_height_m,
            "Antenna heights were brought within P.1812's range of 1 to 3,000 m",
        )

    def predict(self, station: int) -> Losses:
        heights = self._antenna_m[station], self._settings.receiver_height_m
        radials = self._profiles.radials(station, *heights)
        site = unit_vectors(self._paths.station_lat[station], self._paths.station_lon[station])
        latitudes = lat_lon(site + self._testpoints)[0]
        settings = _Settings(self._conditions, self._settings.time_percent, latitudes)
        points = radials.steps.max() + 1
        distances, ground, surface, level = np.zeros((4, points))
        scratch = _Scratch(distances, ground, surface, level, np.full(points, INLAND, np.uint8))
        losses = empty_losses(len(latitudes))
        _predict(self._area, radials, settings, scratch, losses)
        return losses


def _check_ranges(paths: Paths, settings: Propagation) -> None:
    problems = [
        f"{key} is {value:g}, outside P.1812's range of {least:,} to {most:,}. Change it, or "
        "choose Longley-Rice."
        for key, value, least, most in (
            ("system.frequency_mhz", paths.frequency_mhz, 30, 6_000),
            ("propagation.time_percent", settings.time_percent, 1, 50),
            ("propagation.location_percent", settings.location_percent, 1, 99),
            ("propagation.receiver_height_m", settings.receiver_height_m, 1, 3_000),
        )
        if not least <= value <= most
    ]
    if problems:
        raise InputError(*problems)


@inner_kernel
def _predict(
    area: _Area, radials: Radials, settings: _Settings, scratch: _Scratch, losses: Losses
) -> None:
    for path in radials.order:
        length, latitude = radials.lengths_m[path] / 1000, settings.latitudes[path]
        if length < SHORTEST_KM:
            free_space_db = free_space_loss(length, settings.conditions)
            losses.wanted_db[path] = losses.interfering_db[path] = free_space_db
            losses.doubts[path] = _TOO_SHORT
            continue
        profile, on_terrain = _profile(area, radials, path, latitude, scratch)
        mechanisms = mechanisms_of(profile, settings.conditions, scratch.level)
        losses.wanted_db[path] = basic_loss(mechanisms, settings.time_percent)
        losses.interfering_db[path] = basic_loss(mechanisms, INTERFERING_TIME_PERCENT)
        losses.doubts[path] = (
            _TOO_LONG * (length > LONGEST_KM)
            | _POLAR * (math.fabs(latitude) > HIGHEST_LATITUDE)
            | OFF_TERRAIN * (not on_terrain)
        )


@inner_kernel
def _profile(
    area: _Area, radials: Radials, path: int, latitude: float, scratch: _Scratch
) -> tuple[Profile, bool]:
    """The path's profile, and whether all of it lay on the terrain."""
    points, step = radials.steps[path] + 1, radials.lengths_m[path] / 1000 / radials.steps[path]
    distances, ground = scratch.distances[:points], scratch.ground[:points]
    zones, surface = scratch.zones[:points], ground
    on_terrain = sample_profile(area.relief, radials.station, radials.testpoints[path], ground)
    if area.has_sea:
        sample_zones(area.relief, area.zones, radials.station, radials.testpoints[path], zones)
    for index in range(points):
        distances[index] = step * np.int32(index)
    if area.clutter_height > 0:
        surface = scratch.surface[:points]
        for index in range(points):
            surface[index] = ground[index] + area.clutter_height * (zones[index] != SEA)
    heights = antenna_heights(radials, ground[0])
    return Profile(distances, ground, surface, zones, heights, latitude), on_terrain
