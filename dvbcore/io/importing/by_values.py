"""Telling columns by what they hold, where the headers are unknown or there are none."""

import itertools
import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats
from dvbcore.geography.sphere import unit_vectors
from dvbcore.io.importing.angles import parse_angle, split_position
from dvbcore.io.importing.grid_references import parse_grid_reference
from dvbcore.io.importing.nearest_towns import from_towns_km
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.tables.layout import MISSING
from dvbcore.io.tables.reader import Table
from dvbcore.io.text import words
from dvbcore.model.geometry import EARTH_RADIUS_KM

NORTH_OR_SOUTH = r"(?i)[NS]|north|south|nord|sud|norte|sur|sul"
EAST_OR_WEST = r"(?i)[EWO]|east|west|est|ouest|ovest|este|oeste|ost"
_ROWS, _COLUMNS, _MOST_CANDIDATES = 200, 300, 12
_MOST = 0.8
_NUMBER = r"[+−-]?\d[\d.,]*"
_CELLS = {
    "max_erp_kw": rf"(?i){_NUMBER} ?(?:k?w|dbw|dbkw?)\.?",
    "frequency_mhz": rf"(?i){_NUMBER} ?mhz",
    "polarisation": "[HV]",
    # From 8 to 361 values, as a pattern has and a list of channels has not.
    "pattern_db": r"\W*(?:[\d.]+[^\d.a-zA-Z]+){7,}[\d.]+\W*",
}
_PATTERN_SIZES = {8, 12, 16, 18, 24, 36, 37, 72, 73, 180, 360, 361}
_HINTS = {"lat": r"\b\w?lat|lat\b", "lon": r"\b\w?(lon|lng)|(long?|lng)\b"}
# A pair of columns is a position if it is this near to towns, and so much likelier than any other.
_FARTHEST_KM, _CLEARLY = 60, 3


def sample(table: Table, header: str) -> pd.Series:
    """The first cells of a column that hold something."""
    cells = table.cells[header].iloc[: 25 * _ROWS]
    return cells[~cells.str.lower().isin(MISSING)].iloc[:_ROWS]


def share_matching(cells: pd.Series, pattern: str) -> float:
    matches = re.compile(pattern, re.DOTALL).fullmatch
    return sum(bool(matches(cell[:5_000])) for cell in cells) / max(len(cells), 1)


def columns_by_values(
    table: Table,
    free: Sequence[str],
    wanted: Sequence[str],
    known: Mapping[str, str],
    reading: Reading,
) -> dict[str, str]:
    """Headers among the `free` ones for those `wanted` fields that are not yet `known`."""
    if "lat" not in wanted and "position" not in wanted:
        found: dict[str, str] = {}
    else:
        found = _position(table, list(free[:_COLUMNS]), known, reading)
    missing = [name for name in wanted if name not in known]
    if not {*_CELLS, "population"}.intersection(missing) and table.has_header:
        return found
    cells = {h: sample(table, h) for h in free[:_COLUMNS] if h not in found.values()}
    for name in filter(_CELLS.__contains__, missing):
        holding = [h for h in cells if share_matching(cells[h].iloc[:20], _CELLS[name]) > _MOST]
        if name == "pattern_db":
            holding = [h for h in holding if _is_pattern(cells[h])]
        if len(holding) == 1:
            found[name] = holding[0]
    if "population" in missing:
        counts = [h for h in cells if share_matching(cells[h], r"\d+") == 1 and not _is_other(h)]
        found |= {"population": counts[0]} if len(counts) == 1 else {}
    if not table.has_header:
        labels = _labels({h: each for h, each in cells.items() if h not in found.values()})
        found |= {name: header for name, header in labels.items() if name in missing}
    return found


def _is_other(header: str) -> bool:
    """Whether a column of whole numbers says that it is not a count of people."""
    others = r"densi|dichte|km2|area|year|height|elev|alt|code|zip|\b(id|fid|no|nr)\b"
    return bool(re.search(others, words(header)))


def _is_pattern(cells: pd.Series) -> bool:
    sizes = {len(re.findall(r"[\d.]+", cell)) for cell in cells.iloc[:20]}
    return len(sizes) == 1 and sizes <= _PATTERN_SIZES and cells.str.contains(r"\b0\b").any()


def _labels(cells: Mapping[str, pd.Series]) -> dict[str, str]:
    """The name is the most varied column of words. An id is one word, and never repeats."""
    texts = {h: x for h, x in cells.items() if share_matching(x, r"[^\W\d].+") > _MOST}
    varied = [h for h, x in texts.items() if x.nunique() > len(x) / 2]
    if not varied:
        return {}
    name = max(
        varied,
        key=lambda h: (~texts[h].str.contains(r"\d")).mean() * texts[h].str.len().std(ddof=0),
    )
    codes = [h for h in varied if h != name and texts[h].is_unique]
    ids = [h for h in codes if not texts[h].str.contains(" ").any()]
    return {"name": name} | ({"id": ids[0]} if ids else {})


def _position(
    table: Table, free: list[str], known: Mapping[str, str], reading: Reading
) -> dict[str, str]:
    has_pair = "lat" in known and "lon" in known
    if "position" in known or (has_pair and not _lacks_a_projection(table, known, reading)):
        return {}
    cells = {header: sample(table, header) for header in free}
    ids = {known["id"]: sample(table, known["id"])} if "id" in known else {}
    for header, texts in (cells | ids).items():
        if len(texts) and np.mean([bool(parse_grid_reference(x)) for x in texts[:20]]) > _MOST:
            return {"position": header}
    if has_pair:
        return {}
    cells = {
        header: texts
        for header, texts in cells.items()
        if 2 * len(texts) > min(_ROWS, len(table.cells))
    }
    found = _beside_letters(table, cells) or _by_place(table, cells, known)
    if found:
        return {name: header for name, header in found.items() if name not in known}
    both = [h for h, texts in cells.items() if all(map(_is_position, texts[:10]))]
    return {"position": both[0]} if len(both) == 1 else {}


def _lacks_a_projection(table: Table, known: Mapping[str, str], reading: Reading) -> bool:
    """Whether the coordinates are metres in a projection that neither file nor user names."""
    if reading.crs or table.crs or "lat" in reading.columns or "ngr" in words(known["lon"]):
        return False
    is_named = re.search(r"epsg|osgb|bng", words(known["lon"]))
    return not is_named and share_matching(sample(table, known["lon"]), r"\d{5,}[.,\d]*") > _MOST


def _is_position(text: str) -> bool:
    return len(re.findall(r"[.,]\d\d|°", text)) > 1 and split_position(text) is not None


def _beside_letters(table: Table, cells: Mapping[str, pd.Series]) -> dict[str, str]:
    """Degrees, minutes and seconds in a run of columns, with N or S before or after them."""
    kinds = {"y": NORTH_OR_SOUTH, "x": EAST_OR_WEST, "9": r"\d{1,3}([.,]\d+)?"}
    signs = "".join(
        next((k for k in kinds if h in cells and share_matching(cells[h], kinds[k]) == 1), " ")
        for h in table.headers
    )
    for size in (3, 2, 1):
        run = f"(9{{{size}}})"
        for form in (f"y{run}x{run}", f"{run}y{run}x"):
            if found := re.search(form, signs):
                return {"lat": table.headers[found.start(1)], "lon": table.headers[found.start(2)]}
            if found := re.search(form.translate(str.maketrans("xy", "yx")), signs):
                return {"lon": table.headers[found.start(1)], "lat": table.headers[found.start(2)]}
    return {}


def _by_place(
    table: Table, cells: Mapping[str, pd.Series], known: Mapping[str, str]
) -> dict[str, str]:
    """The pair of columns that, taken as degrees, clearly lies best among towns."""
    fine = r".*([.,]\d|°|\d ?[NSEW]).*|[NSEW] ?\d.*"
    likely = [h for h in cells if share_matching(cells[h], fine) > 0.5]
    given = [known[name] for name in _HINTS if name in known]
    degrees = {h: x for h in given + likely if np.isfinite(x := _degrees(table, h)).mean() > 0.5}
    options = {
        name: [known[name]] if name in known else _suiting(name, cells, list(degrees))
        for name in _HINTS
    }
    costs = {
        (lat, lon): _cost(table, degrees, lat, lon)
        for lat, lon in itertools.product(options["lat"], options["lon"])
        if lat != lon and lat in degrees and lon in degrees
    }
    best, *others = sorted(costs, key=costs.__getitem__) or [("", "")]
    if not np.isfinite(costs.get(best, np.inf)):
        return {}
    is_clear = not others or costs[others[0]] > _CLEARLY * costs[best]
    return dict(zip(_HINTS, best, strict=True)) if is_clear else {}


def _suiting(name: str, cells: Mapping[str, pd.Series], headers: list[str]) -> list[str]:
    """Those whose header or letters point to this coordinate, or else all that could be it."""
    letters = ".*[NS].*" if name == "lat" else r".*(W|E(?![+-])).*"
    headers = [header for header in headers if header in cells]
    hinted = [
        header
        for header in headers
        if re.search(_HINTS[name], words(header)) or share_matching(cells[header], letters) > _MOST
    ]
    return (hinted or headers)[:_MOST_CANDIDATES]


def _degrees(table: Table, header: str) -> Floats:
    angles = map(parse_angle, table.cells[header].iloc[:_ROWS])
    return np.array([angle.degrees if angle else np.nan for angle in angles])


def _cost(table: Table, degrees: Mapping[str, Floats], north: str, east: str) -> float:
    """Less for a network that is near towns and compact, in columns side by side, with decimals."""
    lat, lon = degrees[north], degrees[east]
    valid = (np.abs(lat) <= 90) & (np.abs(lon) <= 180)
    if valid.sum() < _MOST * np.count_nonzero(np.isfinite(lat + lon)) or not valid.any():
        return np.inf
    points = unit_vectors(lat[valid], lon[valid])
    if (towns_km := from_towns_km(points)) > _FARTHEST_KM:
        return np.inf
    spread_km = np.linalg.norm(points - np.median(points, axis=0), axis=1).mean() * EARTH_RADIUS_KM
    apart = abs(table.headers.index(north) - table.headers.index(east)) > 1
    coarse = sum(np.allclose(each[valid], each[valid].round(1)) for each in (lat, lon))
    return float((towns_km + 2) * (spread_km + 50) * 5 ** (apart + coarse))
