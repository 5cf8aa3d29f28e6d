"""A build's files: uploads that outlive a reload, and how each table is read."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, TypeVar

import streamlit as st

from dvbcore import capacity
from dvbcore.errors import InputError, some_of
from dvbcore.io.importing import erp, heights, hemispheres, patterns, predictions
from dvbcore.io.importing.azimuths import azimuth_columns
from dvbcore.io.importing.guessing import Guess, guess_columns
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.table_import import Source, filtered, open_table
from dvbcore.io.importing.vocabulary import FIELDS
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.reader import Table
from dvbcore.io.text import CODE_PAGES
from dvbcore.workspace.views import KeptUpload
from ui.network import form_boxes
from ui.state import uploads
from ui.widgets import errors, show_error
from ui.widgets.words import plain

Value = TypeVar("Value")

_PREVIEW_ROWS, _PREVIEW_COLUMNS, _MOST_OPTIONS = 200, 60, 5_000
_MOST_LISTED = 4
_USUAL_FIELDS = (
    "id",
    "name",
    "lat",
    "lon",
    "max_erp_kw",
    "antenna_height_m",
    "site_height_m",
    "channel",
)
_OPEN = "\u2060"  # the option for "not said": no header is this invisible sign


@dataclass(eq=False)
class Upload:
    """A file, with what the user has said about it."""

    role: str
    source: Source
    reading: Reading = field(default_factory=Reading)
    _memory: dict[str, tuple[object, Any]] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """What the keys of its widgets begin with."""
        return f"build {self.role} {self.source.name}"

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.source.data).hexdigest()

    @property
    def kept(self) -> uploads.Kept:
        reading = self.reading.model_dump(mode="json", exclude_defaults=True)
        return KeptUpload(
            name=self.source.name, digest=self.digest, reading=reading
        ), self.source.data

    def remember(self, name: str, key: object, work: Callable[[], Value]) -> Value:
        """`work` is done again only when `key` changes."""
        if name not in self._memory or self._memory[name][0] != key:
            self._memory[name] = key, work()
        return self._memory[name][1]

    def table(self, opener: Callable[[Reading], Table], also: object = None) -> Table:
        key = (
            self.reading.sheet,
            self.reading.encoding,
            self.reading.header,
            self.reading.decimal,
            also,
        )
        return self.remember("table", key, lambda: opener(self.reading))


def uploaded(role: str) -> list[Upload]:
    if f"build {role}" not in st.session_state:
        st.session_state[f"build {role}"] = [
            Upload(role, Source(kept.name, data), Reading(**kept.reading))
            for kept, data in uploads.kept(role)
        ]
    return list(st.session_state[f"build {role}"])


def hand_in(role: str, source: Source) -> None:
    """Add a file to its role. It takes the place of any with the same name."""
    others = [file for file in uploaded(role) if file.source.name != source.name]
    st.session_state[f"build {role}"] = [*others, Upload(role, source)]


def upload(role: str, label: str, suffixes: Sequence[str], help: str) -> list[Upload]:
    """A box for any number of files, and those that it took, each with a button to remove it."""
    files, taken = uploaded(role), st.session_state.get(f"build {role} taken", 0)
    # A new key empties the box, so that its files are held only once.
    box = f"build {role} box {taken}"

    def take() -> None:
        for file in st.session_state[box]:
            hand_in(role, Source(file.name, file.getvalue()))
        st.session_state[f"build {role} taken"] = taken + 1

    def remove(unwanted: list[Upload]) -> None:
        st.session_state[f"build {role}"] = [file for file in files if file not in unwanted]

    def offer() -> None:
        most_mb = capacity.UPLOAD_BYTES.most // 10**6
        st.file_uploader(
            label, suffixes, True, key=box, on_change=take, help=help, max_upload_size=most_mb
        )

    try:
        uploads.keep(role, [file.kept for file in files])
    except InputError as error:
        st.warning(f"A reload would lose these files. {plain(error)}", icon=":material/warning:")
    if not files:
        offer()
    groups = [[file] for file in files] if len(files) <= _MOST_LISTED else [files]
    for group in groups:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            names = some_of([file.source.name for file in group], 3)
            st.markdown(f":material/draft: **{plain(names)}**", width="stretch")
            key = f"{group[0].key} remove"
            st.button("Remove", key=key, on_click=remove, args=(group,), type="tertiary")
            if group is groups[-1]:
                with st.popover("Add more", type="tertiary", key=f"{box} more"):
                    offer()
    return files


def attempt(file: Upload, work: Callable[[], Value]) -> Value | None:
    """The result, or else the question or the fault that stands in its way, shown here."""
    try:
        return work()
    except Question as question:
        lines = [plain(_without(file.source.name, line)) for line in question.text.splitlines()]
        st.warning("  \n".join(lines), icon=":material/help:")
        key = f"{file.key} answer {question.key}"
        answer = partial(_take_answer, file, question.key, key)
        if question.choices:
            st.session_state[key] = None
            options = question.choices
            st.selectbox(
                "Your answer", options, None, options.__getitem__, key=key, on_change=answer
            )
        else:
            st.text_input("Your answer", key=key, on_change=answer, placeholder="EPSG:27700")
    except InputError as error:
        show_error(error)
    return None


def read(
    file: Upload, reader: Callable[[Table, Reading], Value], also: object = None
) -> tuple[Table | None, Value | None]:
    """The table and what is read from it, if clear. It is read again when `also` changes."""
    opener = partial(open_table, file.source, file.role)
    table = attempt(file, lambda: file.table(opener))
    if table is None:
        return None, None
    work = partial(reader, table, file.reading)
    return table, attempt(file, lambda: file.remember("read", (file.reading, also), work))


def each_in_a_tab(files: Sequence[Upload]) -> Iterator[Upload]:
    """The files one after another, each within a tab of its own if there are several."""
    names = [plain(file.source.name) for file in files]
    for file, place in zip(
        files, st.tabs(names) if len(files) > 1 else [st.container()], strict=False
    ):
        with place:
            yield file


def grid_projection(key: str) -> dict[str, str]:
    """The recipe's `raster_crs`, if the user gives one."""
    help_text = "Only for grids that state none, and have no .prj file."
    code = form_boxes.text(
        "Projection of the grid", key, placeholder="Such as EPSG:27700", help=help_text
    )
    return {"raster_crs": code.strip()} if code.strip() else {}


def notes(lines: Sequence[str], name: str = "") -> None:
    """What was assumed or left out, without the file's name before each."""
    if lines:
        st.caption("\n".join(f"- {plain(_without(name, line))}" for line in lines))


def corrections(file: Upload, table: Table | None) -> None:
    """The guess, the filters and the finer settings, as tabs."""
    columns, rows, more = st.tabs(["Columns", "Rows to keep", "More settings"])
    if table is not None:
        with columns, errors():
            _columns(file, table)
        with rows:
            _filters(file, table)
    with more:
        _settings(file, table)


def preview(file: Upload, table: Table) -> None:
    """The first rows as the file has them, with the columns in use first."""
    with errors():
        used = _guess(file, table).columns
        first = [used[each.name] for each in FIELDS[file.role] if each.name in used]
        order = list(dict.fromkeys([*first, *table.headers]))[:_PREVIEW_COLUMNS]
        cells = filtered(table, file.reading.filters).cells[order].head(_PREVIEW_ROWS)
        st.dataframe(cells.rename_axis("Row"), height=212)


def _guess(file: Upload, table: Table) -> Guess:
    work = partial(guess_columns, table, FIELDS[file.role], file.reading)
    return file.remember("guess", file.reading, work)


def _without(name: str, line: str) -> str:
    rest = line.removeprefix(f"{name}: ")
    return line if rest == line else rest[:1].upper() + rest[1:]


def _take_answer(file: Upload, setting: str, key: str) -> None:
    answer = st.session_state[key]
    if answer == _OPEN or (setting == "crs" and not answer):
        answer = None
    # Another sheet or encoding has other headers.
    fresh = (
        Reading(sheet=file.reading.sheet, encoding=file.reading.encoding)
        if setting in ("sheet", "encoding", "header")
        else file.reading
    )
    file.reading = fresh.answered(setting, answer)


def _choice(file: Upload, setting: str, label: str, options: Mapping[str, str], now: str) -> None:
    key = f"{file.key} {setting}"
    st.session_state[key] = now if now in options else None
    changed = partial(_take_answer, file, setting, key)
    first = 0 if now in options else None
    st.selectbox(label, options, first, options.__getitem__, key=key, on_change=changed)


def _columns(file: Upload, table: Table) -> None:
    guess = _guess(file, table)
    # The fields that most tables lack wait behind a switch.
    shown = {*_USUAL_FIELDS, *guess.columns, *file.reading.columns}
    every = st.session_state.get(f"{file.key} every field") or file.role != "stations"
    fields = [each for each in FIELDS[file.role] if every or each.name in shown]
    options = {"": "(none)"} | {header: header for header in table.headers[:_MOST_OPTIONS]}
    for start in range(0, len(fields), 3):
        for place, each in zip(st.columns(3, gap="xsmall"), fields[start:], strict=False):
            now = _OPEN if each.name in guess.ties else guess.columns.get(each.name, "")
            with place:
                _choice(file, f"column:{each.name}", each.label, options, now)
    if file.role == "stations":
        st.toggle("Show every field", key=f"{file.key} every field")


def _filters(file: Upload, table: Table) -> None:
    filters, key = file.reading.filters, f"{file.key} filters"

    def changed(header: str | None) -> None:
        if header is None:
            chosen = {name: filters.get(name, ()) for name in st.session_state[key]}
        else:
            chosen = filters | {header: tuple(st.session_state[f"{key} {header}"])}
        file.reading = file.reading.replace(filters=chosen)

    st.session_state[key] = list(filters)
    st.multiselect(
        "Filter by",
        table.headers[:_MOST_OPTIONS],
        key=key,
        on_change=changed,
        args=(None,),
        placeholder="A column, such as the multiplex or the region",
    )
    for header, kept in filters.items():
        st.session_state[f"{key} {header}"] = list(kept)
        st.multiselect(
            plain(header),
            sorted(table.cells[header].unique())[:_MOST_OPTIONS],
            format_func=lambda value: value or "(empty)",
            key=f"{key} {header}",
            on_change=changed,
            args=(header,),
            placeholder="Every row",
            select_all=False,
        )


def _settings(file: Upload, table: Table | None) -> None:
    settings: dict[str, tuple[str, Mapping[str, str]]] = {}
    if table is not None and table.sheets:
        settings["sheet"] = "Sheet", {name: name for name in table.sheets}
    else:
        settings["encoding"] = "Encoding", {"utf-8": "UTF-8"} | CODE_PAGES
    settings["decimal"] = "Decimal mark", {"point": "Point: 1.5", "comma": "Comma: 1,5"}
    if file.role == "predictions":
        settings["values"] = "The numbers are", predictions.KINDS
    else:
        settings["swap"] = "Swap latitude and longitude", {"yes": "Yes", "no": "No"}
        settings["header"] = "The table has a header", {"yes": "Yes", "no": "No"}
        settings["hemisphere"] = "Positions with no sign", hemispheres.CHOICES
        settings["letter_o"] = "O after a longitude", {"east": "East", "west": "West"}
        settings["bad_rows"] = "Unreadable rows", {"skip": "Leave them out"}
    if file.role == "stations":
        settings["erp_unit"] = "Unit of ERP", {unit: unit for unit in erp.UNITS}
        firsts = [next(iter(each)) for each in azimuth_columns(table.headers if table else [])]
        settings["heights"] = "The antenna's column holds", heights.CHOICES
        settings["pattern"] = "The antenna pattern holds", patterns.KINDS
        if len(firsts) > 1:
            settings["pattern_from"] = "Pattern starts at", {first: first for first in firsts}
    places = st.columns(2, gap="xsmall")
    for number, (setting, (label, options)) in enumerate(settings.items()):
        now = getattr(file.reading, setting) or _OPEN
        with places[number % 2]:
            _choice(file, setting, label, {_OPEN: "Automatic", **options}, now)
    if file.role != "predictions":
        key = f"{file.key} crs"
        st.session_state[key] = file.reading.crs or ""
        changed = partial(_take_answer, file, "crs", key)
        places[len(settings) % 2].text_input(
            "Projection", key=key, on_change=changed, placeholder="Such as EPSG:27700"
        )
