"""The flags of `dvbplan build` that say how to read a table, and how to answer its questions."""

import shlex
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from dvbcore.errors import InputError, some_of
from dvbcore.io.tables.questions import Question

_PANEL = "Reading a table (write population: or predictions: before a value to mean that table)"


def per_table(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=_PANEL, show_default=False)


Many = list[str] | None
Column = Annotated[Many, per_table("FIELD=HEADER", "Correct a guess; no HEADER means none.")]
Filter = Annotated[Many, per_table("HEADER=VALUE", "Keep only these rows. Repeat for more values.")]
Crs = Annotated[Many, per_table("CODE", "The EPSG code of projected coordinates.")]
Sheet = Annotated[Many, per_table("NAME", "The sheet of a workbook.")]
Encoding = Annotated[Many, per_table("NAME", "The text's encoding, such as cp1250.")]
Decimal = Annotated[Many, per_table("point|comma", "The decimal mark.")]
Swap = Annotated[Many, per_table("yes|no", "Whether latitude and longitude are swapped.")]
LetterO = Annotated[Many, per_table("east|west", "What O means after a longitude.")]
BadRows = Annotated[Many, per_table("skip", "Leave out rows that cannot be read.")]
ErpUnit = Annotated[Many, per_table("kW|W|dBW|dBm", "The unit of ERP, where the file names none.")]
Pattern = Annotated[
    Many, per_table("KIND", "By azimuth: attenuation, gain, relative-field, erp or ignore.")
]
PatternFrom = Annotated[Many, per_table("HEADER", "The first column of the pattern to use.")]
Values = Annotated[Many, per_table("KIND", "Predictions: field, field-at-max-erp, loss or linear.")]


def readings(files: Mapping[str, Path], flags: Mapping[str, Many]) -> dict[str, Any]:
    """A `Reading` for each table in `files`, from flags named as its keys are."""
    from dvbcore.io.importing.recipe import TABLES, Reading

    found: dict[str, dict[str, Any]] = {role: {"columns": {}, "filters": {}} for role in TABLES}
    loose: list[tuple[str, str]] = []
    for key, entries in flags.items():
        for entry in entries or ():
            role, _, value = entry.partition(":")
            if role not in TABLES:
                role, value = "", entry
            elif role not in files:
                raise InputError(
                    f"--{key.replace('_', '-')} {entry}: there is no {role} table. Give one."
                )
            if key == "column" and not role:
                loose.append(_pair(key, value))
            else:
                _put(found, role, key, value)
    for field, header in loose:
        for role in _tables_with(field, header, files, found):
            found[role]["columns"][field] = header
    found["stations"]["unitless_is_kw"] = "max_erp_kw" in found["stations"]["columns"]
    return {role: Reading(**values) for role, values in found.items()}


def with_flag(question: Question) -> InputError:
    """A question, with the flags that would answer it."""
    key, _, field = question.key.partition(":")
    flag = f"--{key.replace('_', '-')}"
    lead = "" if question.role == _usual_table(key) else f"{question.role}:"
    lead += f"{field}=" if field else ""
    if not question.choices:
        return InputError(f"{question.text} Answer with {flag} {lead}CODE.")
    if len(question.choices) > 8:
        choices = some_of(list(question.choices), 40)
        return InputError(f"{question.text} Answer with {flag} {lead}HEADER, from: {choices}.")
    lines = [
        f"  {flag} {shlex.quote(lead + answer)}" + ("" if answer == words else f"    ({words})")
        for answer, words in question.choices.items()
    ]
    return InputError("\n".join([f"{question.text} Answer with:", *lines]))


def check_spares_inputs(out: Path, inputs: Iterable[Path]) -> None:
    """A list called stations.csv must not be replaced by the instance's own."""
    from dvbcore.io.formats.instances import FILE_NAMES

    written = {(out / name).resolve() for name in FILE_NAMES}
    for path in inputs:
        if path.resolve() in written:
            raise InputError(f"--out {out} would overwrite {path}. Choose another folder.")


def _usual_table(key: str) -> str:
    return "predictions" if key == "values" else "stations"


def _pair(key: str, entry: str) -> tuple[str, str]:
    name, sign, value = entry.partition("=")
    if not sign:
        form = "FIELD=HEADER" if key == "column" else "HEADER=VALUE"
        raise InputError(f"--{key} {entry}: there is no = sign. Write it as {form}.")
    return name.strip(), value.strip()


def _put(found: dict[str, dict[str, Any]], role: str, key: str, value: str) -> None:
    reading = found[role or _usual_table(key)]
    if key == "column":
        reading["columns"].update([_pair(key, value)])
    elif key == "filter":
        header, wanted = _pair(key, value)
        reading["filters"].setdefault(header, []).append(wanted)
    else:
        reading[key] = value
        if key == "crs" and not role:
            found["population"].setdefault(key, value)


def _tables_with(
    field: str, header: str, files: Mapping[str, Path], found: Mapping[str, dict[str, Any]]
) -> list[str]:
    """A plain --column goes to each table that has both the field and the header."""
    from dvbcore.io.importing.guessing import header_for
    from dvbcore.io.importing.recipe import Reading
    from dvbcore.io.importing.table_import import Source, open_table
    from dvbcore.io.importing.vocabulary import FIELDS
    from dvbcore.io.text import read_file

    def has_header(role: str) -> bool:
        source = Source(files[role].name, read_file(files[role]))
        reading = Reading(**found[role]).answered(f"column:{field}", header)
        return header_for(open_table(source, role, reading), header) is not None

    roles = [role for role in files if any(each.name == field for each in FIELDS[role])]
    if len(roles) > 1 and header and not header.startswith("#"):
        return list(filter(has_header, roles)) or roles[:1]
    return roles[:1] or ["stations"]
