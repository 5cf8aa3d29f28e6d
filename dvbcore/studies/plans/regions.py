"""Totals by region and by town, under whichever rule the coverage was judged."""

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage import Coverage
from dvbcore.geography.naming import regions_of, towns_of
from dvbcore.model.instance import Instance

# Of the people of an average region.
_CORNER_SHARE = 0.02


def region_table(coverage: Coverage) -> pd.DataFrame:
    """name, population, coverage_percent and people `unserved`; the worst-served region first."""
    table = _with_coverage(_by_region(coverage.instance, ~coverage.covered))
    table = table.sort_values(["coverage_percent", "name"], ignore_index=True)
    return table[["name", "population", "coverage_percent", "unserved"]]


def worst_served_regions(coverage: Coverage) -> pd.DataFrame:
    """As `region_table`, but a region of which the network holds a mere corner comes last."""
    table = region_table(coverage)
    is_corner = table["population"] < _CORNER_SHARE * table["population"].mean()
    return pd.concat([table[~is_corner], table[is_corner]], ignore_index=True)


def worst_served_towns(coverage: Coverage, most: int | None = 10) -> pd.DataFrame:
    """name, region, lat, lon, population, unserved and coverage_percent; most unserved first.

    A town's people are those of the testpoints in and near it. Towns served in full are left out.
    """
    return _with_coverage(people_by_town(coverage.instance, ~coverage.covered)).iloc[:most]


def people_by_town(instance: Instance, chosen: Bools) -> pd.DataFrame:
    """name, region, lat, lon, population, and the `people` of the chosen testpoints; most first.

    Towns with none of them are left out.
    """
    return _most_first(_totals(*towns_of(instance), instance.population, chosen))


def people_by_region(instance: Instance, chosen: Bools) -> pd.DataFrame:
    """name, population and `people`, as for `people_by_town`."""
    return _most_first(_by_region(instance, chosen))


def people_served_by(coverage: Coverage, station: int) -> float:
    """Those who are covered, with this station (a row) as their server."""
    served = coverage.covered & (coverage.server == station)
    return float(coverage.instance.population[served].sum())


def _by_region(instance: Instance, chosen: Bools) -> pd.DataFrame:
    row, names = pd.factorize(pd.Series(regions_of(instance)))
    return _totals(pd.DataFrame({"name": names}), row, instance.population, chosen)


def _totals(groups: pd.DataFrame, row: Ints, population: Floats, chosen: Bools) -> pd.DataFrame:
    return groups.assign(
        population=np.bincount(row, population), people=np.bincount(row, population * chosen)
    )


def _most_first(table: pd.DataFrame) -> pd.DataFrame:
    table = table[table["people"] > 0]
    return table.sort_values(["people", "name"], ascending=[False, True], ignore_index=True)


def _with_coverage(table: pd.DataFrame) -> pd.DataFrame:
    """Where nobody lives, nobody is unserved, and the coverage is 100 %."""
    unserved_share = (table["people"] / table["population"]).fillna(0)
    return table.rename(columns={"people": "unserved"}).assign(
        coverage_percent=100 * (1 - unserved_share)
    )
