"""Units as people write them, in a header or beside a number."""

import re
import unicodedata
from collections.abc import Callable

import numpy as np

from dvbcore.arrays import Floats

Conversion = Callable[[Floats], Floats]


def _same(values: Floats) -> Floats:
    return values


# For each unit that we keep values in, the others that convert to it.
CONVERSIONS: dict[str, dict[str, Conversion]] = {
    "kW": {
        "kW": _same,
        "W": lambda watts: watts / 1e3,
        "dBW": lambda level: 10 ** (level / 10 - 3),
        "dBm": lambda level: 10 ** (level / 10 - 6),
        "dBkW": lambda level: 10 ** (level / 10),
        "MW": lambda megawatts: megawatts * 1e3,
        "mW": lambda milliwatts: milliwatts / 1e6,
    },
    "m": {"m": _same, "ft": lambda feet: feet * 0.3048, "km": lambda km: km * 1e3},
    "µs": {"µs": _same, "ms": lambda ms: ms * 1e3, "ns": lambda ns: ns / 1e3},
    "MHz": {"MHz": _same, "kHz": lambda khz: khz / 1e3, "GHz": lambda ghz: ghz * 1e3},
    "dBµV/m": {"dBµV/m": _same, "dB": _same},
    "dB": {"dB": _same},
    "degrees": {"degrees": _same},
    "people": {"people": _same, "thousands": lambda thousands: thousands * 1e3},
}
_SPELLINGS = {
    "kW": "kw kilowatt kilowatts",
    "W": "w watt watts vatios",
    "dBW": "dbw",
    "dBm": "dbm dbmw",
    "dBkW": "dbk dbkw",
    "m": "m metre metres meter meters metri metros mts",
    "ft": "ft feet foot pies pieds",
    "km": "km",
    "µs": "us usec microsecond microseconds microsecondi microsecondes microsegundos mikrosekunden",
    "ms": "ms msec milliseconds",
    "ns": "ns nanoseconds",
    "MHz": "mhz",
    "kHz": "khz",
    "GHz": "ghz",
    "dBµV/m": "dbuvm dbuv dbu",
    "dB": "db",
    "degrees": "° deg degrees",
    "people": "people persons inhabitants ab abitanti hab habitants habitantes einwohner",
    "thousands": "thousands 000s migliaia milliers tausend tsd miles",
}
_UNIT_OF = {word: unit for unit, spellings in _SPELLINGS.items() for word in spellings.split()}


def unit_named(text: str, kept_as: str) -> str | None:
    """The unit that `text` spells, if it is one that converts to `kept_as`."""
    bare = re.sub(r"[\s()\[\]/.]", "", unicodedata.normalize("NFKC", text))
    # Only their case tells megawatts from milliwatts.
    unit = bare if bare in ("MW", "mW") else _UNIT_OF.get(bare.casefold().replace("μ", "u"))
    return unit if unit in CONVERSIONS.get(kept_as, {}) else None


def unit_in_header(header: str, kept_as: str) -> str | None:
    """The last unit in a header such as `ERP (dBW)`, `erp_kw` or `ErpKW`."""
    # A program that splits names into words makes `k W` of kW, and `d BW` of dBW.
    joined = re.sub(r"(?i)(?<![a-z])(k|d)[\s_](?=(w|b[\s_]?(k?w|m)?)(?![a-z]))", r"\1", header)
    joined = re.sub(r"(?i)db[\s_(]+(?=(k?w|m)\b)", "dB", joined)
    parts = re.findall(r"[^\W_]+", re.sub(r"(?i)(erp|power|height|delay)", r"\1 ", joined))
    return next((unit for part in reversed(parts) if (unit := unit_named(part, kept_as))), None)


def convert(values: Floats, unit: str, kept_as: str) -> Floats:
    with np.errstate(over="ignore"):
        return CONVERSIONS[kept_as][unit](values)
