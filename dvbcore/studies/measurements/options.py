"""How a drive test was measured, where its file does not say."""

from pydantic import Field

from dvbcore.model.settings import Settings


class DriveTestOptions(Settings):
    """`station` (an id or a name) and `receiver_height_m` apply where we predict the levels.

    `antenna_factor_db` includes the cable's loss, and turns dBµV or dBm into dBµV/m.
    """

    station: str | None = None
    receiver_height_m: float | None = Field(default=None, ge=0.5, le=3_000)
    antenna_factor_db: float | None = Field(default=None, ge=-20, le=80)
