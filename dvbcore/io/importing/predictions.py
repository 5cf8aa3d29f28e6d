"""A planner's own predictions, wide or long, as field strengths at 1 kW ERP."""

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats, Ints
from dvbcore.errors import InputError, some_of
from dvbcore.io.formats.field_table import matching_headers, wide_values
from dvbcore.io.importing.inputs import Inputs
from dvbcore.io.importing.recipe import Reading, Recipe
from dvbcore.io.importing.table_import import Source, TableImport, open_table
from dvbcore.io.importing.vocabulary import (
    FIELD_STRENGTH,
    LINEAR,
    LOSS,
    PREDICTION_FIELDS,
    mentions,
)
from dvbcore.io.tables.numbers import column_numbers
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.reader import Table
from dvbcore.model.checks import FIELD_RANGE_DBUVM
from dvbcore.radio.fields import Fields
from dvbcore.radio.paths import field_from_loss

KINDS = {
    "field": "field strength in dBµV/m, at 1 kW ERP",
    "field-at-max-erp": "field strength in dBµV/m, at each station's greatest ERP",
    "loss": "path loss in dB, between isotropic antennas",
    "linear": "linear coefficients: power received over power sent",
}
# The unit and the largest sensible size of each kind that is not a field strength.
_SCALES = {"loss": ("dB", 1_000.0), "linear": ("", 1.0)}


def open_predictions(source: Source, reading: Reading, stations: pd.DataFrame) -> Table:
    return open_table(source, "predictions", reading, frozenset(stations["id"]))


def joined_predictions(
    inputs: Inputs, recipe: Recipe, stations: pd.DataFrame, testpoints: pd.DataFrame
) -> Fields:
    """The fields in all files. Each of several may hold some of the stations, or of the places."""
    field = np.full((len(testpoints), len(stations)), np.nan)
    notes: list[str] = []
    for number, source in enumerate(inputs.sources("predictions"), 1):
        reading = recipe.reading("predictions", number)
        with inputs.asking_about("predictions", number):
            table = open_predictions(source, reading, stations)
            rows, columns = (
                mentioned(table, things) if len(inputs.predictions) > 1 else np.arange(len(things))
                for things in (testpoints, stations)
            )
            some = stations.iloc[columns], testpoints.iloc[rows]
            part = read_predictions(table, reading, *some, recipe.mode.frequency_mhz)
        earlier = field[np.ix_(rows, columns)]
        if (clash := np.abs(earlier - part.field_dbuvm) > 0.01).any():
            t, s = np.argwhere(clash)[0]
            raise InputError(
                f"{source.name}: an earlier file has another value for station "
                f"{some[0]['id'].iloc[s]!r} at testpoint {some[1]['id'].iloc[t]!r}. Keep one."
            )
        field[np.ix_(rows, columns)] = np.fmax(earlier, part.field_dbuvm)
        notes += part.warnings
    silent = list(stations["id"][np.isnan(field).all(axis=0)])
    if silent and len(inputs.predictions) > 1:
        notes.append(f"No file has a value for station {some_of(silent)}, which so reaches nobody.")
    if "pattern_db" in stations:
        notes.append("Your predictions are taken to include the antenna patterns.")
    return Fields(field, tuple(notes))


def mentioned(table: Table, things: pd.DataFrame) -> Ints:
    """The positions of the stations or testpoints that a table names; all if it names none."""
    written = set(table.headers).union(*(table.cells[h].unique() for h in table.headers[:3]))
    named = things["id"].isin(written) | things["name"].isin(written - {""})
    return np.flatnonzero(named if named.any() else ~named)


def read_predictions(
    table: Table,
    reading: Reading,
    stations: pd.DataFrame,
    testpoints: pd.DataFrame,
    frequency_mhz: float,
) -> Fields:
    """Stations and testpoints are matched by id, or else by name. An absent pair has no signal."""
    imported = TableImport(table, "predictions", reading)
    cells, first = imported.table.cells, table.headers[0]
    station_labels, testpoint_labels = (_labels(x, table.headers) for x in (stations, testpoints))
    testpoints_across = set(testpoint_labels) <= set(table.headers)
    # Where both are numbered from 1, only the first header shows which way round the table is.
    stations_down = testpoints_across and _heads_stations(first)
    if (
        "station" not in reading.columns
        and not stations_down
        and matching_headers(table.headers, station_labels)
    ):
        kind, key = _kind(imported, ""), imported.columns.get("testpoint", first)
        key = first if key in station_labels else key
        down = _labels(testpoints, list(cells[key]))
        values = wide_values(imported.table, key, station_labels, down, *_scale(kind))
        imported.also_used |= {key, *matching_headers(table.headers, station_labels).values()}
        imported.note_unused()
    elif testpoints_across:
        kind, down = _kind(imported, ""), _labels(stations, list(cells[first]))
        values = wide_values(
            imported.table, first, testpoint_labels, down, *_scale(kind), ("testpoint", "station")
        ).T
        imported.note("it was read with a row for each station, and a column for each testpoint.")
    else:
        rows = _matched(imported, "testpoint", testpoints), _matched(imported, "station", stations)
        kind = _kind(imported, imported.header("value"))
        values = _long_values(imported, kind, rows, (len(testpoints), len(stations)))
        imported.note_unused()
    imported.note(f"the values were read as {KINDS[kind]}.")
    if silent := list(stations["id"][np.isnan(values).all(axis=0)]):
        imported.note(f"there is no value for station {some_of(silent)}, which so reaches nobody.")
    _check_range(table.name, kind, values, stations, testpoints)
    field = _as_field(kind, values, stations["max_erp_kw"].to_numpy(), frequency_mhz)
    return Fields(field, tuple(imported.notes))


def _scale(kind: str) -> tuple[str, float]:
    return _SCALES.get(kind, ("dBµV/m", FIELD_RANGE_DBUVM[1]))


def _heads_stations(header: str) -> bool:
    return [x.name for x in PREDICTION_FIELDS if x.rank(header) is not None] == ["station"]


def _labels(things: pd.DataFrame, written: list[str]) -> list[str]:
    """Their ids, or their names where those are unique and the table uses more of them."""
    seen, ids, names = set(written), list(things["id"]), list(things["name"])
    by_name = len(set(names) - {""}) == len(names) and len(seen & {*names}) > len(seen & {*ids})
    return names if by_name else ids


def _kind(imported: TableImport, header: str) -> str:
    if imported.reading.values:
        return imported.reading.values
    if imported.table.name.casefold() == "field_strength.csv":
        return "field"
    if mentions(header, FIELD_STRENGTH) and mentions(header, "1 ?kw"):
        return "field"
    for kind, signs in (("loss", LOSS), ("linear", LINEAR)):
        if mentions(header, signs) and not (kind == "linear" and mentions(header, "db")):
            return kind
    raise Question(f"{imported.table.name}: what do its numbers give?", "values", KINDS)


def _matched(imported: TableImport, field: str, things: pd.DataFrame) -> Ints:
    """For each row, the position of the station or testpoint that it names, or -1."""
    header = imported.header(field)
    codes, written = pd.factorize(imported.table.cells[header])
    labels = _labels(things, list(written))
    positions = pd.Index(labels).get_indexer(written)
    if (positions < 0).all():
        raise InputError(
            f"{imported.table.name}: {header!r} has {some_of(list(written), 3)}, but the "
            f"{field}s are {some_of(labels, 3)}. Use the same ids; they are text, so 007 is not 7."
        )
    if unknown := list(written[positions < 0]):
        imported.note(f"the network has no {field} {some_of(unknown)}: left out.")
    return positions[codes]


def _long_values(
    imported: TableImport, kind: str, rows: tuple[Ints, Ints], shape: tuple[int, int]
) -> Floats:
    unit, most = _scale(kind)
    known = (rows[0] >= 0) & (rows[1] >= 0)
    table = imported.table.keep(known)
    links = pd.Series(rows[0][known] * shape[1] + rows[1][known], table.cells.index)
    if len(again := links[links.duplicated()]):
        first = links.index[links == again.iloc[0]][0]
        raise InputError(
            f"{table.place(again.index[0])}: this station and testpoint are in row {first} too. "
            "Keep one value for each pair, or filter the rows."
        )
    values = np.full(shape, np.nan)
    values.flat[links.to_numpy()] = column_numbers(table, imported.header("value"), unit, most=most)
    return values


def _check_range(
    name: str, kind: str, values: Floats, stations: pd.DataFrame, testpoints: pd.DataFrame
) -> None:
    least, most = (0.0, _SCALES[kind][1]) if kind in _SCALES else FIELD_RANGE_DBUVM
    if (wrong := (values < least) | (values > most)).any():
        t, s = np.argwhere(wrong)[0]
        raise InputError(
            f"{name}: station {stations['id'].iloc[s]!r} at testpoint {testpoints['id'].iloc[t]!r} "
            f"is {values[t, s]:g}, which cannot be {KINDS[kind]}. Give {least:g} to {most:g}, or "
            "say what the values are."
        )


def _as_field(kind: str, values: Floats, max_erp_kw: Floats, frequency_mhz: float) -> Floats:
    if kind == "field":
        return values
    if kind == "field-at-max-erp":
        field = values - 10 * np.log10(np.where(max_erp_kw > 0, max_erp_kw, np.nan))
    else:
        loss_db = values if kind == "loss" else -10 * np.log10(np.where(values > 0, values, np.nan))
        # Every model but P.1812 turns a loss into a field in the same way.
        field = field_from_loss(loss_db, frequency_mhz, "longley-rice")
    return np.where(field < FIELD_RANGE_DBUVM[0], np.nan, field.round(4))
