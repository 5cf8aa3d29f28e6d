"""A drive test's columns of levels: which they are, their units, and marks for no reading."""

import re
from typing import Literal

import numpy as np

from dvbcore.arrays import Bools, Floats
from dvbcore.errors import InputError, some_of
from dvbcore.io.tables.numbers import column_numbers
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.reader import Table
from dvbcore.io.text import words

Quantity = Literal["field", "voltage", "power", "loss", "unstated"]

# How the two headers begin, in English, Italian, French, German and Spanish.
_STEMS = {
    "predicted": (
        r"\b(pred|previs|prevu|progn|vorherges|vorhersag|calc|berechn|simul|model|forecast|"
        r"expected|planned|stimat|estim)"
    ),
    "measured": (
        r"\b(meas|misur|mesur|gemess|mess(?!age)|medid|medic|observ|osserv|rilev|actual|recorded)"
    ),
}
_IN_DECIBELS = r"\bdb|field|campo|champ|feld|level|livello|niveau|pegel|nivel"
_LINEAR = r"\b[mu]?v m\b"
_LEVEL = rf"{_IN_DECIBELS}|signal|segnale|senal|strength|\brssi?\b|\brx ?(lev|pow)"
_NOT_A_LEVEL = r"\b(mer|ber|snr|cnr|sinr|c n|s n|noise|margin|gain|factor|erp|quality|sea)\b"
_POSITION = r"^(geometry )?(lat|lon|lng|easting|northing|breite|lange)"
# The first that matches a header decides.
_QUANTITIES: dict[Quantity, str] = {
    "loss": r"\b(loss|pathloss|attenua|atenua|perdit|perte|perdida|dampfung)",
    "field": r"db ?uv ?(per )?m\b|\bdbu\b",
    "voltage": r"db ?uv\b",
    "power": r"\bdbm\b",
}
_SAYS_FIELD = r"field|campo|champ|feld"
_LARGEST_LEVEL_DB = 300.0
# What loggers write where they have no reading. Some could be true levels too, so they count only
# where they are this far from the other rows' usual error.
_SENTINELS = (0, 1, 99, 99.9, 99.99, 100, 127, 128, 200, 255)
_SURE_SENTINELS = (999, 999.9, 999.99, 1_000, 9_999, 9_999.9, 32_767, 32_768, 65_535, 99_999)
_SENTINEL_ERROR_DB = 25.0


def is_known_header(header: str) -> bool:
    return any(re.search(stems, words(header)) for stems in (*_STEMS.values(), _POSITION))


def has_header(role: str, table: Table) -> bool:
    return any(re.search(_STEMS[role], words(header)) for header in table.headers)


def level_headers(table: Table) -> list[str]:
    """The columns that look like a received level, whatever their role."""
    return [
        header
        for header in table.headers
        if re.search(_LEVEL, words(header)) and not re.search(_NOT_A_LEVEL, words(header))
    ]


def header_for(role: str, table: Table, taken: str | None, *, is_alone: bool = False) -> str:
    """`role` is "predicted" or "measured". A level that `is_alone` needs no such word."""
    free = [header for header in table.headers if header != taken]
    named = [header for header in free if re.search(_STEMS[role], words(header))]
    exact = [header for header in named if words(header) == role]
    likely = exact or [x for x in named if re.search(_IN_DECIBELS, words(x))]
    if is_alone and not likely:
        levels = level_headers(table)
        likely = [header for header in levels if quantity_of(header) == "field"] or levels
    if len(likely := likely or named) == 1:
        return likely[0]
    raise Question(
        f"{table.name}: which column holds the {role} field strength?",
        role,
        {header: header for header in free},
        mend=f"It has {some_of(table.headers, 8)}. Head the right one “{role}”.",
    )


def quantity_of(header: str) -> Quantity:
    plain = words(header)
    for quantity, pattern in _QUANTITIES.items():
        if re.search(pattern, plain):
            return quantity
    return "field" if re.search(_SAYS_FIELD, plain) else "unstated"


def read_levels(table: Table, header: str) -> Floats:
    """In dB, with NaN for an empty cell. Sentinel values are still there."""
    if re.search(_LINEAR, plain := words(header)) and "db" not in plain:
        raise InputError(f"{table.name}: {header} is not in decibels. Give it in dBµV/m.")
    levels = column_numbers(table, header, "dBµV/m", most=_LARGEST_LEVEL_DB)
    wild = (abs(levels) > _LARGEST_LEVEL_DB) & ~np.isin(abs(levels), _SURE_SENTINELS)
    if wild.any():
        row = wild.argmax()
        raise InputError(
            f"{table.place(table.cells.index[row])}: {header} is {levels[row]:g}, which is no "
            "field strength. Give it in dBµV/m, or leave the cell empty where there is none."
        )
    return levels


def could_be_sentinel(levels: Floats) -> Bools:
    return np.isin(abs(levels), _SENTINELS + _SURE_SENTINELS)


def sentinel_rows(levels: Floats, errors_db: Floats, usual_error_db: float) -> dict[float, Bools]:
    """Each value that stands for no reading, and the rows that have it."""
    found = {}
    for value in np.unique(levels[could_be_sentinel(levels) & ~np.isnan(errors_db)]):
        rows = (levels == value) & ~np.isnan(errors_db)
        is_far = np.median(abs(errors_db[rows] - usual_error_db)) > _SENTINEL_ERROR_DB
        if is_far or abs(value) in _SURE_SENTINELS:
            found[float(value)] = rows
    return found
