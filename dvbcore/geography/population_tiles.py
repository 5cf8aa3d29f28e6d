"""The people on some raster tiles who live in an area."""

import re
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
from rasterio.windows import Window

from dvbcore.arrays import Bools, Floats
from dvbcore.errors import InputError, some_of
from dvbcore.geography.area import Area
from dvbcore.geography.boundary import Boundary
from dvbcore.geography.population_checks import TownComparison, doubts_about_extent
from dvbcore.geography.rasters import Raster
from dvbcore.geography.sphere import unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM

PopulationUnit = Literal["people", "density"]
UNIT_WORDS = {"people": "people in each pixel", "density": "people per km²"}

# In a file's name or unit. WorldPop marks its densities with `pd`.
_SAYS_DENSITY = re.compile(
    r"dens|dichte|(?<![a-z])pd(?![a-z])|(per|/)[ _-]?(sq|km)|ppkm|km[ ^*]*-2", re.I
)
# Within this of 1 km², a pixel's people and its density are the same.
_SAME_AREA = 0.03
_POINTS_AT_ONCE = 1_000_000


class UnclearUnit(InputError):
    """The values may be densities. `choices` maps each `PopulationUnit` to its words."""

    def __init__(self, text: str, choices: dict[str, str]) -> None:
        super().__init__(text)
        self.text, self.choices = text, choices


class PopulationTiles:
    """Where tiles overlap, the first that has people at a place is used.

    `notes` and `doubts` are complete once `people` has been read to its end.
    """

    def __init__(
        self, rasters: Sequence[Raster], area: Area | Boundary, unit: PopulationUnit | None
    ) -> None:
        self._rasters, self._area, self._unit = rasters, area, unit
        rim = area.rim()
        self.windows = [(tile, window) for tile in rasters for window in tile.windows_around(*rim)]
        self._used = list(dict.fromkeys(tile for tile, _ in self.windows))
        self.name = some_of([tile.name for tile in self._used or rasters], 3)
        if not self.windows:
            near = area.source if isinstance(area, Boundary) else "the stations"
            raise InputError(
                f"{self.name}: it lies nowhere near {near}. Check the coordinates and its "
                "projection."
            )
        self.pixel_km = max(max(tile.pixel_km(window)) for tile, window in self.windows)
        self._totals = {"people": 0.0, "density": 0.0}
        self._towns = TownComparison(area, self.pixel_km)
        self._overlapping: list[str] = []

    def people(self, parts: int) -> Iterator[tuple[Floats, Floats, Floats]]:
        """Latitude, longitude and people for each of a pixel's `parts` × `parts` parts.

        A boundary cuts through a pixel part by part. A reach takes it whole, by its middle.
        """
        across, down = ((np.indices((parts, parts)) + 0.5) / parts).reshape(2, -1)
        is_cut = isinstance(self._area, Boundary) and parts > 1
        for tile, columns, rows, values in self._pixels(_POINTS_AT_ONCE // parts**2):
            lat, lon = tile.places_at(columns + 0.5, rows + 0.5)
            kept = np.isfinite(lat) & np.isfinite(lon)
            if not is_cut:
                kept[kept] = self._area.holds(lat[kept], lon[kept])
            kept[kept] = ~self._counted_already(tile, lat[kept], lon[kept])
            columns, rows, values = columns[kept], rows[kept], values[kept]
            places = (columns[:, None] + across).ravel(), (rows[:, None] + down).ravel()
            part_lat, part_lon = tile.places_at(*places)
            inside = np.isfinite(part_lat) & np.isfinite(part_lon)
            if is_cut:
                inside[inside] = self._area.holds(part_lat[inside], part_lon[inside])
            if not inside.any():
                continue
            share = inside.reshape(-1, parts**2).mean(axis=1)
            read_as = {"people": values, "density": values * _areas_km2(tile, columns, rows)}
            for unit, people in read_as.items():
                self._totals[unit] += float(people @ share)
            self._towns.add(lat[kept][share > 0], lon[kept][share > 0], values[share > 0])
            people = np.repeat(read_as[self._unit or "people"] / parts**2, parts**2)
            yield part_lat[inside], part_lon[inside], people[inside]
        if self._unit is None and self._totals["people"]:
            self._check_unit()

    def notes(self) -> list[str]:
        unit = self._unit or "people"
        notes = [
            f"{self.name} {'was' if len(self._used) == 1 else 'were'} read as {UNIT_WORDS[unit]}: "
            f"{self._totals[unit]:,.0f} live {self._area.where}."
        ]
        notes += [note for tile in self._rasters for note in tile.notes]
        if unused := [tile.name for tile in self._rasters if tile not in self._used]:
            notes.append(f"These lie outside the area, and were not used: {some_of(unused)}.")
        if self._overlapping:
            notes.append(
                f"An earlier tile overlaps {some_of(self._overlapping)}. Its people were counted "
                "there, and the two were not added."
            )
        return notes

    def doubts(self) -> list[str]:
        def covers(lat: Floats, lon: Floats) -> Bools:
            return np.any([tile.covers(lat, lon) for tile in self._used], axis=0)

        doubts = doubts_about_extent(self._area, covers, self._towns)
        doubts += self._towns.doubts(self._totals[self._unit or "people"])
        return [f"{self.name}: {doubt}" for doubt in doubts]

    def _pixels(self, most: int) -> Iterator[tuple[Raster, Floats, Floats, Floats]]:
        """The tile, columns, rows and values of the pixels that have people, `most` at a time."""
        for tile, window in self.windows:
            for top, strip in tile.strips(window):
                rows, columns = np.nonzero(strip > 0)
                for start in range(0, len(rows), most):
                    row, column = rows[start : start + most], columns[start : start + most]
                    yield tile, column + float(window.col_off), row + float(top), strip[row, column]

    def _counted_already(self, tile: Raster, lat: Floats, lon: Floats) -> Bools:
        counted = np.zeros(len(lat), bool)
        for earlier in self._used[: self._used.index(tile)]:
            if (on := earlier.covers(lat, lon)).any():
                counted[on] |= _has_people(earlier, lat[on], lon[on])
        if counted.any() and tile.name not in self._overlapping:
            self._overlapping.append(tile.name)
        return counted

    def _check_unit(self) -> None:
        people, density = self._totals["people"], self._totals["density"]
        if abs(density / people - 1) <= _SAME_AREA:
            return
        towns = self._towns
        if any(_SAYS_DENSITY.search(f"{tile.name} {tile.unit}") for tile in self._used):
            sign = "Its name or unit suggests a density."
        elif towns.is_like_real_data() and towns.doubts(people) and not towns.doubts(density):
            sign = f"The towns there have about {towns.people:,.0f} people."
        else:
            return
        raise UnclearUnit(
            f"{self.name}: are its values people in each pixel, or people per km²? {sign}",
            {
                unit: f"{words} ({self._totals[unit]:,.0f} in all)"
                for unit, words in UNIT_WORDS.items()
            },
        )


def _has_people(tile: Raster, lat: Floats, lon: Floats) -> Bools:
    """At places that the tile covers."""
    column, row = np.floor(tile.pixels_at(lat, lon)).astype(int)
    left, first = int(column.min()), int(row.min())
    window = Window(left, first, int(column.max()) + 1 - left, int(row.max()) + 1 - first)
    found = np.zeros(len(lat), bool)
    for top, strip in tile.strips(window):
        here = (row >= top) & (row < top + len(strip))
        found[here] = strip[row[here] - top, column[here] - left] > 0
    return found


def _areas_km2(tile: Raster, columns: Floats, rows: Floats) -> Floats:
    """Each pixel's area on the ground, from the lines between the middles of its sides."""
    with np.errstate(invalid="ignore"):
        west, east, north, south = (
            unit_vectors(*tile.places_at(columns + across, rows + down))
            for across, down in ((0, 0.5), (1, 0.5), (0.5, 0), (0.5, 1))
        )
    areas = np.linalg.norm(np.cross(east - west, north - south), axis=-1) * EARTH_RADIUS_KM**2
    return np.nan_to_num(areas)
