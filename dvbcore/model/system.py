"""The [system] table: the figures that both coverage rules share."""

from pydantic import Field

from dvbcore.model.settings import Settings


class System(Settings):
    frequency_mhz: float = Field(default=650.0, ge=20, le=20_000)
    threshold_db: float = Field(ge=-30, le=60)
    guard_us: float = Field(ge=0, le=10_000)
    noise_dbuvm: float = Field(ge=-100, le=200)

    @property
    def threshold(self) -> float:
        """δ as a ratio."""
        return float(10 ** (self.threshold_db / 10))
