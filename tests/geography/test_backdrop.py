import numpy as np
import pytest

from dvbcore.geography.backdrop import land_outlines, on_land, town_labels


def area(ring):
    x, y = ring.T
    return abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


def test_outlines_have_the_area_of_the_land():
    sardinia = max(land_outlines((8, 38.7, 10, 41.3)), key=area)
    assert area(sardinia) * 111.2**2 * np.cos(np.radians(40)) == pytest.approx(23_900, rel=0.03)


def test_outlines_are_closed_and_cut_to_the_bounds():
    rings = land_outlines((5, 44, 14, 48))
    assert len(rings) >= 5
    for ring in rings:
        assert (ring[0] == ring[-1]).all()
        assert (ring >= (5, 44)).all() and (ring <= (14, 48)).all()


def test_inland_is_all_land_and_the_ocean_is_empty():
    assert sum(map(area, land_outlines((-100, 38, -99, 39)))) == pytest.approx(1)
    assert land_outlines((-40, 30, -39, 31)) == []
    assert town_labels((-40, 30, -39, 31)).empty


@pytest.mark.parametrize("east", [182, -178])
def test_the_date_line_is_no_edge(east):
    points = np.vstack(land_outlines((176, -20, east, -15)))
    assert points[:, 0].min() < 178 and points[:, 0].max() > 181
    assert "Labasa" in set(town_labels((176, -20, east, -15))["name"])


def test_labels_are_the_largest_towns_and_not_their_suburbs():
    names = list(town_labels((6.5, 43.5, 14, 47), most=8)["name"])
    assert names[:2] == ["Milan", "Turin"]
    assert len(names) == 8 and "Monza" not in names


def test_land_and_sea():
    assert on_land(np.array([37.5, 39.5]), np.array([14.0, 13.0])).tolist() == [True, False]
