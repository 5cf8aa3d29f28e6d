"""Rows from JSON records: a list of objects, however deeply it is wrapped or nested."""

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.io.tables.layout import Recogniser
from dvbcore.io.text import words

Record = dict[str, Any]

_OPENING = re.compile(r"\s*(?://[^\n]*\n\s*)*(\{|\[\s*([{\[]|\]\s*$))")
# Keys that only hold a record's values, and add nothing to their names.
_WRAPPERS = ("attributes", "properties", "fields", "record")
_POSITION = re.compile(r"\b(lat\w*|coord\w*|position|geometry|north\w*|y)\b")
_AZIMUTH = re.compile(r"az\w*|angle|bearing|deg\w*|winkel|angulo|angolo")
_DEEPEST = 12


class Records(NamedTuple):
    """`headers` is None where the file is a list of lists, which may open with its own."""

    headers: list[str] | None
    rows: list[list[Any]]
    crs: str = ""


def is_json(text: str) -> bool:
    return bool(_OPENING.match(text[:1_000]))


def parse_json(text: str) -> Any:
    """One document, or a list of those that stand one to a line."""
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            try:
                return [json.loads(line) for line in text.splitlines() if line.strip()]
            except json.JSONDecodeError:
                raise error from None
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is not JSON ({error.msg}). Mend it.") from None
    except (ValueError, RecursionError):
        raise InputError("this JSON is nested too deeply, or has too long a number.") from None


def json_records(document: Any, recognise: Recogniser | None) -> Records:
    """A row for each record. A site that lists its multiplexes gets a row for each of them."""
    match document:
        case {"columns": [str(), *_] as names, "data": [list(), *_] as rows}:
            return Records(list(map(str, names)), _lists(rows))
        case [list(), *_]:
            return Records(None, _lists(document))
    chains = []
    for chain in _chains("file", document, recognise or bool, 0):
        chains.append(chain)
        capacity.TABLE_ROWS.check(len(chains))
    names = _column_names(chains)
    if not names:
        raise InputError("this JSON holds no records. Give a list of objects, one for each row.")
    headers = list(dict.fromkeys(names.values()))
    capacity.SHEET_CELLS.check(len(headers) * len(chains))
    records = (
        {
            names[at, key]: value
            for at, (_, level) in enumerate(chain)
            for key, value in level.items()
        }
        for chain in chains
    )
    return Records(headers, [list(map(each.get, headers)) for each in records], _crs(document))


def _lists(rows: list[Any]) -> list[list[Any]]:
    if not all(isinstance(row, list) for row in rows):
        raise InputError("this JSON mixes lists with other values. Give a list for each row.")
    return rows


def _crs(document: Any) -> str:
    """The projection that an ArcGIS service names."""
    match document:
        case {"spatialReference": {"latestWkid": int(code)} | {"wkid": int(code)}}:
            return str(code)
    return ""


def _chains(
    name: str, value: Any, recognise: Recogniser, depth: int, in_a_site: bool = False
) -> Iterator[list[tuple[str, Record]]]:
    """Each innermost record, after those that hold it, each with the name of its list."""
    for record in _as_records(value) or ([value] if isinstance(value, dict) else []):
        flat = dict(_flattened(record, "", depth))
        lists = {key: inner for key, each in flat.items() if (inner := _as_records(each))}
        plain = {key: each for key, each in flat.items() if key not in lists}
        known = {key: _known_figures(inner[:20], recognise, depth) for key, inner in lists.items()}
        best = max(lists, key=lambda key: (known[key], len(lists[key])), default=None)
        # A list with no known figure, such as a site's programmes, would only repeat the site.
        is_site = in_a_site or any(_POSITION.search(words(key)) for key in plain)
        if best is not None and not known[best] and is_site:
            best = None
        plain |= {key: f"{len(inner)} items" for key, inner in lists.items() if key != best}
        if best is None:
            yield [(name, plain)]
        else:
            for chain in _chains(best, lists[best], recognise, depth + 1, is_site):
                yield [(name, plain), *chain]


def _as_records(value: Any) -> list[Record]:
    """A list of objects, or the objects of like keys that one holds under their ids."""
    if isinstance(value, list):
        return [each for each in value if isinstance(each, dict)]
    if isinstance(value, dict) and len(value) > 1:
        inner = list(value.values())
        if all(isinstance(each, dict) for each in inner) and not _POSITION.search(
            words(str([*value]))
        ):
            shared = set.intersection(*map(set, inner))
            if len(shared) > 2 or (shared and any("erp" in words(key) for key in shared)):
                return [{"id": key} | each for key, each in value.items()]
    return []


def _flattened(record: Record, prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    if depth > _DEEPEST:
        raise InputError(f"this JSON is nested more than {_DEEPEST} deep. Give plain records.")
    for key, value in record.items():
        name = f"{prefix} {key}".strip()
        match value:
            case {"type": "Point", "coordinates": [x, y, *_]}:
                yield from (("geometry longitude", x), ("geometry latitude", y))
            case dict() if pattern := _pattern([{"az": k, "": v} for k, v in value.items()]):
                yield name, pattern
            case dict() if not _as_records(value):
                yield from _flattened(value, prefix if key in _WRAPPERS else name, depth + 1)
            case list() if pattern := _pattern(value):
                yield name, pattern
            case list() if not _as_records(value):
                yield name, "; ".join(map(str, value))
            case _:
                yield name, value


def _pattern(points: list[Any]) -> str:
    """Points such as {"azimuth": 90, "loss": 3}, or [90, 3], as the text of one cell."""
    pairs = []
    for point in points:
        if isinstance(point, dict):
            keys = sorted(point, key=lambda key: not _AZIMUTH.match(words(key)))
            point = [point[key] for key in keys] if keys and _AZIMUTH.match(words(keys[0])) else []
        if not isinstance(point, list) or len(point) != 2:
            return ""
        pairs.append(f"{point[0]}:{point[1]}")
    is_pattern = len(pairs) > 3 and all(re.fullmatch(r"[\d.]+:-?[\d.]+", each) for each in pairs)
    return "; ".join(pairs) if is_pattern else ""


def _known_figures(records: list[Record], recognise: Recogniser, depth: int) -> int:
    """How many known columns of figures these records have, with those nested in them."""
    known, nested = set(), 0
    for record in records:
        for key, value in _flattened(record, "", depth):
            if inner := _as_records(value):
                nested = max(nested, _known_figures(inner[:3], recognise, depth + 1))
            elif re.match(r"-?\d", str(value)) and not re.search(r"\b(id|name)\b", words(key)):
                known |= {key} if recognise(key) else set()
    return len(known) + nested


def _column_names(chains: list[list[tuple[str, Record]]]) -> dict[tuple[int, str], str]:
    """By depth and key. The level that has the position keeps its names; others give way."""
    lists = {
        (depth, key): name
        for chain in chains
        for depth, (name, level) in enumerate(chain)
        for key in level
    }
    placed = [depth for depth, key in lists if _POSITION.search(words(key))]
    main = max(placed or [depth for depth, _ in lists], default=0)
    names: dict[tuple[int, str], str] = {}
    for depth, key in sorted(lists, key=lambda each: abs(each[0] - main)):
        is_label = depth != main and words(key) in ("id", "name")
        clashes = depth != main and key in names.values()
        names[depth, key] = f"{lists[depth, key]} {key}" if is_label or clashes else key
    return names
