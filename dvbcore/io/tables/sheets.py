"""Rows from a workbook (xlsx, xls or ods), or from the points of a GeoJSON file."""

import io
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.io.archives import Archive
from dvbcore.io.tables.layout import Row
from dvbcore.io.tables.records import Records
from dvbcore.io.text import tidy

WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
GEOMETRY_HEADERS = ("geometry longitude", "geometry latitude")
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,12})["'][^<>]*(?<!/)>""")
_NO_VALUE = re.compile(
    rb'<c r="([A-Z]+[0-9]+)"(?:[^<>]* t="e"'
    rb'|(?![^<>]*"str")[^<>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)([\s/][^<>]*)?>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d{1,12})""")


def workbook_sheets(data: bytes) -> tuple[dict[str, list[Row]], list[str]]:
    """The rows of each sheet that has any, hidden sheets last, and the cells that lack a value."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    valueless = _survey(data) if data.startswith(b"PK") else []
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            listed = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
            listed.sort(key=lambda each: each.visible != SheetVisibleEnum.Visible)
            sheets = {
                each.name: list(typed_rows(book.get_sheet_by_name(each.name).to_python(False)))
                for each in listed
            }
    except (KeyboardInterrupt, SystemExit):
        raise
    # The library's panics are not Exceptions.
    except BaseException:
        raise InputError(
            "this workbook is damaged, has a password, or is not one. Save it again as xlsx or CSV."
        ) from None
    return {name: rows for name, rows in sheets.items() if rows}, valueless


def is_geojson(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") in ("Feature", "FeatureCollection")


def geojson_records(document: Any) -> Records:
    """A row for each point, and the projection that the file names, if any."""
    try:
        features = [document] if document["type"] == "Feature" else list(document["features"])
        properties = [dict(feature.get("properties") or {}) for feature in features]
        crs = str(((document.get("crs") or {}).get("properties") or {}).get("name", ""))
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
        raise InputError("this is not GeoJSON. Give a FeatureCollection of points.") from None
    for feature, values in zip(features, properties, strict=True):
        if "id" in feature:
            values.setdefault("id", feature["id"])
    names = list(dict.fromkeys(name for values in properties for name in values))
    capacity.SHEET_CELLS.check(len(names) * len(features))
    cells = [
        [*_point(feature, number), *map(values.get, names)]
        for number, (feature, values) in enumerate(zip(features, properties, strict=True), 1)
    ]
    return Records([*GEOMETRY_HEADERS, *names], cells, crs)


def _point(feature: dict[str, Any], number: int) -> list[Any]:
    match feature.get("geometry"):
        case None:
            return [None, None]
        case {"type": "Point", "coordinates": [x, y, *_]}:
            return [x, y]
        case {"type": "MultiPoint", "coordinates": [[x, y, *_]]}:
            return [x, y]
    raise InputError(f"feature {number} is not a point. Export the layer's centroids.")


def typed_rows(table: Iterable[list[Any]]) -> Iterator[Row]:
    """The rows that are not blank, of values as a workbook or JSON stores them."""
    for number, values in enumerate(table, 1):
        if any(cells := as_text(values)):
            yield Row(number, cells, tuple(at for at, v in enumerate(values) if type(v) is float))


def as_text(values: Iterable[Any]) -> list[str]:
    return list(map(_text, values))


def _text(value: Any) -> str:
    if isinstance(value, float) and math.isfinite(value):
        return repr(value).removesuffix(".0")
    return "" if value is None else tidy(str(value).encode(errors="replace").decode())


def _survey(data: bytes) -> list[str]:
    """Refuse a workbook that is too large, and name its errors and uncalculated formulas.

    The library allocates the whole rectangle round a sheet's cells, however few they are, and
    gives a cell with an error as an empty one.
    """
    valueless = []
    with Archive(data, "workbook") as archive:
        capacity.UPLOAD_BYTES.check(sum(each.file_size for each in archive.members.values()))
        cells = 0
        for name in archive.members:
            content = archive.read(name)
            cells += _ods_cells(content) if name == "content.xml" else _xlsx_cells(content)
            capacity.SHEET_CELLS.check(cells)
            valueless += [cell.decode() for cell in _NO_VALUE.findall(content)]
    return valueless


def _xlsx_cells(xml: bytes) -> int:
    rows, columns = 0, set()
    for cell in _XLSX_CELL.finditer(xml):
        rows = max(rows, int(cell[2]))
        columns.add(cell[1].upper()[:8])
    last = max(columns, key=lambda letters: (len(letters), letters), default=b"")
    return rows * sum((letter - 64) * 26**place for place, letter in enumerate(reversed(last)))


def _ods_cells(xml: bytes) -> int:
    earlier = row = column = rows = columns = 0
    for part in _ODS_PART.finditer(xml):
        attributes = part[2] or b""
        repeats = int(found[1]) if (found := _ODS_REPEATS.search(attributes)) else 1
        if part[1] == b"table":
            earlier, row, rows, columns = earlier + rows * columns, 0, 0, 0
        elif part[1] == b"table-row":
            row, column = row + repeats, 0
        else:
            column += repeats
            if b"value" in attributes:
                rows, columns = row, max(columns, column)
    return earlier + rows * columns
