"""Finding the columns that go round the compass, such as ANGLE_000 to ANGLE_350."""

import re
from collections.abc import Sequence

import numpy as np

_AZIMUTH = re.compile(r"(\D*)(\d{1,3}(?:[.,]\d+)?)(\D*)(\(\d\))?")
_FEWEST = 4


def azimuth_columns(headers: Sequence[str]) -> list[dict[str, float]]:
    """Each family of headers whose numbers go evenly round the circle, with those numbers."""
    families: dict[tuple[str, ...], dict[str, float]] = {}
    for header in headers:
        if found := _AZIMUTH.fullmatch(header):
            family = (found[1].casefold(), found[3].strip(" (").casefold(), found[4] or "")
            families.setdefault(family, {})[header] = float(found[2].replace(",", "."))
    return [family for family in families.values() if _goes_round(list(family.values()))]


def _goes_round(degrees: list[float]) -> bool:
    turn = np.unique(np.mod(degrees, 360))
    gaps = np.diff(turn, append=turn[0] + 360)
    return len(turn) >= _FEWEST and max(degrees) <= 360 and gaps.max() <= min(90, 3 * gaps.min())
