"""Read a drive test: a predicted and a measured field strength on each row."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.capacity import Capacity
from dvbcore.errors import InputError, some_of
from dvbcore.io.tables.numbers import column_numbers
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.reader import Table, left_out, read_table
from dvbcore.io.text import read_file, words
from dvbcore.samples import sample_folder

SAMPLE_NAME = "drive-test-synthetic.csv"
_ROWS = Capacity(1_000_000, "measurements", "Keep one row in every few.")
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
_FIELD = r"dbuv|field|campo|champ|feld"
_LINEAR = r"\b[mu]?v m\b"
_LOSS = r"\b(loss|pathloss|attenua|atenua|perdit|perte|perdida|dampfung)"
_LARGEST_LEVEL_DB, _LARGEST_BIAS_DB = 300.0, 40.0


@dataclass(frozen=True, eq=False)
class DriveTest:
    """Errors are measured less predicted, in dB, in the file's order. `notes` are for the user."""

    name: str
    errors_db: Floats
    notes: tuple[str, ...] = ()


def sample_drive_test() -> Path:
    return sample_folder() / SAMPLE_NAME


def load_drive_test(path: str | Path) -> DriveTest:
    return read_drive_test(read_file(path), Path(path).name)


def read_drive_test(data: bytes, name: str, answers: Mapping[str, str] | None = None) -> DriveTest:
    """`answers` holds the answer to each `Question` that an earlier try raised, by its key."""
    answers = answers or {}
    table = read_table(data, name, recognise=_is_known, decimal=answers.get("decimal"), limit=_ROWS)
    first = answers.get("predicted") or _header_for("predicted", table, None)
    second = answers.get("measured") or _header_for("measured", table, first)
    losses = [header for header in (first, second) if re.search(_LOSS, words(header))]
    if len(losses) == 1 and any(re.search(_FIELD, words(x)) for x in {first, second} - {*losses}):
        raise InputError(f"{name}: {losses[0]} is a loss, beside a field. Give both in dBµV/m.")
    errors = _levels(table, second) - _levels(table, first)
    empty = np.isnan(errors)
    if empty.all():
        raise InputError(f"{name}: no row has both {first} and {second}. Fill them in.")
    notes = [f"{name}: the errors are {second} less {first}.", *table.notes]
    notes += left_out(table, table.cells.index[empty].tolist(), "a level is missing")
    errors = errors[~empty]
    if abs(bias := np.median(errors)) > _LARGEST_BIAS_DB:
        raise InputError(
            f"{name}: {first} and {second} differ by {abs(bias):.0f} dB. Give both in dBµV/m."
        )
    if losses:
        notes[0] = f"{name}: these are losses, so the errors are {first} less {second}."
        errors = -errors
    return DriveTest(name, errors.round(6), tuple(notes))


def _is_known(header: str) -> bool:
    return any(re.search(stems, words(header)) for stems in _STEMS.values())


def _header_for(role: str, table: Table, taken: str | None) -> str:
    free = [header for header in table.headers if header != taken]
    named = [header for header in free if re.search(_STEMS[role], words(header))]
    exact = [header for header in named if words(header) == role]
    likely = exact or [x for x in named if re.search(_IN_DECIBELS, words(x))] or named
    if len(likely) == 1:
        return likely[0]
    raise Question(
        f"{table.name}: which column holds the {role} field strength?",
        role,
        {header: header for header in free},
        mend=f"It has {some_of(table.headers, 8)}. Head the right one “{role}”.",
    )


def _levels(table: Table, header: str) -> Floats:
    if re.search(_LINEAR, plain := words(header)) and "db" not in plain:
        raise InputError(f"{table.name}: {header} is not in decibels. Give it in dBµV/m.")
    levels = column_numbers(table, header, "dBµV/m", most=_LARGEST_LEVEL_DB)
    if (wild := np.flatnonzero(np.abs(levels) > _LARGEST_LEVEL_DB)).size:
        raise InputError(
            f"{table.place(table.cells.index[wild[0]])}: {header} is {levels[wild[0]]:g}, which is "
            "no field strength. Give it in dBµV/m, or leave the cell empty where there is none."
        )
    return levels
