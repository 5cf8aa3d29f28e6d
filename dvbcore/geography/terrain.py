"""Read terrain files into the `Terrain` that a network keeps: joined, cut and mended."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError, some_of
from dvbcore.geography.mosaic import Canvas, Piece, canvas_over, mosaic
from dvbcore.geography.mosaic import HeightUnit as HeightUnit
from dvbcore.geography.mosaic import UnknownUnitError as UnknownUnitError
from dvbcore.geography.rasters import Raster, read_rasters
from dvbcore.geography.sea import mend
from dvbcore.geography.sphere import east_and_north, lat_lon, middle, unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM
from dvbcore.model.terrain import METRES_PER_LEVEL, Terrain, directions_from

# Room for new sites round the network. Very fine terrain gets less, to stay within `_ROOMY_PIXELS`.
MARGINS_KM = (25.0, 5.0, 0.0)
_ROOMY_PIXELS = 60_000_000
_LATTICE_STEPS, _MOST_MARGIN_STEPS = 256, 64
_WIDEST_DEGREES = 45
# Lattice nodes are placed to this share of a pixel, since further digits would not compress.
_PLACING = 2.0**-20
# A tenth of the ground is steeper than this nowhere on Earth.
_IMPOSSIBLE_SLOPE = 2.0


class TerrainRead(NamedTuple):
    """`notes` holds all that was assumed, mended or left out."""

    terrain: Terrain
    notes: tuple[str, ...]


class _Lattice(NamedTuple):
    lat: Floats
    lon: Floats
    corner: tuple[float, float]
    spacing: float


def read_terrain(
    paths: Sequence[str | Path],
    lat: Floats,
    lon: Floats,
    *,
    unit: HeightUnit | None = None,
    crs: str | None = None,
) -> TerrainRead:
    """The ground under every great circle between these places, and a margin round them.

    `unit` overrides what the files say of their heights. `crs` is for files that state none.
    """
    lat, lon = np.asarray(lat, float), np.asarray(lon, float)
    tiles, centre = read_rasters(paths, crs=crs), middle(lat, lon)
    name = some_of([Path(path).name for path in paths], 3)
    lattice, canvas, pieces = _layout(tiles, lat, lon, name)
    columns, rows = canvas.pixels_at(lattice.lat, lattice.lon)
    _check_unbroken(columns, canvas)

    notes: list[str] = []
    heights = mosaic(canvas, pieces, unit, notes)
    missing = np.count_nonzero(np.isnan(_heights_at(heights, *canvas.pixels_at(lat, lon))))
    if missing == len(lat):
        raise InputError(
            f"{name}: it has no heights under any station or testpoint. Check its projection and "
            "extent."
        )
    pixel_m = 1000 * min(canvas.grid.pixel_km(canvas.window))
    sea, findings = mend(heights, canvas, pixel_m)
    if missing:
        findings.append(f"no data lies under {missing:,} of {len(lat):,} stations and testpoints.")
    if _is_too_steep(heights, pixel_m):
        findings.append("it is steeper than any real ground. Check its unit (--terrain-unit).")
    notes += [f"{name}: {finding}" for finding in findings]
    notes += [note for tile in tiles for note in tile.notes]
    used = {tile for tile, _ in pieces}
    if unused := [tile.name for tile in tiles if tile not in used]:
        notes.append(
            f"These tiles lie away from the network, and were not used: {some_of(unused)}."
        )

    heights /= METRES_PER_LEVEL
    levels = heights.round(out=heights).astype(np.int16)
    columns, rows = (((at - 0.5) / _PLACING).round() * _PLACING for at in (columns, rows))
    terrain = Terrain(levels, sea, columns, rows, centre, lattice.corner, lattice.spacing, pixel_m)
    return TerrainRead(terrain, _merged(notes, tiles))


def _layout(
    tiles: list[Raster], lat: Floats, lon: Floats, name: str
) -> tuple[_Lattice, Canvas, list[Piece]]:
    """The widest margin that leaves the terrain a modest size, or else none."""
    for margin_km in MARGINS_KM[:-1]:
        lattice = _lattice(lat, lon, margin_km)
        try:
            canvas, pieces = _canvas(tiles, lattice, name)
        except InputError:
            continue
        if canvas.pixels <= _ROOMY_PIXELS:
            return lattice, canvas, pieces
    lattice = _lattice(lat, lon, MARGINS_KM[-1])
    return lattice, *_canvas(tiles, lattice, name)


def _lattice(lat: Floats, lon: Floats, margin_km: float) -> _Lattice:
    """Nodes that surround the places and their margin, with a step to spare."""
    centre = middle(lat, lon)
    directions = directions_from(centre, lat, lon)
    if directions[:, 2].min() < np.cos(np.radians(_WIDEST_DEGREES)):
        raise InputError(
            "The stations and testpoints span more than a continent. Check their coordinates."
        )
    flat, margin = directions[:, :2] / directions[:, 2:], margin_km / EARTH_RADIUS_KM
    extent = np.ptp(flat, axis=0)
    spacing = max(float(extent.max()) / _LATTICE_STEPS, margin / _MOST_MARGIN_STEPS, 1e-6)
    spare = 1 + int(np.ceil(margin / spacing))
    corner = flat.min(axis=0) - spare * spacing
    counts = np.ceil(extent / spacing).astype(int) + 2 * spare + 1
    east, north = np.meshgrid(*(corner[n] + spacing * np.arange(counts[n]) for n in (0, 1)))
    frame = np.array([*east_and_north(*centre), unit_vectors(*centre)])
    nodes = np.stack([east, north, np.ones_like(east)], axis=-1) @ frame
    return _Lattice(*lat_lon(nodes), (float(corner[0]), float(corner[1])), spacing)


def _canvas(tiles: list[Raster], lattice: _Lattice, name: str) -> tuple[Canvas, list[Piece]]:
    """The finest grid that the area fits in, and the parts of the tiles on it, finest first."""
    rows, columns = (np.linspace(0, size - 1, 33).round().astype(int) for size in lattice.lat.shape)
    lat, lon = (each[np.ix_(rows, columns)].ravel() for each in (lattice.lat, lattice.lon))
    pieces = [(tile, window) for tile in tiles for window in tile.windows_around(lat, lon)]
    if not pieces:
        raise InputError(
            f"{name}: it lies nowhere near the stations. Check their coordinates and its "
            "projection."
        )
    # Rounded, so that the tiles of one set keep the order in which they were given.
    fineness = {tile: round(4 * np.log2(tile.pixel_km(window)[1])) for tile, window in pieces}
    pieces.sort(key=lambda piece: fineness[piece[0]])
    grids = {fineness[tile]: tile for tile, _ in reversed(pieces)}
    for _, grid in sorted(grids.items()):
        canvas = canvas_over(grid, pieces, lat, lon, middle(lat, lon)[1])
        if canvas.pixels <= _ROOMY_PIXELS:
            break
    try:
        capacity.RASTER_PIXELS.check(canvas.pixels)
    except InputError as error:
        raise error.within(name) from None
    if min(canvas.window.width, canvas.window.height) < 2:
        raise InputError(f"{name}: it barely touches the stations' area. Give one that covers it.")
    return canvas, pieces


def _check_unbroken(columns: Floats, canvas: Canvas) -> None:
    """A projected map of the whole world has a seam, where a step east goes from right to left."""
    steps = np.abs(np.diff(columns))
    steps = steps[np.isfinite(steps)]
    if steps.size and steps.max() > max(canvas.window.width / 2, 50 * np.median(steps)):
        raise InputError(
            f"{canvas.grid.name}: its left and right edges meet within the network. Save the part "
            "that you need in degrees or in a local projection, such as UTM."
        )


def _heights_at(heights: Floats, column: Floats, row: Floats) -> Floats:
    on = (column >= 0) & (column < heights.shape[1]) & (row >= 0) & (row < heights.shape[0])
    found = np.full(len(on), np.nan)
    found[on] = heights[row[on].astype(int), column[on].astype(int)]
    return found


def _is_too_steep(heights: Floats, pixel_m: float) -> bool:
    rises = np.abs(np.diff(heights[:: 1 + len(heights) // 200]))
    return bool(pixel_m >= 10 and np.percentile(rises, 90) > _IMPOSSIBLE_SLOPE * pixel_m)


def _merged(notes: list[str], tiles: list[Raster]) -> tuple[str, ...]:
    """One note for each thing that was said of several tiles."""
    said: dict[str, list[str]] = {}
    for note in dict.fromkeys(notes):
        name = next((t.name for t in tiles if note.startswith((f"{t.name}:", f"{t.name} "))), "")
        said.setdefault(note.removeprefix(name), []).append(name)
    return tuple(some_of(names, 3) + words for words, names in said.items())
