"""Each column of an instance, described once for checks, templates, help and docs."""

import math
from dataclasses import dataclass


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
)
