"""What a map shows, apart from how it is drawn.

    scene = network_scene(instance, reason_shading(coverage), coverage.plan)

`maps.deck(scene)` draws it for the browser, `static_map.static_map(scene)` for a report, and
the dashboard's `show_map(scene, key=...)` puts it on a page with its legend and credit.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dvbcore.arrays import Floats, Ints
from dvbcore.figures.maps.shading import NOT_DRAWN, Shading
from dvbcore.geography.cells import turn_from_north
from dvbcore.geography.naming import place_names
from dvbcore.model.geometry import KM_PER_DEGREE
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.terrain import Terrain

# Beyond this many testpoints a browser grows slow, and a screen has no pixels for more.
MOST_PLACES_DRAWN = 40_000
_MOST_ALWAYS_NAMED = 10


@dataclass(frozen=True, eq=False)
class Scene:
    """`stations` has lat, lon and erp_kw, and `testpoints` lat, lon and population.

    `largest_kw` is the power that gets the largest marker. The marked places, by row, are ringed,
    as is the `pin` (lat, lon). Lines join the marked testpoint to its `server` and `interferer`.
    """

    stations: pd.DataFrame
    largest_kw: float
    testpoints: pd.DataFrame = field(
        default_factory=lambda: pd.DataFrame(columns=["lat", "lon", "population"], dtype=float)
    )
    shading: Shading | None = None
    station_shading: Shading | None = None
    cell_km: float | None = None
    source: str = ""
    marked_station: int | None = None
    marked_testpoint: int | None = None
    server: int | None = None
    interferer: int | None = None
    pin: tuple[float, float] | None = None
    terrain: Terrain | None = None
    testpoint_names: Sequence[str] = ()

    def radius_px(self, erp_kw: ArrayLike) -> Floats:
        """A cube root, as one network holds watts and kilowatts. Crowds get smaller markers."""
        most = float(np.clip(115 / np.sqrt(len(self.stations) or 1), 6, 11))
        least = most / 4.5
        share = np.minimum(np.asarray(erp_kw, dtype=float) / (self.largest_kw or 1), 1)
        return least + (most - least) * np.cbrt(share)

    @cached_property
    def station_radius_px(self) -> Floats:
        """One of unknown power is middling, and a shaded one is large enough to show its colour."""
        radius = np.nan_to_num(self.radius_px(self.stations["erp_kw"]), nan=4.0)
        if self.station_shading is None:
            return radius
        return np.where(self.station_shading.classes == NOT_DRAWN, radius, np.maximum(radius, 4.5))

    @property
    def marks(self) -> list[tuple[float, float, float]]:
        """The lat, lon and radius in pixels of each ring."""
        rings: list[tuple[Any, float]] = []
        if (s := self.marked_station) is not None:
            rings.append((self.stations.iloc[s], self.station_radius_px[s] + 4))
        if (t := self.marked_testpoint) is not None:
            rings.append((self.testpoints.iloc[t], 7))
        if self.pin is not None:
            rings.append(({"lat": self.pin[0], "lon": self.pin[1]}, 4))
        return [(float(place["lat"]), float(place["lon"]), float(px)) for place, px in rings]

    @property
    def links(self) -> dict[str, Floats]:
        """The (lat, lon) of both ends of the lines to the "server" and the "worst interferer"."""
        if self.marked_testpoint is None:
            return {}
        place = self.testpoints.iloc[self.marked_testpoint]
        ends = {"server": self.server, "worst interferer": self.interferer}
        return {
            role: np.array([[end["lat"], end["lon"]] for end in (place, self.stations.iloc[s])])
            for role, s in ends.items()
            if s is not None
        }

    @property
    def named_stations(self) -> set[int]:
        """Those that a map names at any zoom: the marked and linked ones, and a few shaded ones."""
        named = {s for s in (self.marked_station, self.server, self.interferer) if s is not None}
        if self.station_shading is not None:
            shaded = np.flatnonzero(self.station_shading.classes != NOT_DRAWN)
            named.update(shaded.tolist() if len(shaded) <= _MOST_ALWAYS_NAMED else ())
        return named

    @cached_property
    def drawn(self) -> "Drawn":
        """The testpoints to draw. In a huge network, the most populous stands for each block."""
        if self.shading is None:
            return Drawn(np.empty(0, np.int64), np.empty(0), np.empty(0), self.cell_km)
        rows = np.flatnonzero(self.shading.classes != NOT_DRAWN)
        lat, lon, people = self.testpoints[["lat", "lon", "population"]].to_numpy(float)[rows].T
        # Small dots are drawn last, so that large ones do not hide them.
        order = np.argsort(-people, kind="stable")
        rows, lat, lon = rows[order], lat[order], lon[order]
        if len(rows) <= MOST_PLACES_DRAWN:
            return Drawn(rows, lat, lon, self.cell_km)
        return _in_blocks(rows, lat, lon, self.cell_km or 0.25)

    @cached_property
    def cell_corner(self) -> Floats:
        """How far east and north each drawn square's first corner lies, in half sides.

        That is (1, 1) where the grid faces north. The other corners are quarter turns of it.
        """
        turn: Floats = np.zeros(len(self.drawn.rows))
        if self.cell_km and not self.drawn.merged and len(turn):
            places = self.testpoints[["lat", "lon"]].to_numpy(float)
            turn = _turns(places.tobytes(), self.cell_km)[self.drawn.rows]
        return np.array([np.cos(turn) - np.sin(turn), np.cos(turn) + np.sin(turn)])

    @cached_property
    def dot_radius_px(self) -> Floats:
        """For testpoints that are not cells: larger where more people live."""
        people = self.testpoints["population"].to_numpy(float)[self.drawn.rows]
        least = float(np.clip(110 / np.sqrt(max(len(people), 1)), 1.5, 5))
        return least * (1 + 1.8 * np.sqrt(people / (people.max(initial=0) or 1)))


@dataclass(frozen=True, eq=False)
class Drawn:
    """Rows of the testpoints, with the centre and side of the square that each one colours."""

    rows: Ints
    lat: Floats
    lon: Floats
    cell_km: float | None
    merged: bool = False


def network_scene(
    instance: Instance,
    shading: Shading | None,
    plan: Plan | None = None,
    *,
    station_shading: Shading | None = None,
    marked_station: int | None = None,
    marked_testpoint: int | None = None,
) -> Scene:
    """Testpoints coloured by `shading`, under stations sized by a plan (by default, full power)."""
    erp_kw = instance.max_erp_kw if plan is None else plan.aligned(instance).erp_kw
    return Scene(
        instance.stations.assign(erp_kw=erp_kw),
        float(instance.max_erp_kw.max()),
        instance.testpoints,
        shading,
        station_shading,
        instance.scenario.cell_km,
        instance.scenario.source,
        marked_station,
        marked_testpoint,
        terrain=instance.terrain,
        testpoint_names=place_names(instance),
    )


def station_scene(stations: pd.DataFrame, source: str = "") -> Scene:
    """Stations alone, from lat, lon and perhaps id, name and max_erp_kw.

    The table need not be checked yet: rows with no usable position are left out.
    """
    numbers = stations.reindex(columns=["lat", "lon", "max_erp_kw"])
    lat, lon, erp_kw = (pd.to_numeric(numbers[name], errors="coerce") for name in numbers)
    erp_kw = erp_kw.where(erp_kw.between(0, 1e9))
    table = stations.assign(lat=lat, lon=lon, erp_kw=erp_kw)
    table = table[lat.between(-90, 90) & lon.between(-180, 180)].reset_index(drop=True)
    return Scene(table, float(np.nan_to_num(table["erp_kw"].max())), source=source)


@lru_cache(maxsize=8)
def _turns(places: bytes, cell_km: float) -> Floats:
    lat, lon = np.frombuffer(places).reshape(-1, 2).T
    return turn_from_north(lat, lon, cell_km)


def _in_blocks(rows: Ints, lat: Floats, lon: Floats, side_km: float) -> Drawn:
    """Square blocks, just large enough to be few enough. The first row in each stands for it."""
    side_km *= 2
    while True:
        tall = side_km / KM_PER_DEGREE
        north = np.round(lat / tall)
        wide = tall / np.maximum(np.cos(np.radians(north * tall)), 0.01)
        east = np.round(lon / wide)
        _, first = np.unique(north + 1j * east, return_index=True)
        if len(first) <= MOST_PLACES_DRAWN:
            return Drawn(rows[first], (north * tall)[first], (east * wide)[first], side_km, True)
        side_km *= 1.25
