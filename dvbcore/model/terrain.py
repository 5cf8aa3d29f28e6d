"""The ground that a network was built on, and the bytes that it is stored as.

A place is a direction (east, north, up) as seen from the terrain's centre. Its east and north over
its up are gnomonic coordinates, and a coarse lattice over those gives its pixel. So the heights
stay in the grid that they came in, and no projection is stored or needed again.
"""

import hashlib
import math
import struct
import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from dvbcore import capacity
from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.errors import InputError

METRES_PER_LEVEL = 0.5

_SIGNATURE = b"dvbplan terrain 1\n"
# The shapes of the heights and of the lattice; centre, corner, spacing and pixel size.
_HEADER = struct.Struct("<4I6d")
_CHECKSUM_BYTES = 4
_MOST_NODES = 1_000_000
_DAMAGED = "the terrain is damaged, or from a later version. Build the network again."


@dataclass(frozen=True, eq=False, repr=False)
class Terrain:
    """Heights in 16-bit `levels` of `METRES_PER_LEVEL`, and which of those pixels are `sea`.

    Node (i, j) of the lattice lies at gnomonic `corner` + (j, i) × `spacing`. `columns` and `rows`
    hold each node's place in `levels`, where whole numbers are the middles of pixels.
    """

    levels: Ints
    sea: Bools
    columns: Floats
    rows: Floats
    centre: tuple[float, float]
    corner: tuple[float, float]
    spacing: float
    pixel_m: float

    def __post_init__(self) -> None:
        kinds = {"levels": np.int16, "sea": np.bool_, "columns": np.float64, "rows": np.float64}
        for name, kind in kinds.items():
            values: np.ndarray = np.ascontiguousarray(getattr(self, name), kind).view()
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        # Compiled code indexes these arrays with no further check.
        pairs = (self.levels, self.sea), (self.columns, self.rows)
        if not (
            all(a.shape == b.shape and a.ndim == 2 and min(a.shape) >= 2 for a, b in pairs)
            and np.isfinite([*self.centre, *self.corner, self.spacing, self.pixel_m]).all()
            and min(self.spacing, self.pixel_m) > 0
        ):
            raise InputError(_DAMAGED)

    def __repr__(self) -> str:
        return f"Terrain({self.levels.shape[1]} × {self.levels.shape[0]}, {self.pixel_m:.0f} m)"

    def directions(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """East, north and up of each place, along a new last axis."""
        return directions_from(self.centre, lat, lon)

    def covers(self, lat: ArrayLike, lon: ArrayLike) -> Bools:
        """Which places lie in the area that was kept, though the files may have ended sooner."""
        return np.isfinite(self._nodes(lat, lon)[0])

    def heights_at(self, lat: ArrayLike, lon: ArrayLike) -> Floats:
        """Metres above sea level of the pixel under each place; NaN off the terrain."""
        return self._under(self.levels, lat, lon) * METRES_PER_LEVEL

    def is_sea(self, lat: ArrayLike, lon: ArrayLike) -> Bools:
        return self._under(self.sea, lat, lon) > 0

    def _nodes(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        east, north, up = np.moveaxis(self.directions(lat, lon), -1, 0)
        with np.errstate(all="ignore"):
            across = (east / up - self.corner[0]) / self.spacing
            along = (north / up - self.corner[1]) / self.spacing
        high, wide = self.columns.shape
        inside = (up > 0) & (across >= 0) & (across < wide - 1) & (along >= 0) & (along < high - 1)
        return np.where(inside, across, np.nan), np.where(inside, along, np.nan)

    def _under(self, values: np.ndarray, lat: ArrayLike, lon: ArrayLike) -> Floats:
        across, along = self._nodes(lat, lon)
        left, low = (np.nan_to_num(place).astype(int) for place in (across, along))
        right_share, high_share = across - left, along - low
        with np.errstate(all="ignore"):
            column, row = (
                (1 - high_share)
                * ((1 - right_share) * at[low, left] + right_share * at[low, left + 1])
                + high_share
                * ((1 - right_share) * at[low + 1, left] + right_share * at[low + 1, left + 1])
                + 0.5
                for at in (self.columns, self.rows)
            )
        on = (column >= 0) & (column < values.shape[1]) & (row >= 0) & (row < values.shape[0])
        found = values[np.where(on, row, 0).astype(int), np.where(on, column, 0).astype(int)]
        return np.where(on, found, np.nan)

    @cached_property
    def fingerprint(self) -> str:
        digest = hashlib.sha256(self._header)
        for values in (self.levels, self.sea, self.columns, self.rows):
            digest.update(values.data)
        return digest.hexdigest()[:16]

    @property
    def _header(self) -> bytes:
        shapes = *self.levels.shape, *self.columns.shape
        return _HEADER.pack(*shapes, *self.centre, *self.corner, self.spacing, self.pixel_m)

    def to_bytes(self) -> bytes:
        """Compressed, without loss."""
        return self._stored

    @cached_property
    def _stored(self) -> bytes:
        parts = [*map(_differenced, (self.levels, self.columns, self.rows))]
        body = self._header + zlib.compress(b"".join([*parts, np.packbits(self.sea).tobytes()]), 3)
        return _SIGNATURE + _checksum(body) + body

    @classmethod
    def from_bytes(cls, data: bytes) -> "Terrain":
        """The terrain that `to_bytes` stored. Anything else is an `InputError`."""
        body = data[len(_SIGNATURE) + _CHECKSUM_BYTES :]
        if len(body) < _HEADER.size or not data.startswith(_SIGNATURE + _checksum(body)):
            raise InputError(_DAMAGED)
        numbers = _HEADER.unpack_from(body)
        shape, lattice = numbers[:2], numbers[2:4]
        pixels, nodes = math.prod(shape), math.prod(lattice)
        capacity.RASTER_PIXELS.check(pixels)
        if nodes > _MOST_NODES or min(*shape, *lattice) < 2:
            raise InputError(_DAMAGED)
        ends = np.cumsum([2 * pixels, 8 * nodes, 8 * nodes, (pixels + 7) // 8])
        try:
            unpacked = zlib.decompressobj().decompress(body[_HEADER.size :], int(ends[-1]) + 1)
        except zlib.error:
            raise InputError(_DAMAGED) from None
        if len(unpacked) != ends[-1]:
            raise InputError(_DAMAGED)
        levels, columns, rows, sea = np.split(np.frombuffer(unpacked, np.uint8), ends[:-1])
        terrain = cls(
            _summed(levels, shape, "<i2"),
            np.unpackbits(sea, count=pixels).reshape(shape).view(bool),
            _summed(columns, lattice, "<f8"),
            _summed(rows, lattice, "<f8"),
            numbers[4:6],
            numbers[6:8],
            *numbers[8:],
        )
        terrain.__dict__["_stored"] = bytes(data)
        return terrain


def directions_from(centre: tuple[float, float], lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Each place as a unit vector of east, north and up at a centre (latitude, longitude)."""
    north, east = np.radians(lat), np.radians(np.subtract(lon, centre[1]))
    sine, cosine = math.sin(math.radians(centre[0])), math.cos(math.radians(centre[0]))
    outward, polar = np.cos(north) * np.cos(east), np.sin(north)
    parts = np.cos(north) * np.sin(east), cosine * polar - sine * outward
    return np.stack([*parts, sine * polar + cosine * outward], axis=-1)


def _checksum(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(_CHECKSUM_BYTES, "little")


def _differenced(values: np.ndarray) -> bytes:
    """Neighbours differ little, so differences, with their like bytes together, compress well."""
    words = values.view(f"u{values.itemsize}")
    zero = words.dtype.type(0)
    steps = np.diff(np.diff(words, axis=0, prepend=zero), axis=1, prepend=zero) + 128
    return steps.astype(f"<u{values.itemsize}").view(np.uint8).reshape(values.size, -1).T.tobytes()


def _summed(stored: np.ndarray, shape: tuple[int, ...], kind: str) -> np.ndarray:
    size = np.dtype(kind).itemsize
    steps = stored.reshape(size, -1).T.copy().view(f"<u{size}").reshape(shape) - 128
    return steps.cumsum(axis=1, dtype=steps.dtype).cumsum(axis=0, dtype=steps.dtype).view(kind)
