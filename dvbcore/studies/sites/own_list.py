"""The user's own list of candidates, read as any list of stations is."""

import pandas as pd

from dvbcore.io.importing.heights import masts_over_terrain
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.stations import read_stations
from dvbcore.io.importing.table_import import Source, open_table
from dvbcore.model.instance import Instance
from dvbcore.studies.sites.options import SiteOptions


def read_candidates(
    source: Source, reading: Reading, instance: Instance, options: SiteOptions
) -> tuple[pd.DataFrame, list[str]]:
    """The table for `suggest_sites`, and what to tell the user. Only positions are needed."""
    table = open_table(source, "stations", reading)
    listed = read_stations(table, reading, usual_kw=options.max_erp_kw)
    places = listed.stations["lat"].to_numpy(), listed.stations["lon"].to_numpy()
    ground_m = None if instance.terrain is None else instance.terrain.heights_at(*places)
    stations, notes = masts_over_terrain(listed.stations, listed.antenna_above_sea_m, ground_m)
    stations = stations if listed.has_own_ids else stations.drop(columns="id")
    return stations, [listed.summary, *listed.notes, *notes]
