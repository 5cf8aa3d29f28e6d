"""A latitude or longitude as people write it: decimal, or degrees, minutes and seconds."""

import re
import unicodedata
from typing import NamedTuple

_WORDS = {
    "N": "NORTH|NORTE|NORD",
    "S": "SOUTH|SUD|SÜD|SUR|SUL",
    # West comes first, as its words hold those for east.
    "W": "WEST|OUEST|OVEST|OESTE",
    "E": "EAST|LESTE|ESTE|EST|OST",
}
_SIGNS = str.maketrans(dict.fromkeys("º˚°′’‘´`'″”“\":_", " ") | {"−": "-", "–": "-", ",": "."})
_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_DECIMAL = re.compile(r"-?[0-9]{1,3}[.,][0-9]+")
_UNIT_LETTERS = re.compile(
    rf"({_NUMBER}) *(?:DEG|D|G) *(?:({_NUMBER}) *(?:MIN|M)? *)?"
    rf"(?:(?<=[MN ])({_NUMBER}) *(?:SEC|S))?"
)
_LETTER_BETWEEN = re.compile(r"([0-9]{1,3}) *([NSEWO]) *([0-9][0-9. ]*)")
_LETTER_OUTSIDE = re.compile(r"([NSEWO]?) *([+-]?) *([0-9.][0-9. -]*?) *([NSEWO]?)")
_EXPONENT = re.compile(
    r"[+-]?[0-9](?:\.[0-9]+)?(?:E[+-]|e[+-]?)[0-9]{1,2}|[+-]?[0-9]\.[0-9]+E[0-9]"
)


class Angle(NamedTuple):
    """Signed degrees, and the hemisphere's letter if one was written. O has no sign yet."""

    degrees: float
    letter: str = ""


def parse_angle(text: str, *, packed_seconds: bool = False) -> Angle | None:
    """None if the text is no angle.

    `packed_seconds` says that runs of digits end in seconds: 452312 is 45°23'12" even with no
    letter, and 12030E is 1°20'30", not 120°30'.
    """
    if _DECIMAL.fullmatch(text):
        return Angle(float(text.replace(",", ".")))
    plain = unicodedata.normalize("NFKC", text.translate(_SIGNS)).strip()
    if len(plain) > 60:
        return None
    if _EXPONENT.fullmatch(plain):
        return Angle(float(plain))
    plain = plain.upper()
    for letter, spellings in _WORDS.items():
        plain = re.sub(spellings, letter, plain)
    plain = _UNIT_LETTERS.sub(
        lambda found: " ".join(filter(None, found.groups())) + " ", plain
    ).strip()
    if found := _LETTER_BETWEEN.fullmatch(plain):
        letter, sign, rest = found[2], "", found[3].split()
        packed = re.fullmatch(r"([0-9]{2})([0-9]{2}(?:\.[0-9]+)?)", found[3])
        parts = [found[1], *(packed.groups() if packed else rest)]
    elif (found := _LETTER_OUTSIDE.fullmatch(plain)) and not (found[1] and found[4]):
        letter, sign = found[1] or found[4], found[2]
        parts = _parts(found[3], letter, packed_seconds)
    else:
        return None
    size = _degrees(parts)
    if size is None or (sign == "-" and letter in ("N", "E", "O")):
        return None
    return Angle(-size if sign == "-" or letter in ("S", "W") else size, letter)


def split_position(text: str) -> tuple[str, str] | None:
    """The two coordinates of a cell that holds both, in the order written."""
    inner = re.sub(r"(?i)^point\s*|[()\[\]]", "", text).strip()
    if len(inner) > 120:
        return None
    for separator in (r"\s*[;/|]\s*", r",\s+", r"\s+", ",", r"(?<=[NS])(?=\d)"):
        halves = [
            (inner[: cut.start()], inner[cut.end() :]) for cut in re.finditer(separator, inner)
        ]
        pairs = [pair for pair in halves if _are_alike(*pair)]
        if len(pairs) == 1:
            return pairs[0]
    return None


def _are_alike(first: str, second: str) -> bool:
    """Whether both are angles, written in the same way."""
    if parse_angle(first) is None or parse_angle(second) is None:
        return False
    shapes = [
        re.sub(r"[A-Za-z]+", "a", re.sub(r"[+-]?\d[\d.,]*", "9", each)) for each in (first, second)
    ]
    return shapes[0].replace(" ", "") == shapes[1].replace(" ", "")


def _parts(digits: str, letter: str, packed_seconds: bool) -> list[str]:
    if dotted := re.fullmatch(r"([0-9]{1,3})\.([0-9]{2})\.([0-9]{2}(?:\.[0-9]+)?)", digits):
        return list(dotted.groups())
    parts = re.split(r"[ -]+", digits)
    whole = len(parts[0].partition(".")[0])
    if len(parts) > 1 or not (whole > 3 if letter else packed_seconds):
        return parts
    if packed_seconds or whole > 5 or (whole == 5 and (letter in "NS" or digits[:3] > "180")):
        digits, whole = "0" * 5 + digits, whole + 5
        return [digits[: whole - 4], digits[whole - 4 : whole - 2], digits[whole - 2 :]]
    return [digits[: whole - 2], digits[whole - 2 :]]


def _degrees(parts: list[str]) -> float | None:
    if not 1 <= len(parts) <= 3 or not all(part.isdigit() for part in parts[:-1]):
        return None
    if not re.fullmatch(r"[0-9]+\.?[0-9]*|\.[0-9]+", parts[-1]):
        return None
    values = [float(part) for part in parts]
    # Rounding leaves 60 seconds in many lists.
    if any(value >= 60 for value in values[1:2]) or any(value > 60 for value in values[2:]):
        return None
    return sum(value / 60**place for place, value in enumerate(values))
