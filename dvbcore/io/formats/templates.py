"""Blank files to fill in, and the tables that describe their columns."""

import io
import zipfile
from collections.abc import Sequence

from dvbcore.io.formats.instance_files import FIELDS, SCENARIO, STATIONS, TESTPOINTS
from dvbcore.io.formats.instance_tables import csv_lines
from dvbcore.model.columns import STATION_COLUMNS, TESTPOINT_COLUMNS, Column

_BLANK_SCENARIO = """\
format = 1
name = "My network"

[system]
frequency_mhz = 650.0
threshold_db = 20.0    # the required C/N
guard_us = 112.0
noise_dbuvm = 34.2     # noise as a field strength, any location margin included

[power]                # levels: off, and the maximum less 0, 3, ... 30 dB
step_db = 3.0
range_db = 30.0

[propagation]          # used only if you delete field_strength.csv
model = "okumura-hata"

[reception]            # for the broadcast rule; these are DVB-T2 32K with rooftop aerials
noise_dbuvm = 25.2     # with no location margin
symbol_us = 3584.0
equaliser_us = 266.0
aerial = "rooftop"
aim = "fixed"
spread_db = 5.5
location_percent = 95.0
"""


def templates() -> dict[str, bytes]:
    """An instance's four files by name. Its tables also suit `dvbplan build`."""
    return {
        STATIONS: csv_lines([[column.name for column in STATION_COLUMNS]]),
        TESTPOINTS: csv_lines([[column.name for column in TESTPOINT_COLUMNS]]),
        FIELDS: csv_lines([["testpoint", "first station id", "second station id"]]),
        SCENARIO: _BLANK_SCENARIO.encode(),
    }


def templates_zip() -> bytes:
    guide = "\n\n".join(
        f"# {name}\n\n{column_table(columns)}"
        for name, columns in ((STATIONS, STATION_COLUMNS), (TESTPOINTS, TESTPOINT_COLUMNS))
    )
    guide += "\n\n# field_strength.csv\n\ndBµV/m at 1 kW ERP. Empty means no signal.\n"
    guide += (
        "\n# interfering_field.csv\n\nOptional, and laid out the same: the field exceeded for 1 % "
        "of time. What it leaves out is the median.\n"
    )
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (templates() | {"columns.md": guide.encode()}).items():
            archive.writestr(name, content)
    return buffer.getvalue()


def column_table(columns: Sequence[Column]) -> str:
    """A Markdown table of the columns."""
    rows = [
        f"| `{column.name}` | {'yes' if column.required else 'no'} | {_values(column)} "
        f"| {column.meaning} |"
        for column in columns
    ]
    return "\n".join(["| column | required | values | meaning |", "|---|---|---|---|", *rows])


def _values(column: Column) -> str:
    return "text" if column.text else f"{column.least:,.0f} to {column.most:,.0f} {column.unit}"
