"""The flags of `dvbplan build` that say how to read a table, and how to answer its questions."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from dvbcore.errors import InputError, some_of
from dvbcore.io.tables.questions import Question

_PANEL = "Reading a table (write population: or stations2: before a value to mean that table)"


def per_table(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=_PANEL, show_default=False)


Many = list[str] | None
Column = Annotated[Many, per_table("FIELD=HEADER", "Correct a guess; no HEADER means none.")]
Filter = Annotated[Many, per_table("HEADER=VALUE", "Keep only these rows. Repeat for more values.")]
Crs = Annotated[Many, per_table("CODE", "The EPSG code of projected coordinates.")]
Sheet = Annotated[Many, per_table("NAME", "The sheet of a workbook, or the layer of a GIS file.")]
Encoding = Annotated[Many, per_table("NAME", "The text's encoding, such as cp1250.")]
Decimal = Annotated[Many, per_table("point|comma", "The decimal mark.")]
Swap = Annotated[Many, per_table("yes|no", "Whether latitude and longitude are swapped.")]
Hemisphere = Annotated[
    Many, per_table("SIDE", "For positions with no sign: west, south, south-west or as-written.")
]
Heights = Annotated[
    Many,
    per_table("KIND", "The antenna heights are: above-ground, above-sea, ground, feet or omit."),
]
Header = Annotated[Many, per_table("yes|no", "Whether the table has a header.")]
LetterO = Annotated[Many, per_table("east|west", "What O means after a longitude.")]
BadRows = Annotated[Many, per_table("skip", "Leave out rows that cannot be read.")]
ErpUnit = Annotated[Many, per_table("kW|W|dBW|dBm", "The unit of ERP, where the file names none.")]
Pattern = Annotated[
    Many, per_table("KIND", "By azimuth: attenuation, gain, relative-field, erp or ignore.")
]
PatternFrom = Annotated[Many, per_table("HEADER", "The first column of the pattern to use.")]
Values = Annotated[Many, per_table("KIND", "Predictions: field, field-at-max-erp, loss or linear.")]


def readings(files: Mapping[str, Sequence[Path]], flags: Mapping[str, Many]) -> dict[str, Any]:
    """A `Reading` for each table, by its `file_key`, from flags named as a reading's keys are."""
    from dvbcore.io.importing.recipe import TABLES, Reading, file_key

    paths = {
        file_key(role, number): path for role in files for number, path in enumerate(files[role], 1)
    }
    found: dict[str, dict[str, Any]] = {key: {"columns": {}, "filters": {}} for key in paths}
    entries = []
    for flag, given in flags.items():
        for entry in given or ():
            prefix, _, value = entry.partition(":")
            if _role(prefix) not in TABLES:
                prefix, value = "", entry
            elif not any(prefix in (key, _role(key)) for key in paths):
                raise InputError(
                    f"--{flag.replace('_', '-')} {entry}: there is no {prefix} table. Give one."
                )
            entries.append((flag, prefix, value))
    # Headers can be looked for only once the sheet is known, and one file's own answer comes last.
    entries.sort(key=lambda each: (each[0] in ("column", "filter"), len(each[1])))
    for flag, prefix, value in entries:
        keys = [key for key in paths if (prefix or _usual_table(flag)) in (key, _role(key))]
        if flag == "crs" and not prefix:
            keys = [key for key in paths if _role(key) != "predictions"]
        if flag == "column":
            field, header = _pair(flag, value)
            keys = keys if prefix else _with_field(field, list(paths))
            for key in _with_header(header, keys, paths, found):
                found[key]["columns"][field] = header
                found[key]["unitless_is_kw"] = "max_erp_kw" in found[key]["columns"]
        elif flag == "filter":
            header, wanted = _pair(flag, value)
            for key in _with_header(header, keys, paths, found):
                found[key]["filters"].setdefault(header, []).append(wanted)
        else:
            for key in keys:
                found[key][flag] = value
    return {key: Reading(**values) for key, values in found.items()}


def with_flag(question: Question) -> InputError:
    """A question, with the flags that would answer it."""
    key, _, field = question.key.partition(":")
    flag = f"--{key.replace('_', '-')}"
    lead = "" if question.role in ("", _usual_table(key)) else f"{question.role}:"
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


def distinct(paths: Iterable[Path] | None) -> list[Path]:
    """Each file once, however often it was named."""
    return list({path.resolve(): path for path in paths or ()}.values())


def _usual_table(key: str) -> str:
    return "predictions" if key == "values" else "stations"


def _pair(key: str, entry: str) -> tuple[str, str]:
    name, sign, value = entry.partition("=")
    if not sign:
        form = "FIELD=HEADER" if key == "column" else "HEADER=VALUE"
        raise InputError(f"--{key} {entry}: there is no = sign. Write it as {form}.")
    return name.strip(), value.strip()


def _role(key: str) -> str:
    return key.rstrip("0123456789")


def _with_field(field: str, keys: list[str]) -> list[str]:
    from dvbcore.io.importing.vocabulary import FIELDS

    having = [key for key in keys if any(each.name == field for each in FIELDS[_role(key)])]
    return having or keys[:1]


def _with_header(
    header: str, keys: list[str], paths: Mapping[str, Path], found: Mapping[str, dict[str, Any]]
) -> list[str]:
    """Those of these tables that have the header, or else those of the first role."""
    from dvbcore.io.importing.guessing import header_for
    from dvbcore.io.importing.recipe import Reading
    from dvbcore.io.importing.table_import import Source, open_table
    from dvbcore.io.text import read_file

    def has_header(key: str) -> bool:
        source = Source(paths[key].name, read_file(paths[key]))
        reading = Reading(**found[key]).answered("column:", header)
        return header_for(open_table(source, _role(key), reading), header) is not None

    first = [key for key in keys if _role(key) == _role(keys[0])]
    if len(keys) > 1 and header and not header.startswith("#"):
        return list(filter(has_header, keys)) or first
    return first
