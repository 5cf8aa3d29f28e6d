import json

import numpy as np
import pandas as pd
import pytest
import shapely
from rasterio.io import MemoryFile

from dvbcore.coverage import evaluate
from dvbcore.exports import geojson, geotiff, kml
from dvbcore.geography.cells import cell_corners
from dvbcore.geography.grid import Grid
from dvbcore.io.vectors import read_area
from tests.builders import random_instance


@pytest.fixture(params=[1, -1], ids=["from the west", "from the east"])
def judged(request):
    grid = Grid.around(np.array([-17.0]), np.array([179.96]), 10.0)
    cells = [(0, -1), (0, 0), (0, 1)][:: request.param]
    testpoints = grid.testpoints(pd.Series(1.0, pd.MultiIndex.from_tuples(cells)))
    base = random_instance(0, 2, 3)
    field = np.array([[60.0, 0], [70, 0], [80, 0]])
    scenario = base.scenario.replace(cell_km=10.0)
    return evaluate(base.replace(scenario=scenario, testpoints=testpoints, field_dbuvm=field))


def test_a_cell_across_the_date_line_is_cut_in_two_and_keeps_its_area(judged):
    features = json.loads(geojson.coverage(judged, None))["features"]
    shapes = [shapely.geometry.shape(each["geometry"]) for each in features]
    assert [each.geom_type for each in shapes] == ["Polygon", "MultiPolygon", "Polygon"]
    assert abs(shapely.get_coordinates(shapes)[:, 0]).max() == 180
    whole = shapely.area(shapely.polygons(cell_corners(judged.instance)))
    assert shapely.area(shapes) == pytest.approx(whole, rel=1e-4)
    assert all(part.exterior.is_ccw for part in shapes[1].geoms)
    from_kml = [shape for _, shape in read_area(kml.coverage(judged, None), "cells.kml").polygons]
    assert (len(from_kml), shapely.area(from_kml).sum()) == (4, pytest.approx(whole.sum(), 1e-4))


def test_a_geotiff_has_each_cell_at_its_own_longitude(judged):
    places = judged.instance.testpoints[["lon", "lat"]].to_numpy()
    with MemoryFile(geotiff.margin(judged, None)) as file, file.open() as raster:
        assert (raster.bounds.left, raster.bounds.right) == pytest.approx((-180, 180))
        *margins, elsewhere = np.ravel(list(raster.sample([*places, (0, places[0, 1])])))
    assert margins == pytest.approx(judged.margin_db, abs=0.01)
    assert elsewhere == geotiff.NO_DATA
