"""One table on its way in: the rows still kept, its columns, and what to tell the user."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools, Floats
from dvbcore.errors import InputError, some_of
from dvbcore.io.formats.instance_tables import id_problems, range_faults
from dvbcore.io.importing.guessing import existing_header, guess_columns
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.vocabulary import FIELDS
from dvbcore.io.tables.layout import MISSING
from dvbcore.io.tables.numbers import read_numbers
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.reader import Table, left_out, read_table
from dvbcore.io.tables.units import unit_in_header
from dvbcore.io.text import tidy
from dvbcore.model.columns import Column

_FAULTS_SHOWN = 5
_LONGEST_RUN, _MOST_UNUSED_NAMED = 12, 500


class Source(NamedTuple):
    """A file's name, for messages, and its content."""

    name: str
    data: bytes


def open_table(
    source: Source, role: str, reading: Reading, ids: frozenset[str] = frozenset()
) -> Table:
    """The whole table. `ids` are any further headers to be expected."""
    stated = set(reading.columns.values()) | ids

    @cache
    def recognise(header: str) -> bool:
        if header in stated:
            return True
        could_be = len(header) < 80 and any(map(str.isalpha, header))
        return could_be and any(field.rank(header) is not None for field in FIELDS[role])

    return read_table(
        source.data,
        source.name,
        recognise=recognise,
        sheet=reading.sheet,
        encoding=reading.encoding,
        decimal=reading.decimal,
        has_header=reading.header or ("yes" if role == "predictions" else "perhaps"),
    )


class TableImport:
    """Faults are gathered by row, so that all are reported together or all skipped."""

    def __init__(self, table: Table, role: str, reading: Reading) -> None:
        self.reading = reading
        self.labels = {field.name: field.label for field in FIELDS[role]}
        self.columns, self.ties, by_values = guess_columns(table, FIELDS[role], reading)
        self.table = filtered(table, reading.filters)
        self.notes = list(table.notes)
        # Headers that are read beside those of `columns`, such as a latitude's minutes.
        self.also_used = {
            existing_header(table, name) for name in reading.filters if reading.filters[name]
        }
        if by_values and table.has_header:
            found = ", ".join(f"{name} = {self.columns[name]!r}" for name in by_values)
            self.note(f"some columns were told by their values, and not their headers: {found}.")
        self.faults: dict[int, str] = {}
        self.kept = np.ones(len(self.table.cells), dtype=bool)

    def note(self, text: str) -> None:
        if (line := f"{self.table.name}: {text}") not in self.notes:
            self.notes.append(line)

    def rows(self, chosen: Bools) -> str:
        """Some rows, named for a message."""
        numbers = [str(row) for row in self.table.cells.index[chosen]]
        return f"{'row' if len(numbers) == 1 else 'rows'} {some_of(numbers, 8)}"

    def is_ambiguous(self, field: str) -> bool:
        """Whether several columns could be this field, and none has been chosen."""
        return field in self.ties

    def header(self, field: str) -> str:
        """The header of a field that must be there."""
        if field in self.columns:
            return self.columns[field]
        label = self.labels[field]
        label = label[0].lower() + label[1:]
        lead = "several columns could be" if field in self.ties else "no column is clearly"
        rivals = self.ties.get(field, self.table.headers)
        bare = field == "max_erp_kw" and field not in self.ties and not self.reading.erp_unit
        unit = " Unless it states a unit or is in kW, give its unit too." if bare else ""
        raise Question(
            f"{self.table.name}: {lead} the {label}. Which is it?{unit}",
            f"column:{field}",
            {header: header for header in rivals},
        )

    def text(self, field: str) -> pd.Series:
        """A field's cells, with a mark for no value made empty; all empty if there is no column."""
        if field not in self.columns:
            return pd.Series("", self.table.cells.index, dtype=str)
        cells = self.table.cells[self.columns[field]]
        return cells.where(~cells.str.casefold().isin(MISSING), "")

    def numbers(self, column: Column) -> Floats:
        """A column of the model, in its unit and range; NaN throughout if the table has none."""
        if column.name not in self.columns:
            return np.full(len(self.kept), np.nan)
        header = self.columns[column.name]
        values, faults = read_numbers(self.table, header, column.unit, most=column.most)
        self.faults |= range_faults(self.table, header, values, column) | faults
        unit = unit_in_header(header, column.unit)
        if column.unit in ("m", "µs") and not unit and np.isfinite(values).any():
            self.note(f"{header!r} names no unit, so bare numbers were taken as {column.unit}.")
        return values

    def skip(self, chosen: Bools, reason: str) -> None:
        """Leave out some rows, saying which. A row at fault stays, to be reported."""
        chosen = chosen & self.kept & ~self.table.cells.index.isin(self.faults)
        self.notes += left_out(self.table, list(self.table.cells.index[chosen]), reason)
        self.kept &= ~chosen

    def resolve_faults(self) -> None:
        """Ask about the rows that cannot be read, or leave them out if the user has said so."""
        rows = self.table.cells.index
        wrong = rows.isin(self.faults) & self.kept
        problems = [self.faults[row] for row in rows[wrong][:_FAULTS_SHOWN]]
        self.faults = {}
        if problems and (wrong == self.kept).all():
            raise InputError(*problems)
        if problems and self.reading.bad_rows != "skip":
            raise Question(
                "\n".join([*problems, f"Mend {self.rows(wrong)}, or go on without?"]),
                "bad_rows",
                {"skip": "Leave out what cannot be read"},
            )
        self.skip(wrong, "unreadable")
        if not self.kept.any():
            raise InputError(*self.notes, f"{self.table.name}: no row is left. Check the columns.")

    def labelled(self, prefix: str, values: Mapping[str, np.ndarray]) -> pd.DataFrame:
        """The rows kept, with ids and names, indexed by their row in the file."""
        table = self.table.keep(self.kept)
        frame = pd.DataFrame(
            {name: each[self.kept] for name, each in values.items()}, table.cells.index
        )
        frame.insert(0, "id", self._ids(table, prefix))
        frame.insert(1, "name", table.cells[self.columns["name"]] if "name" in self.columns else "")
        return frame

    def summary(self) -> str:
        """Which column was taken for what."""
        pairs = [f"{name} = {self.columns[name]!r}" for name in self.labels if name in self.columns]
        count = np.count_nonzero(self.kept)
        rows = "1 row" if count == 1 else f"{count:,} rows"
        return f"{self.table.name}: {rows}, with {', '.join(pairs)}."

    def note_unused(self) -> None:
        """Name each column that holds something and was not read."""
        used, cells = {*self.columns.values(), *self.also_used}, self.table.cells
        unused = [h for h in self.table.headers if h not in used and (cells[h] != "").any()]
        # A long run such as Label1, Label2, ... is named by its ends.
        runs: dict[str, list[str]] = {}
        for header in unused:
            runs.setdefault(re.sub(r"\d+", "#", header), []).append(header)
        names = [
            f"{run[0]!r} to {run[-1]!r}" if len(run) > _LONGEST_RUN else ", ".join(map(repr, run))
            for run in runs.values()
        ]
        if names:
            lead = "this column was" if len(unused) == 1 else "these columns were"
            self.note(f"{lead} not used: {some_of(names, _MOST_UNUSED_NAMED)}.")

    def _ids(self, table: Table, prefix: str) -> list[str]:
        if header := self.columns.get("id"):
            ids = table.cells[header]
            if not (problems := list(id_problems(table, header))):
                return list(ids)
            if "id" in self.reading.columns and (ids != "").any():
                raise InputError(*problems)
            if (ids != "").any() and header.casefold() == "id":
                raise Question(
                    "\n".join([*problems[:_FAULTS_SHOWN], "Mend them, or number the rows afresh?"]),
                    "column:id",
                    {"": "Number the rows afresh"},
                )
            self.note(f"{header!r} has gaps or repeats, so the rows were given new ids.")
            del self.columns["id"]
        return _new_ids(prefix, len(table.cells))


def joined_tables(
    tables: Sequence[tuple[pd.DataFrame, bool]], prefix: str
) -> tuple[pd.DataFrame, list[str]]:
    """Tables one after another, each with whether its ids are its own, and any notes."""
    joined = pd.concat([table for table, _ in tables], ignore_index=True)
    joined = joined.fillna(dict.fromkeys(joined.select_dtypes(exclude="number"), ""))
    sizes = [len(table) for table, _ in tables]
    is_own = np.repeat([own for _, own in tables], sizes)
    ids = joined["id"].where(is_own, pd.Series(_new_ids(prefix, len(joined))))
    numbers = pd.Series(np.repeat(np.arange(1, len(tables) + 1), sizes)).astype(str)
    again = ids.duplicated()
    note = (
        f"Ids that an earlier file has too ({some_of(list(ids[again]))}) were given their file's "
        "number, as in 7-2. If they are the same places, give each once."
    )
    return joined.assign(id=ids.where(~again, ids + "-" + numbers)), [note] if again.any() else []


def _new_ids(prefix: str, count: int) -> list[str]:
    return [f"{prefix}{number:0{max(3, len(str(count)))}}" for number in range(1, count + 1)]


def filtered(table: Table, filters: Mapping[str, tuple[str, ...]]) -> Table:
    """The rows that have one of the wanted values in every filtered column, in any letter case."""
    for name, wanted in filters.items():
        if not wanted:
            continue
        header = existing_header(table, name)
        cells = table.cells[header]
        present = {value.casefold() for value in cells.unique()}
        folded = {tidy(value).casefold(): value for value in wanted}
        if absent := [value for key, value in folded.items() if key not in present]:
            raise InputError(
                f"{table.name}: no row has {absent[0]!r} under {header!r}. Choose from "
                f"{some_of(sorted(cells.unique()), 30)}."
            )
        table = table.keep(cells.map(str.casefold).isin(folded).to_numpy())
    return table
