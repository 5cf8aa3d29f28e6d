import numpy as np
import pandas as pd
import pytest
from pyproj import CRS

from dvbcore.geography.cells import cell_corners
from dvbcore.geography.grid import Grid
from dvbcore.geography.projections import from_degrees
from dvbcore.model.instance import Instance
from tests.builders import random_instance


def instance_on(grid, cells):
    base = random_instance(0, 2, len(cells))
    testpoints = grid.testpoints(pd.Series(1.0, pd.MultiIndex.from_tuples(cells)))
    scenario = base.scenario.replace(cell_km=grid.cell_km)
    return Instance(scenario, base.stations, testpoints, base.field_dbuvm)


def test_a_turned_grid_gets_its_true_corners_and_shares_them():
    # In the Hebrides, the British grid is turned 5° from north.
    grid = Grid(CRS(27700), 3.0, origin=(60_000, 900_000))
    cells = [(row, column) for row in range(5) for column in range(6)] + [(9, 9)]
    corners = cell_corners(instance_on(grid, cells))
    x, y = from_degrees(grid.crs, corners[..., 1], corners[..., 0])
    rows, columns = np.array(cells).T[..., None]
    assert np.abs(x - 60_000 - 3_000 * (columns + np.array([0, 1, 1, 0]))).max() < 15
    assert np.abs(y - 900_000 + 3_000 * (rows + np.array([1, 1, 0, 0]))).max() < 15
    assert len(np.unique(corners.reshape(-1, 2), axis=0)) == 6 * 7 + 4


def test_a_lone_cell_faces_north_even_on_the_date_line():
    grid = Grid.around(np.array([-17.0]), np.array([179.96]), 10.0)
    (corners,) = cell_corners(instance_on(grid, [(0, 0)]))
    assert np.ptp(corners, axis=0) == pytest.approx([0.094, 0.09], abs=1e-3)


def test_places_have_no_corners():
    assert cell_corners(random_instance(0)) is None
