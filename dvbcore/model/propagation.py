"""The [propagation] table: how fields are computed where none are given."""

from typing import Literal

from pydantic import Field

from dvbcore.model.settings import Settings


class Propagation(Settings):
    model: Literal["okumura-hata", "longley-rice"] = "okumura-hata"
    receiver_height_m: float = Field(default=10.0, ge=0.5, le=3_000)
