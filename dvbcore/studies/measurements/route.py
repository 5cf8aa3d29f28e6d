"""The predicted level for each row of a drive test that has only positions."""

import re
from collections.abc import Mapping

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.errors import InputError, some_of
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.table_import import TableImport
from dvbcore.io.tables.reader import Table
from dvbcore.io.text import words
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.studies.measurements.options import DriveTestOptions

_STATION_HEADER = re.compile(
    r"((serving|best) )?(station|transmitter|tx|site|server|emetteur|sender|trasmettitore|impianto|"
    r"emisor|transmisor)( (id|name))?"
)
_POSITION_FIELDS = ("lat", "lon", "position")
_ANY_STATION, _UNKNOWN_STATION = -1, -2


def has_positions(table: Table) -> bool:
    columns = TableImport(table, "population", Reading()).columns
    return any(field in columns for field in _POSITION_FIELDS)


def predict_route(
    table: Table,
    answers: Mapping[str, str],
    instance: Instance,
    plan: Plan | None,
    options: DriveTestOptions,
) -> tuple[Floats, list[str]]:
    """A level in dBµV/m for each row, and notes. They name each row that gets NaN."""
    from dvbcore.io.importing.positions import read_positions
    from dvbcore.studies.measurements.predicting import Predictor

    reading = Reading()
    for key in answers.keys() - {"measured", "predicted"}:
        reading = reading.answered(key, answers[key])
    imported = TableImport(table, "population", reading)
    lat, lon = read_positions(imported)
    imported.resolve_faults()
    station, signal = _stations_measured(imported, instance, options.station)
    imported.skip(station == _UNKNOWN_STATION, "its station is not in the network")

    predictor = Predictor(instance, plan, options.receiver_height_m)
    far = np.zeros(len(lat), bool)
    far[imported.kept] = ~predictor.covers(lat[imported.kept], lon[imported.kept])
    if not (imported.kept & ~far).any():
        raise InputError(
            f"{table.name}: its route lies outside the network {instance.scenario.name!r}. Check "
            "the positions, or choose the network that was measured."
        )
    imported.skip(far, "outside the network's area")
    levels, kept = np.full(len(lat), np.nan), imported.kept.copy()
    levels[kept] = predictor.levels(lat[kept], lon[kept], station[kept])
    imported.skip(np.isnan(levels), "no signal is predicted there, or its station is off")
    powers = "at full power" if plan is None else "under the current plan"
    imported.note(f"the predictions are {signal}, {powers}, {predictor.method}.")
    return levels, imported.notes


def _stations_measured(
    imported: TableImport, instance: Instance, chosen: str | None
) -> tuple[Ints, str]:
    """The index of each row's station, and what is predicted, in words."""
    index = {name.casefold(): s for s, name in enumerate(instance.stations["name"]) if name}
    index |= {name.casefold(): s for s, name in enumerate(instance.station_ids)}
    usual, signal = _ANY_STATION, "the power sum of the stations"
    if chosen is not None:
        if chosen.casefold() not in index:
            raise InputError(
                f"There is no station {chosen!r}. Choose from {some_of(instance.station_ids)}."
            )
        usual = index[chosen.casefold()]
        signal = f"the field of {instance.station_labels([instance.station_ids[usual]])[0]}"
    for header in imported.table.headers:
        if _STATION_HEADER.fullmatch(words(header)):
            cells = imported.table.cells[header].str.casefold()
            if cells.isin(index).any():
                named = cells.map(index | {"": usual}).fillna(_UNKNOWN_STATION).to_numpy(int)
                rest = f", or else {signal}" if (cells == "").any() else ""
                return named, f"the field of the station in {header!r}{rest}"
            imported.note(f"{header!r} names no station of the network, and was not used.")
    return np.full(len(imported.kept), usual), signal
