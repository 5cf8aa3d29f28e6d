"""The squares that gridded testpoints stand for."""

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.geography.sphere import east_and_north, lat_lon, near_longitude, unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM
from dvbcore.model.instance import Instance

# Anticlockwise from the south-west, in half sides, as east + north × i.
_CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
# As shares of a side: how far a neighbour may be from its place, and two corners from each other.
_NEIGHBOUR_SLACK, _CORNER_SLACK = 0.15, 0.2
_LEAST_SHARE_ON_A_GRID = 0.6


def cell_corners(instance: Instance) -> Floats | None:
    """Testpoints × 4 corners × (lon, lat), anticlockwise; None if the scenario has no `cell_km`.

    A grid made in a projection is turned from north, by an angle that changes across the map.
    Each square is turned to face its neighbours, and shares its corners with them exactly.
    """
    if instance.scenario.cell_km is None:
        return None
    lat, lon = (instance.testpoints[name].to_numpy() for name in ("lat", "lon"))
    side = instance.scenario.cell_km / EARTH_RADIUS_KM
    centres, (east, north) = unit_vectors(lat, lon), east_and_north(lat, lon)
    turn = turn_from_north(lat, lon, instance.scenario.cell_km)
    offsets = (side / 2 * np.exp(1j * turn)[:, None] * _CORNERS)[..., None]
    corners = centres[:, None] + offsets.real * east[:, None] + offsets.imag * north[:, None]
    corner_lat, corner_lon = lat_lon(_welded(corners.reshape(-1, 3), side).reshape(-1, 4, 3))
    return np.stack([near_longitude(corner_lon, lon[:, None]), corner_lat], axis=-1)


def cut_at_date_line(corners: Floats) -> list[Floats]:
    """One cell's outline as closed rings within ±180°: two, if it lies across that meridian."""
    if abs(corners[:, 0]).max() <= 180:
        return [corners[[0, 1, 2, 3, 0]]]
    import shapely

    cell = shapely.make_valid(shapely.Polygon(corners))
    rings = []
    for turn in (-360, 0, 360):
        for part in shapely.get_parts(cell & shapely.box(turn - 180, -90, turn + 180, 90)):
            if part.area > 0:
                ring = shapely.orient_polygons(part).exterior
                rings.append(shapely.get_coordinates(ring) - (turn, 0))
    return rings


def turn_from_north(lat: Floats, lon: Floats, cell_km: float) -> Floats:
    """The grid's angle at each cell, in radians. Lone cells take that of the nearest others."""
    from scipy.spatial import KDTree

    centres, (east, north) = unit_vectors(lat, lon), east_and_north(lat, lon)
    side = cell_km / EARTH_RADIUS_KM
    gaps, neighbours = KDTree(centres).query(centres, k=[2])
    known = np.flatnonzero(abs(gaps[:, 0] / side - 1) < _NEIGHBOUR_SLACK)
    if not known.size:
        return np.zeros(len(centres))
    step = centres[neighbours[known, 0]] - centres[known]
    angle = np.arctan2((step * north[known]).sum(axis=1), (step * east[known]).sum(axis=1))
    # A square looks the same after a quarter turn, so four times the angle is what they share.
    _, nearest = KDTree(centres[known]).query(centres, k=list(range(1, min(known.size, 9) + 1)))
    shared = np.exp(4j * angle)[nearest].mean(axis=1)
    return np.where(abs(shared) > _LEAST_SHARE_ON_A_GRID, np.angle(shared) / 4, 0.0)


def _welded(corners: Floats, side: float) -> Floats:
    """Each corner moved to the mean of those that nearly meet it: at most four, on a grid."""
    from scipy.spatial import KDTree

    gaps, near = KDTree(corners).query(corners, k=4, distance_upper_bound=_CORNER_SLACK * side)
    # Summed in one order, so that the corners that meet agree to the last bit.
    padded = np.vstack([corners, np.zeros(3)])
    return padded[np.sort(near, axis=1)].sum(axis=1) / np.isfinite(gaps).sum(axis=1)[:, None]
