"""Positions that are written as the name of a grid square."""

import re
from typing import NamedTuple

# INSPIRE's cell codes, which name the south-west corner: CRS3035RES1000mN3270000E4550000, and
# the older 1kmN3270E4550, whose figures drop as many zeros as the cell's side in metres has.
_INSPIRE = re.compile(
    r"(?:[A-Z]{2}_)?(?:CRS(\d{4,5})RES)?([1-9]\d{0,5})(K?M)(?:N(\d{1,8})E(\d{1,8})|E(\d{1,8})N(\d{1,8}))"
)
_BRITISH = re.compile(r"([HNOST])([A-HJ-Z]) ?(\d{3,5} \d{3,5}|\d{6}|\d{8}|\d{10})")
_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"


class GridPoint(NamedTuple):
    """Metres in the projection with this EPSG code."""

    epsg: int
    x: float
    y: float


def parse_grid_reference(text: str) -> GridPoint | None:
    """The middle of an INSPIRE cell, or the point of a British reference such as TL 2047 4944."""
    text = text.upper()
    if not text.isascii():
        return None
    if found := _INSPIRE.fullmatch(text):
        side = int(found[2]) * (1_000 if found[3] == "KM" else 1)
        scale = 1 if found[1] else side // int(str(side).rstrip("0"))
        north, east = int(found[4] or found[7]), int(found[5] or found[6])
        return GridPoint(int(found[1] or 3035), east * scale + side / 2, north * scale + side / 2)
    if found := _BRITISH.fullmatch(text):
        digits = found[3].split() if " " in found[3] else _halves(found[3])
        if len(digits[0]) != len(digits[1]):
            return None
        (large_row, large), (small_row, small) = (divmod(_LETTERS.index(x), 5) for x in text[:2])
        east, north = (int(each.ljust(5, "0")) for each in digits)
        squares = 5 * (large - 2) + small, 19 - 5 * large_row - small_row
        return GridPoint(27700, 1e5 * squares[0] + east, 1e5 * squares[1] + north)
    return None


def _halves(digits: str) -> list[str]:
    return [digits[: len(digits) // 2], digits[len(digits) // 2 :]]
