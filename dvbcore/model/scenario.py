"""The contents of scenario.toml."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.model.propagation import Propagation
from dvbcore.model.reception import Reception
from dvbcore.model.settings import Settings
from dvbcore.model.uncertainty import Uncertainty


class System(Settings):
    frequency_mhz: float = Field(default=650.0, ge=20, le=20_000)
    threshold_db: float = Field(ge=-30, le=60)
    guard_us: float = Field(ge=0, le=10_000)
    noise_dbuvm: float = Field(ge=-100, le=200)

    @property
    def threshold(self) -> float:
        """δ as a ratio."""
        return float(10 ** (self.threshold_db / 10))


class PowerGrid(Settings):
    """A station is off, or at its maximum less a whole number of steps."""

    step_db: float = Field(default=3.0, ge=0.01, le=200)
    range_db: float = Field(default=30.0, ge=0, le=200)

    @model_validator(mode="after")
    def _few_enough_levels(self) -> Self:
        capacity.POWER_LEVELS.check(self.steps + 2)
        return self

    @property
    def steps(self) -> int:
        return int(self.range_db / self.step_db + 1e-9)

    def fractions(self) -> Floats:
        """Each level's share of the maximum, rising from 0 (off) to 1."""
        backoff_db = self.step_db * np.arange(self.steps, -1, -1)
        return np.concatenate([[0.0], 10 ** (-backoff_db / 10)])


class Scenario(Settings):
    format: Literal[1] = 1
    name: str = "Unnamed network"
    source: str = ""
    cell_km: float | None = Field(default=None, gt=0, le=1_000)
    system: System
    power: PowerGrid = PowerGrid()
    uncertainty: Uncertainty = Uncertainty()
    propagation: Propagation | None = None
    reception: Reception | None = None

    @model_validator(mode="after")
    def _echoes_fit_the_symbol(self) -> Self:
        reception = self.reception
        if reception and reception.echo_margin_us(self.system.guard_us) > reception.symbol_us:
            raise ValueError(
                f"reception.equaliser_us ({reception.equaliser_us:g}) reaches further than a whole "
                f"symbol ({reception.symbol_us:g} µs) beyond the guard interval. Give both in µs."
            )
        return self
