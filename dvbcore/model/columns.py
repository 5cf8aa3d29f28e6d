"""Each column of an instance, described once for checks, templates, help and docs."""

import math
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Column:
    name: str
    meaning: str
    unit: str = ""
    required: bool = False
    text: bool = False
    least: float = -math.inf
    most: float = math.inf
    default: float = math.nan
    only_if_given: bool = False  # other columns are added to a table that lacks them


def text_column(table: pd.DataFrame, name: str) -> pd.Series:
    """A column that a checked table has only if it was given; all empty where it was not."""
    return table[name] if name in table else pd.Series("", table.index, dtype=str, name=name)


def _if_given(name: str, meaning: str) -> Column:
    return Column(name, meaning, text=True, only_if_given=True)


_LAT = Column("lat", "Latitude, WGS 84", "degrees", required=True, least=-90, most=90)
_LON = Column("lon", "Longitude, WGS 84", "degrees", required=True, least=-180, most=180)
_ID = Column("id", "A unique label, kept as text", required=True, text=True)
_NAME = Column("name", "A name to show", text=True)

STATION_COLUMNS = (
    _ID,
    _NAME,
    _LAT,
    _LON,
    Column("max_erp_kw", "Greatest ERP; 0 is always off", "kW", required=True, least=0, most=1e6),
    Column("antenna_height_m", "Antenna height above ground", "m", least=0, most=20_000),
    Column("site_height_m", "Ground height above sea level", "m", least=-500, most=9_000),
    Column("delay_us", "Static delay", "µs", least=-1e5, most=1e5, default=0.0),
    _if_given("channel", "Stations on other channels are not heard (broadcast rule)"),
    _if_given("sfn", "Its network; `foreign` is another operator's (broadcast rule)"),
    _if_given("polarisation", "H or V (broadcast rule)"),
    _if_given(
        "pattern_db",
        "The antenna pattern that is already in the fields: dB under the maximum, evenly spaced "
        "clockwise from north, with spaces between",
    ),
)

TESTPOINT_COLUMNS = (
    _ID,
    _NAME,
    _LAT,
    _LON,
    Column("population", "People who live here", "people", required=True, least=0, most=1e10),
    Column(
        "noise_dbuvm",
        "Noise and other networks' interference; empty is the scenario's",
        "dBµV/m",
        least=-100,
        most=200,
    ),
    _if_given("aim", "The station that aerials here point at (broadcast rule)"),
    _if_given("region", "A region to total it under"),
)
