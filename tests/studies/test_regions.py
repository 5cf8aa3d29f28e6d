from types import SimpleNamespace

import numpy as np
import pytest

from dvbcore.coverage import evaluate
from dvbcore.studies.plans.regions import (
    people_by_region,
    people_by_town,
    region_table,
    worst_served_towns,
)
from tests.builders import random_instance

# Two cells of Aberaeron, two towns called Newport, a place of the user's, and an empty cell.
PLACES = {
    "lat": [52.243, 52.26, 51.588, 52.017, 52.4, 52.41],
    "lon": [-4.26, -4.27, -2.998, -4.833, -3.9, -4.08],
    "name": ["", "cell 7", "near Newport", "Newport", "Our farm", ""],
    "region": ["West", "West", "East", "West", "Hills", "Empty"],
    "population": [100, 300, 1_000, 50, 4, 0],
}


def judged(*covered):
    instance = random_instance(0, testpoints=6)
    instance = instance.replace(testpoints=instance.testpoints.assign(**PLACES))
    return SimpleNamespace(instance=instance, covered=np.array(covered, bool))


def test_regions_come_worst_first():
    assert region_table(judged(1, 0, 1, 1, 0, 0)).to_numpy().tolist() == [
        ["Hills", 4, 0, 4],
        ["West", 450, pytest.approx(100 / 3), 300],
        ["East", 1_000, 100, 0],
        ["Empty", 0, 100, 0],
    ]


def test_a_town_gathers_its_cells_and_namesakes_stay_apart():
    towns = worst_served_towns(judged(1, 0, 0, 0, 0, 0))
    shown = towns[["name", "region", "population", "unserved", "coverage_percent"]]
    assert shown.to_numpy().tolist() == [
        ["Newport", "East", 1_000, 1_000, 0],
        ["Aberaeron", "West", 400, 300, 25],
        ["Newport", "West", 50, 50, 0],
        ["Our farm", "Hills", 4, 4, 0],
    ]
    assert towns.loc[1, ["lat", "lon"]].tolist() == pytest.approx([52.243, -4.26], abs=0.005)
    assert len(worst_served_towns(judged(*[0] * 6), most=2)) == 2
    assert worst_served_towns(judged(*[1] * 6)).empty


@pytest.mark.parametrize("seed", range(3))
def test_every_total_agrees_with_the_coverage(seed):
    coverage = evaluate(instance := random_instance(seed, testpoints=60))
    regions = region_table(coverage)
    mean = np.average(regions["coverage_percent"], weights=regions["population"])
    assert mean == pytest.approx(coverage.percent)
    for totals in (people_by_town, people_by_region):
        assert totals(instance, coverage.covered)["people"].sum() == coverage.people
