"""Noticing positions that look wrong: latitude and longitude swapped, or far from the rest."""

import numpy as np

from dvbcore.arrays import Bools, Floats
from dvbcore.geography.sphere import unit_vectors
from dvbcore.io.importing.hemispheres import Places
from dvbcore.io.importing.nearest_towns import from_towns_km, whereabouts
from dvbcore.io.importing.table_import import TableImport
from dvbcore.io.tables.questions import Question
from dvbcore.model.geometry import EARTH_RADIUS_KM

_REMOTE_KM = 12
_STRAY_KM = 500
_MUCH_NEARER = 4


def unswapped(imported: TableImport, given: Places, other: Places) -> Places:
    """`given`, with `other` (its coordinates exchanged) in those rows where the user agrees."""
    answer = imported.reading.swap
    readable = imported.kept & (np.isfinite(given[0]) | np.isfinite(other[0]))
    if answer == "no" or not readable.any():
        return given
    as_given, exchanged = unit_vectors(*given), unit_vectors(*other)
    all_wrong = _all_look_swapped(as_given[readable], exchanged[readable])
    if all_wrong:
        suspects = readable & ~_strays(exchanged, as_given, readable)
    else:
        suspects = _strays(as_given, exchanged, readable)
    if answer == "yes":
        suspects = suspects if suspects.any() else readable
        imported.note(f"latitude and longitude were swapped in {imported.rows(suspects)}.")
        return np.where(suspects, other[0], given[0]), np.where(suspects, other[1], given[1])
    if (suspects := suspects & np.isfinite(other[0])).any():
        first = int(suspects.argmax())
        written = "is not on Earth" if np.isnan(given[0][first]) else _whereabouts(given, first)
        raise Question(
            f"{imported.table.name}: latitude and longitude look swapped in "
            f"{imported.rows(suspects)}. As written, the first {written}; swapped, it "
            f"{_whereabouts(other, first)}. Swap them?",
            "swap",
            {"yes": "Yes, swap them", "no": "No, they are right"},
        )
    return given


def note_outliers(imported: TableImport, places: Places) -> None:
    """A lost minus sign, or 0, 0 for a position that is not known, lands far from the rest."""
    points = unit_vectors(*places)
    placed = imported.kept & np.isfinite(places[0])
    if (far := placed & _far_from_the_rest(points, placed)[0]).any():
        imported.note(
            f"the position in {imported.rows(far)} is far from the rest: the first "
            f"{_whereabouts(places, int(far.argmax()))}. Check it."
        )


def _all_look_swapped(as_given: Floats, exchanged: Floats) -> bool:
    given_km = from_towns_km(as_given)
    return given_km > _REMOTE_KM and _MUCH_NEARER * from_towns_km(exchanged) < given_km


def _strays(points: Floats, alternatives: Floats, readable: Bools) -> Bools:
    """The rows that lie far from the rest, and would lie among them the other way round."""
    far, middle = _far_from_the_rest(points, readable & np.isfinite(points).all(axis=1))
    nearer = _MUCH_NEARER * _away_km(alternatives, middle) < _away_km(points, middle)
    return readable & far & nearer


def _far_from_the_rest(points: Floats, placed: Bools) -> tuple[Bools, Floats]:
    """Which points are, and the middle of those that are `placed`."""
    if not placed.any():
        return placed, np.zeros(3)
    middle = np.median(points[placed], axis=0)
    away_km = _away_km(points, middle)
    return away_km > max(_STRAY_KM, _MUCH_NEARER * float(np.median(away_km[placed]))), middle


def _away_km(points: Floats, middle: Floats) -> Floats:
    return np.nan_to_num(np.linalg.norm(points - middle, axis=1), nan=2.0) * EARTH_RADIUS_KM


def _whereabouts(places: Places, row: int) -> str:
    return whereabouts(places[0][row], places[1][row])
