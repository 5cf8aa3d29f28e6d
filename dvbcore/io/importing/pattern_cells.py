"""An antenna pattern that is written in one cell, as values round the compass or as pairs."""

import re
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats

_NUMBER = r"[+-]?(?:[0-9]{1,9}(?:[.,][0-9]{0,20})?|[.,][0-9]{1,20})(?:[eE][+-]?[0-9]{1,2})?"
_FEWEST, _MOST = 4, 3_601
# These counts cut the circle evenly only without their last value, which is north again.
_CLOSED = (13, 25, 37, 73, 181, 361, 721)


class Pattern(NamedTuple):
    """Values at azimuths, which are degrees clockwise from north."""

    azimuths: Floats
    values: Floats


def parse_pattern(text: str) -> Pattern | None:
    """`0|3|10|3`, evenly spaced from north, or `0:0 90:3 180:10 270:3`. None if it is neither."""
    plain = re.sub(r"(?i)[()\[\]{}°\"']|db[di]?", " ", text.replace("−", "-")).strip(" ,;|\t\n")
    plain = re.sub(r" *[:=] *", ":", " ".join(plain.split()))
    # Commas part the values unless something else does; then they are decimal marks.
    separator = r" ?[;|/] ?" if re.search("[;|/]", plain) else ",? " if " " in plain else ","
    items = [re.split("[: ]", item) for item in re.split(separator, plain)]
    if not _FEWEST <= len(items) <= _MOST or {len(item) for item in items} not in ({1}, {2}):
        return None
    if not all(re.fullmatch(_NUMBER, part) for item in items for part in item):
        return None
    numbers = np.array([[float(part.replace(",", ".")) for part in item] for item in items])
    values = numbers[:, -1]
    if numbers.shape[1] == 2:
        return Pattern(numbers[:, 0], values) if np.abs(numbers[:, 0]).max() <= 360 else None
    if len(values) in _CLOSED and values[0] == values[-1]:
        values = values[:-1]
    return Pattern(np.linspace(0, 360, len(values), endpoint=False), values)


def pattern_text(pattern: Pattern) -> str:
    """A `pattern_db` cell, from attenuations. Azimuths that are uneven become whole degrees."""
    known = np.isfinite(pattern.values)
    if not known.any():
        return ""
    azimuths, values = pattern.azimuths[known] % 360, pattern.values[known]
    for count in (len(set(azimuths)), 36, 72, 360):
        steps = azimuths * count / 360
        if np.allclose(steps, steps.round()):
            break
    even = np.interp(np.linspace(0, 360, count, endpoint=False), azimuths, values, period=360)
    return " ".join(f"{value:g}" for value in even.round(3) + 0.0)
