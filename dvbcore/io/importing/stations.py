"""A planner's list of transmitters, as an instance's stations."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError, some_of
from dvbcore.io.importing.azimuths import azimuth_columns
from dvbcore.io.importing.draft import TableImport
from dvbcore.io.importing.erp import read_erp
from dvbcore.io.importing.patterns import Patterns, read_patterns
from dvbcore.io.importing.positions import read_positions
from dvbcore.io.importing.recipe import Reading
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
    draft = TableImport(table, "stations", reading)
    try:
        capacity.STATIONS.check(len(draft.kept))
    except InputError as error:
        raise error.within(table.name) from None
    lat, lon = read_positions(draft)
    patterns = read_patterns(draft)
    values = {"lat": lat, "lon": lon, "max_erp_kw": _greatest_erp(draft, patterns)}
    draft.skip(np.isnan(values["max_erp_kw"]), "no ERP")
    values |= {c.name: draft.numbers(c) for c in STATION_COLUMNS if c.name in _AS_GIVEN}
    today_kw = _todays_erp(draft)
    draft.settle_faults()
    stations = checked_table(draft.labelled("S", values), STATION_COLUMNS, table.name)
    if (off := (values["max_erp_kw"] == 0) & draft.kept).any():
        draft.note(f"the ERP is 0 in {draft.rows(off)}: kept, and always off.")
    _note_frequencies(draft)
    today = _today(draft, stations, today_kw, values)
    if patterns:
        if (bare := np.isnan(patterns.attenuation_db).all(axis=1) & draft.kept).any():
            draft.note(f"there is no pattern in {draft.rows(bare)}: taken as equal all round.")
        patterns = Patterns(patterns.azimuths, patterns.attenuation_db[draft.kept])
    return StationList(
        stations, patterns, today, draft.summary(), tuple(dict.fromkeys(draft.notes))
    )


def sites_so_far(table: Table, reading: Reading) -> pd.DataFrame:
    """Positions alone, for a map while something else is unclear; empty if they are unclear too."""
    try:
        draft = TableImport(table, "stations", reading)
        lat, lon = read_positions(draft)
    except InputError:
        return pd.DataFrame()
    ids = [f"Row {row}" for row in draft.table.cells.index]
    sites = pd.DataFrame({"id": ids, "name": "", "lat": lat, "lon": lon})
    return sites.dropna().head(capacity.STATIONS.most)


def _greatest_erp(draft: TableImport, patterns: Patterns | None) -> Floats:
    peak_kw = patterns.peak_kw if patterns else None
    if peak_kw is not None and "max_erp_kw" not in draft.columns:
        return peak_kw
    header = draft.header("max_erp_kw")
    in_pattern = any(header in family for family in azimuth_columns(draft.table.headers))
    if peak_kw is not None and in_pattern:
        draft.note(f"{header!r} is one direction of the pattern, so the pattern's peak was used.")
        return peak_kw
    is_kw = draft.reading.unitless_is_kw and not in_pattern
    return read_erp(draft, header, usual_unit="kW" if is_kw else None)


def _todays_erp(draft: TableImport) -> Floats:
    if "erp_kw" not in draft.columns:
        return np.full(len(draft.kept), np.nan)
    beside = unit_in_header(draft.columns.get("max_erp_kw", ""), "kW")
    return read_erp(draft, draft.columns["erp_kw"], usual_unit=beside)


def _today(
    draft: TableImport, stations: pd.DataFrame, today_kw: Floats, values: dict[str, Floats]
) -> Plan | None:
    given = np.isfinite(today_kw)
    if not (draft.kept & (given | (np.nan_to_num(values["delay_us"]) != 0))).any():
        return None
    if not given.any():
        draft.note("today's plan has its delays, with every station at its greatest ERP.")
    elif (absent := ~given & draft.kept).any():
        draft.note(f"today's ERP is empty in {draft.rows(absent)}, so the greatest was taken.")
    if (above := (today_kw > values["max_erp_kw"] * 1.001) & draft.kept).any():
        draft.note(f"today's ERP is above the greatest in {draft.rows(above)}. Check those.")
    erp_kw = np.where(given, today_kw, values["max_erp_kw"])[draft.kept]
    return Plan(tuple(stations["id"]), erp_kw, stations["delay_us"].to_numpy())


def _note_frequencies(draft: TableImport) -> None:
    if header := draft.columns.get("frequency_mhz"):
        cells = draft.table.cells[header][draft.kept]
        listed = list(cells[cells != ""].unique())
        if len(listed) > 1:
            draft.note(
                f"{header!r} has {len(listed)} values ({some_of(listed, 3)}), but all stations are "
                "planned on one frequency. Filter the rows to keep one multiplex."
            )
        elif listed:
            draft.note(f"{header!r} is {listed[0]}. Check that the mode's frequency agrees.")
