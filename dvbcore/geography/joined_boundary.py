"""Several boundaries as one area to plan."""

from collections.abc import Sequence

import numpy as np

from dvbcore.arrays import Bools, Floats
from dvbcore.errors import some_of
from dvbcore.geography.boundary import Boundary


def joined_boundaries(parts: Sequence[Boundary]) -> Boundary:
    return parts[0] if len(parts) == 1 else _Joined(parts)


class _Joined(Boundary):
    """Each part still says what it holds, as a named area allows for its rough coast."""

    def __init__(self, parts: Sequence[Boundary]) -> None:
        polygons = [each for part in parts for each in part.polygons]
        notes = tuple(note for part in parts for note in part.notes)
        super().__init__(some_of([part.source for part in parts], 3), polygons, notes)
        self._parts = parts

    def holds(self, lat: Floats, lon: Floats) -> Bools:
        return np.logical_or.reduce([part.holds(lat, lon) for part in self._parts])

    def rim(self) -> tuple[Floats, Floats]:
        lat, lon = np.hstack([part.rim() for part in self._parts])
        return lat, lon
