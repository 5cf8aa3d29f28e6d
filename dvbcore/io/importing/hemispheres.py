"""Noticing a list that leaves out its minus signs, as those of the Americas often do."""

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.geography.sphere import unit_vectors
from dvbcore.geography.towns import nearest_towns, world_towns
from dvbcore.geography.whereabouts import country_at
from dvbcore.io.importing.nearest_towns import from_towns_km, whereabouts
from dvbcore.io.importing.table_import import TableImport
from dvbcore.io.importing.vocabulary import mentions
from dvbcore.io.tables.questions import Question
from dvbcore.io.text import words

Places = tuple[Floats, Floats]

CHOICES = {
    "west": "longitudes are west",
    "south": "latitudes are south",
    "south-west": "latitudes are south and longitudes west",
    "as-written": "they are right as written",
}
_SIGNS = {"west": (1, -1), "south": (-1, 1), "south-west": (-1, -1), "as-written": (1, 1)}
_COUNTRY = r"country|ctry|adm|administration|nation|pays|pais|paese|land|staat"
_ROWS, _TOWNS_EACH = 100, 30
# How far from towns a list must lie, and how many times nearer its mirror image, to be asked about.
_DOUBT = (25.0, 4.0)
# Digits run together seldom have a sign, so less will do there.
_DOUBT_IF_PACKED = (4.0, 2.0)


def in_stated_hemisphere(imported: TableImport, places: Places) -> Places:
    answer = imported.reading.hemisphere
    if answer in (None, "as-written"):
        return places
    imported.note(f"as asked, {CHOICES[answer]}.")
    lat, lon = (
        x if sign > 0 else -np.abs(x) for x, sign in zip(places, _SIGNS[answer], strict=True)
    )
    return lat, lon


def check_hemisphere(
    imported: TableImport, places: Places, unsigned: tuple[bool, bool], *, packed: bool
) -> None:
    """Ask, if the list's countries, its names or the world's towns suit a mirror image better.

    `unsigned` says which of latitude and longitude were written with no sign and no letter.
    """
    rows = np.flatnonzero(imported.kept & np.isfinite(places[0]))
    rows = rows[:: 1 + len(rows) // _ROWS]
    if imported.reading.hemisphere or not rows.size or not any(unsigned):
        return
    images = {
        answer: (signs[0] * places[0][rows], signs[1] * places[1][rows])
        for answer, signs in _SIGNS.items()
        if all(free or sign > 0 for free, sign in zip(unsigned, signs, strict=True))
    }
    gaps_km = {answer: from_towns_km(unit_vectors(*image)) for answer, image in images.items()}
    written_km = gaps_km["as-written"]
    agreeing = {
        answer: _agreement(imported, rows, *images[answer]) if gap_km < 4 * _DOUBT[0] else 0.0
        for answer, gap_km in gaps_km.items()
    }
    written = agreeing.pop("as-written")
    best = min(agreeing, key=lambda answer: (-agreeing[answer], gaps_km[answer]))
    remote_km, times = _DOUBT_IF_PACKED if packed else _DOUBT
    is_nearer = gaps_km[best] < min(written_km / times, _DOUBT[0]) and agreeing[best] >= written
    is_named = agreeing[best] > 2 * written + 0.3
    if not is_named and not (is_nearer and written_km > _DOUBT_IF_PACKED[0]):
        return
    first = {answer: whereabouts(lat[0], lon[0]) for answer, (lat, lon) in images.items()}
    doubt = (
        f"the positions have no sign. As written, the first {first['as-written']}; if "
        f"{CHOICES[best]}, it {first[best]}."
    )
    if is_named or written_km > remote_km:
        choices = {answer: CHOICES[answer] for answer in (best, *images)}
        raise Question(f"{imported.table.name}: {doubt} Which is right?", "hemisphere", choices)
    imported.note(f"{doubt} They were taken as written (--hemisphere {best} turns them).")


def _agreement(imported: TableImport, rows: np.ndarray, lat: Floats, lon: Floats) -> float:
    """The share of rows that are in the country they name, plus that of those named for a town."""
    cells, countries = imported.table.cells.iloc[rows], [0.0]
    for header in cells:
        if mentions(header, _COUNTRY):
            pairs = zip(cells[header], *country_at(lat, lon), strict=True)
            countries.append(float(np.mean([_is_country(*each) for each in pairs])))
    towns = np.unique(nearest_towns(lat, lon, _TOWNS_EACH)[1])
    nearby = set(map(words, world_towns()["name"].iloc[towns]))
    names = imported.text("name").iloc[rows]
    return float(max(countries) + np.mean([words(name) in nearby for name in names]))


def _is_country(cell: str, code: str, name: str) -> bool:
    """By its code, which most three-letter codes open with, or by how its name begins."""
    text = words(cell)
    return text[:2] == code.lower() if len(text) < 4 else text[:4] == words(name)[:4]
