"""A planner's table of places and their people, as testpoints."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from dvbcore.io.importing.positions import read_positions
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.table_import import TableImport, joined_tables
from dvbcore.io.tables.reader import Table
from dvbcore.model.columns import TESTPOINT_COLUMNS


class PlaceList(NamedTuple):
    places: pd.DataFrame
    has_own_ids: bool
    summary: str
    notes: tuple[str, ...]


def read_places(table: Table, reading: Reading) -> PlaceList:
    """Raises `Question` wherever the table is unclear and `reading` does not settle it."""
    imported = TableImport(table, "population", reading)
    lat, lon = read_positions(imported)
    imported.header("population")
    wanted = [c for c in TESTPOINT_COLUMNS if c.name in ("population", "noise_dbuvm")]
    values = {"lat": lat, "lon": lon} | {column.name: imported.numbers(column) for column in wanted}
    if lost := np.nansum(values["population"][~imported.kept]):
        imported.note(f"the rows with no position hold {lost:,.0f} people.")
    imported.resolve_faults()
    if (unknown := np.isnan(values["population"]) & imported.kept).any():
        imported.note(f"there is no population in {imported.rows(unknown)}: kept, with nobody.")
    places = imported.labelled("T", values | {"population": np.nan_to_num(values["population"])})
    if "region" in imported.columns:
        places["region"] = imported.text("region")
    imported.note_unused()
    return PlaceList(
        places.reset_index(drop=True),
        "id" in imported.columns,
        imported.summary(),
        tuple(imported.notes),
    )


def joined_places(lists: Sequence[PlaceList]) -> PlaceList:
    """Several tables as one, in their order."""
    if len(lists) == 1:
        return lists[0]
    places, notes = joined_tables([(each.places, each.has_own_ids) for each in lists], "T")
    if twins := int(places.duplicated(["lat", "lon", "population"]).sum()):
        notes.append(f"{twins:,} places are listed twice, and count twice. Check the files.")
    summary = "\n".join(each.summary for each in lists)
    return PlaceList(places, True, summary, (*(x for each in lists for x in each.notes), *notes))
