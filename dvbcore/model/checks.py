"""Checks on an instance's tables. All problems are reported together."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.model.columns import Column

FIELD_RANGE_DBUVM = (-1000.0, 250.0)
_MOST_PER_CHECK = 20


def checked_table(table: pd.DataFrame, columns: Sequence[Column], what: str) -> pd.DataFrame:
    """A copy with every column present and typed. Columns that we do not know are kept, last."""
    if missing := [c.name for c in columns if c.required and c.name not in table]:
        raise InputError(*(f"{what}: there is no column {name!r}. Add it." for name in missing))
    if table.empty:
        raise InputError(f"{what}: there are no rows. Add at least one.")
    given = table.reset_index(drop=True)
    columns = [column for column in columns if column.name in given or not column.only_if_given]
    names = [column.name for column in columns]
    typed = given.reindex(columns=[*names, *(name for name in given if name not in names)])
    for column in columns:
        if column.text:
            cells = typed[column.name].astype(object)
            typed[column.name] = cells.where(cells.notna(), "").astype(str)
    problems = list(_id_problems(typed["id"]))
    for column in columns:
        if not column.text:
            numbers = pd.to_numeric(typed[column.name], errors="coerce").astype(float)
            problems += _number_problems(typed, numbers, column)
            typed[column.name] = numbers.fillna(column.default)
    if problems:
        raise InputError(*problems).within(what)
    return typed


def _id_problems(ids: pd.Series) -> Iterator[str]:
    for row in np.flatnonzero(ids.str.strip() == "")[:_MOST_PER_CHECK]:
        yield f"entry {row + 1} has no id. Give it one."
    for name in ids[ids.duplicated() & (ids != "")].unique()[:_MOST_PER_CHECK]:
        yield f"the id {name!r} is used more than once. Make each id unique."


def _number_problems(table: pd.DataFrame, numbers: pd.Series, column: Column) -> Iterator[str]:
    cells = table[column.name]
    empty = cells.isna()
    wrong = ~numbers.between(column.least, column.most) & (column.required | ~empty)
    for row in np.flatnonzero(wrong)[:_MOST_PER_CHECK]:
        found = "empty" if empty.iloc[row] else f"{cells.iloc[row]}"
        yield (
            f"{column.name} of {table['id'].iloc[row]!r} is {found}. Give a number from "
            f"{column.least:,.0f} to {column.most:,.0f} ({column.unit})."
        )


def check_field(
    field: Floats,
    stations: pd.DataFrame,
    testpoints: pd.DataFrame,
    what: str = "field strength",
    empty_means: str = "no signal",
) -> None:
    if field.shape != (len(testpoints), len(stations)):
        raise InputError(
            f"{what}: the table is {' × '.join(map(str, field.shape))}. Give a row for "
            f"each of {len(testpoints)} testpoints and a column for each of "
            f"{len(stations)} stations."
        )
    least, most = FIELD_RANGE_DBUVM
    wrong = (field < least) | (field > most)
    if wrong.any():
        t, s = np.unravel_index(wrong.argmax(), wrong.shape)
        raise InputError(
            f"{what}: station {stations['id'].iloc[s]!r} at testpoint "
            f"{testpoints['id'].iloc[t]!r} is {field[t, s]:g}. Give dBµV/m at 1 kW, from "
            f"{least:g} to {most:g}, or leave it empty for {empty_means}."
        )
