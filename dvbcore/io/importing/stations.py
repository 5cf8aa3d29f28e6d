"""A planner's list of transmitters, as an instance's stations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError, some_of
from dvbcore.io.importing.antenna_files import Antenna
from dvbcore.io.importing.azimuths import azimuth_columns
from dvbcore.io.importing.channels import filled_channels, read_channels
from dvbcore.io.importing.erp import ask_unit_of_rivals, read_erp
from dvbcore.io.importing.guessing import other_plane, plane_of
from dvbcore.io.importing.heights import read_heights
from dvbcore.io.importing.patterns import Patterns, read_patterns
from dvbcore.io.importing.positions import read_positions
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.table_import import TableImport, joined_tables
from dvbcore.io.tables.reader import Table
from dvbcore.io.tables.units import unit_in_header
from dvbcore.model.checks import checked_table
from dvbcore.model.columns import STATION_COLUMNS, text_column
from dvbcore.model.plan import Plan

_DELAY = next(column for column in STATION_COLUMNS if column.name == "delay_us")


@dataclass(frozen=True, eq=False)
class StationList:
    """`today` is the plan on the air, where the list gives today's power or delay.

    The two arrays are NaN for a station with no such figure. `antenna_files` are those in use.
    """

    stations: pd.DataFrame
    today: Plan | None
    frequency_mhz: Floats
    antenna_above_sea_m: Floats
    has_own_ids: bool
    antenna_files: set[str]
    summary: str
    notes: tuple[str, ...]


def read_stations(
    table: Table, reading: Reading, antennas: Sequence[Antenna] = (), usual_kw: float | None = None
) -> StationList:
    """Raises `Question` wherever the table is unclear and `reading` does not settle it.

    With `usual_kw`, a row needs no ERP, nor the table a column for it.
    """
    imported = TableImport(table, "stations", reading)
    try:
        capacity.STATIONS.check(len(imported.kept))
    except InputError as error:
        raise error.within(table.name) from None
    lat, lon = read_positions(imported)
    patterns, antenna_files = read_patterns(imported, antennas)
    max_erp_kw, planes = _greatest_erp(imported, patterns, is_optional=usual_kw is not None)
    if usual_kw is not None:
        max_erp_kw = np.where(np.isnan(max_erp_kw), usual_kw, max_erp_kw)
    imported.skip(np.isnan(max_erp_kw), "no ERP")
    heights = read_heights(imported)
    values = {"lat": lat, "lon": lon, "max_erp_kw": max_erp_kw}
    values |= {"antenna_height_m": heights.antenna_height_m, "site_height_m": heights.site_height_m}
    values["delay_us"] = imported.numbers(_DELAY)
    today_kw = _todays_erp(imported)
    imported.resolve_faults()
    channels, frequency_mhz = read_channels(imported)
    texts = planes | channels | ({"pattern_db": patterns.cells} if patterns else {})
    stations = checked_table(imported.labelled("S", values | texts), STATION_COLUMNS, table.name)
    if (off := (max_erp_kw == 0) & imported.kept).any():
        imported.note(f"the ERP is 0 in {imported.rows(off)}: kept, and always off.")
    today = _today(imported, stations, today_kw, values)
    if patterns and (bare := (patterns.cells == "") & imported.kept).any():
        imported.note(f"there is no pattern in {imported.rows(bare)}: taken as equal all round.")
    imported.note_unused()
    return StationList(
        stations,
        today,
        frequency_mhz[imported.kept],
        heights.antenna_above_sea_m[imported.kept],
        "id" in imported.columns,
        antenna_files,
        imported.summary(),
        tuple(dict.fromkeys(imported.notes)),
    )


def joined_stations(lists: Sequence[StationList]) -> StationList:
    """Several lists as one, in their order."""
    if len(lists) == 1:
        return lists[0]
    capacity.STATIONS.check(sum(len(each.stations) for each in lists))
    stations, notes = joined_tables([(each.stations, each.has_own_ids) for each in lists], "S")
    frequency_mhz = np.concatenate([each.frequency_mhz for each in lists])
    channels = filled_channels(text_column(stations, "channel").to_numpy(object), frequency_mhz)
    if any(channels):
        stations["channel"] = channels
    if any(channels) and not all(channels):
        ids = some_of(list(stations["id"][channels == ""]))
        notes.append(f"There is no channel for {ids}: taken to share one of their own.")
    today = None
    if any(each.today for each in lists):
        erp_kw = [
            each.today.erp_kw if each.today else each.stations["max_erp_kw"] for each in lists
        ]
        today = Plan(tuple(stations["id"]), np.concatenate(erp_kw), stations["delay_us"].to_numpy())
    return StationList(
        checked_table(stations, STATION_COLUMNS, "stations"),
        today,
        frequency_mhz,
        np.concatenate([each.antenna_above_sea_m for each in lists]),
        True,
        set().union(*(each.antenna_files for each in lists)),
        "\n".join(each.summary for each in lists),
        (*(note for each in lists for note in each.notes), *notes),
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


def _greatest_erp(
    imported: TableImport, patterns: Patterns | None, *, is_optional: bool
) -> tuple[Floats, dict[str, np.ndarray]]:
    """With the `polarisation` that follows where the list gives an ERP for each plane."""
    peak_kw = patterns.peak_kw if patterns else None
    if peak_kw is not None and "max_erp_kw" not in imported.columns:
        return peak_kw, {}
    if is_optional and not (
        "max_erp_kw" in imported.columns or imported.is_ambiguous("max_erp_kw")
    ):
        return np.full(len(imported.kept), np.nan), {}
    ask_unit_of_rivals(imported)
    header = imported.header("max_erp_kw")
    in_pattern = any(header in family for family in azimuth_columns(imported.table.headers))
    if peak_kw is not None and in_pattern:
        imported.note(
            f"{header!r} is one direction of the pattern, so the pattern's peak was used."
        )
        return peak_kw, {}
    usual_unit = "kW" if imported.reading.unitless_is_kw and not in_pattern else None
    erp_kw = read_erp(imported, header, usual_unit=usual_unit)
    if not (other := other_plane(imported.table, header)) or other in imported.columns.values():
        return erp_kw, {}
    other_kw = read_erp(imported, other, usual_unit=usual_unit)
    imported.also_used.add(other)
    if "max_erp_kw" in imported.reading.columns:
        imported.note(f"where {header!r} is empty, {other!r} was used.")
        greatest = np.where(erp_kw > 0, erp_kw, np.fmax(erp_kw, other_kw))
    else:
        imported.note(f"the ERP is the greater of {header!r} and {other!r}.")
        greatest = np.fmax(erp_kw, other_kw)
    # A plane with under a tenth of the other's power is not in use. A mixed antenna is neither.
    first, second = np.nan_to_num(erp_kw), np.nan_to_num(other_kw)
    planes = np.select(
        [first > 10 * second, second > 10 * first], [plane_of(header), plane_of(other)], ""
    )
    return greatest, {"polarisation": planes.astype(object)}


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
