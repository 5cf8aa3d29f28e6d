"""The [reception] table, and the columns that only the broadcast rule reads."""

import re
from collections.abc import Iterator
from typing import Literal

import pandas as pd
from pydantic import Field

from dvbcore.errors import some_of
from dvbcore.model.columns import text_column
from dvbcore.model.settings import Settings

# The `sfn` of another operator's station, which no plan changes and no aerial points at.
FOREIGN = "foreign"
# +1 and -1 are opposite planes. A mixed or unknown one is opposite to neither.
_PLANES = {
    **dict.fromkeys(("h", "horizontal"), 1),
    **dict.fromkeys(("v", "vertical"), -1),
    **dict.fromkeys(("", "m", "mixed", "c", "circular", "slant"), 0),
}


class Reception(Settings):
    """The receiver of the broadcast rule. The noise holds no location margin."""

    noise_dbuvm: float = Field(ge=-100, le=200)
    symbol_us: float = Field(ge=1, le=100_000)
    equaliser_us: float = Field(ge=0, le=100_000)
    aerial: Literal["rooftop", "omni"] = "rooftop"
    aim: Literal["fixed", "strongest"] = "fixed"
    spread_db: float = Field(default=5.5, ge=0, le=15)
    location_percent: float = Field(default=95.0, ge=1, le=99.99)

    def echo_margin_us(self, guard_us: float) -> float:
        """How far outside the guard interval, on either side, a signal is still partly useful."""
        return max(0.0, (self.equaliser_us - guard_us) / 2)


def labels(stations: pd.DataFrame, column: str) -> pd.Series:
    """A `channel` or `sfn` column, spelt so that cells which mean the same compare equal."""
    cells = text_column(stations, column).str.strip()
    if column == "sfn":
        return cells.where(cells.str.casefold() != FOREIGN, FOREIGN)
    return cells.str.casefold().map(lambda cell: re.sub(r"^0*(\d+)([.,]0*)?$", r"\1", cell))


def planes(stations: pd.DataFrame) -> pd.Series:
    """+1 for horizontal, -1 for vertical, 0 for neither, and NaN for a cell that is not known."""
    return text_column(stations, "polarisation").str.strip().str.casefold().map(_PLANES)


def reception_problems(
    stations: pd.DataFrame,
    testpoints: pd.DataFrame,
    names: tuple[str, str] = ("stations", "testpoints"),
) -> Iterator[str]:
    """Faults in the broadcast rule's columns. Without [reception], they may hold anything."""
    unclear = stations[planes(stations).isna()]
    for cell, ids in unclear["id"].groupby(text_column(unclear, "polarisation")):
        yield (
            f"{names[0]}: polarisation of {some_of(list(ids))} is {cell!r}. Write H or V, or "
            "leave it empty for a mixed or unknown one."
        )
    foreign = labels(stations, "sfn") == FOREIGN
    if foreign.all():
        yield f"{names[0]}: every sfn is {FOREIGN!r}. Give your own stations another, or none."
    if "aim" not in testpoints:
        return
    aimed = testpoints[testpoints["aim"] != ""]
    faults = {
        "which is no station's id": ~aimed["aim"].isin(stations["id"]),
        "a foreign station": aimed["aim"].isin(stations["id"][foreign]),
    }
    for fault, wrong in faults.items():
        for cell, ids in aimed[wrong].groupby("aim")["id"]:
            yield (
                f"{names[1]}: aim of {some_of(list(ids))} is {cell!r}, {fault}. Give the id of "
                "one of your stations, or leave it empty for the strongest."
            )
