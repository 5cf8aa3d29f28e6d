"""A planner's list of transmitters, as an instance's stations."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError, some_of
from dvbcore.io.importing.azimuths import azimuth_columns
from dvbcore.io.importing.erp import read_erp
from dvbcore.io.importing.patterns import Patterns, read_patterns
from dvbcore.io.importing.positions import read_positions
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.table_import import TableImport
from dvbcore.io.tables.reader import Table
from dvbcore.io.tables.units import unit_in_header
from dvbcore.model.checks import checked_table
from dvbcore.model.columns import STATION_COLUMNS
from dvbcore.model.plan import Plan

_AS_GIVEN = ("antenna_height_m", "site_height_m", "delay_us")


@dataclass(frozen=True, eq=False)
class StationList:
    """`today` is the plan on the air, where the list gives today's power or delay."""

    stations: pd.DataFrame
    patterns: Patterns | None
    today: Plan | None
    summary: str
    notes: tuple[str, ...]


def read_stations(table: Table, reading: Reading) -> StationList:
    """Raises `Question` wherever the table is unclear and `reading` does not settle it."""
    imported = TableImport(table, "stations", reading)
    try:
        capacity.STATIONS.check(len(imported.kept))
    except InputError as error:
        raise error.within(table.name) from None
    lat, lon = read_positions(imported)
    patterns = read_patterns(imported)
    values = {"lat": lat, "lon": lon, "max_erp_kw": _greatest_erp(imported, patterns)}
    imported.skip(np.isnan(values["max_erp_kw"]), "no ERP")
    values |= {c.name: imported.numbers(c) for c in STATION_COLUMNS if c.name in _AS_GIVEN}
    today_kw = _todays_erp(imported)
    imported.resolve_faults()
    stations = checked_table(imported.labelled("S", values), STATION_COLUMNS, table.name)
    if (off := (values["max_erp_kw"] == 0) & imported.kept).any():
        imported.note(f"the ERP is 0 in {imported.rows(off)}: kept, and always off.")
    _note_frequencies(imported)
    today = _today(imported, stations, today_kw, values)
    if patterns:
        if (bare := np.isnan(patterns.attenuation_db).all(axis=1) & imported.kept).any():
            imported.note(
                f"there is no pattern in {imported.rows(bare)}: taken as equal all round."
            )
        patterns = Patterns(patterns.azimuths, patterns.attenuation_db[imported.kept])
    return StationList(
        stations, patterns, today, imported.summary(), tuple(dict.fromkeys(imported.notes))
    )


def sites_so_far(table: Table, reading: Reading) -> pd.DataFrame:
    """Positions alone, for a map while something else is unclear; empty if they are unclear too."""
    try:
        imported = TableImport(table, "stations", reading)
        lat, lon = read_positions(imported)
    except InputError:
        return pd.DataFrame()
    ids = [f"Row {row}" for row in imported.table.cells.index]
    sites = pd.DataFrame({"id": ids, "name": "", "lat": lat, "lon": lon})
    return sites.dropna().head(capacity.STATIONS.most)


def _greatest_erp(imported: TableImport, patterns: Patterns | None) -> Floats:
    peak_kw = patterns.peak_kw if patterns else None
    if peak_kw is not None and "max_erp_kw" not in imported.columns:
        return peak_kw
    header = imported.header("max_erp_kw")
    in_pattern = any(header in family for family in azimuth_columns(imported.table.headers))
    if peak_kw is not None and in_pattern:
        imported.note(
            f"{header!r} is one direction of the pattern, so the pattern's peak was used."
        )
        return peak_kw
    is_kw = imported.reading.unitless_is_kw and not in_pattern
    return read_erp(imported, header, usual_unit="kW" if is_kw else None)


def _todays_erp(imported: TableImport) -> Floats:
    if "erp_kw" not in imported.columns:
        return np.full(len(imported.kept), np.nan)
    beside = unit_in_header(imported.columns.get("max_erp_kw", ""), "kW")
    return read_erp(imported, imported.columns["erp_kw"], usual_unit=beside)


def _today(
    imported: TableImport, stations: pd.DataFrame, today_kw: Floats, values: dict[str, Floats]
) -> Plan | None:
    given = np.isfinite(today_kw)
    if not (imported.kept & (given | (np.nan_to_num(values["delay_us"]) != 0))).any():
        return None
    if not given.any():
        imported.note("today's plan has its delays, with every station at its greatest ERP.")
    elif (absent := ~given & imported.kept).any():
        imported.note(
            f"today's ERP is empty in {imported.rows(absent)}, so the greatest was taken."
        )
    if (above := (today_kw > values["max_erp_kw"] * 1.001) & imported.kept).any():
        imported.note(f"today's ERP is above the greatest in {imported.rows(above)}. Check those.")
    erp_kw = np.where(given, today_kw, values["max_erp_kw"])[imported.kept]
    return Plan(tuple(stations["id"]), erp_kw, stations["delay_us"].to_numpy())


def _note_frequencies(imported: TableImport) -> None:
    if header := imported.columns.get("frequency_mhz"):
        cells = imported.table.cells[header][imported.kept]
        listed = list(cells[cells != ""].unique())
        if len(listed) > 1:
            imported.note(
                f"{header!r} has {len(listed)} values ({some_of(listed, 3)}), but all stations are "
                "planned on one frequency. Filter the rows to keep one multiplex."
            )
        elif listed:
            imported.note(f"{header!r} is {listed[0]}. Check that the mode's frequency agrees.")
