"""The contents of scenario.toml."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.model.mode import Mode, double_fading_warning
from dvbcore.model.propagation import Propagation
from dvbcore.model.reception import Reception
from dvbcore.model.settings import Settings
from dvbcore.model.system import System as System
from dvbcore.model.uncertainty import Uncertainty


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
    """`mode` records where the figures came from. Only `system` and `reception` set coverage."""

    format: Literal[1] = 1
    name: str = "Unnamed network"
    source: str = ""
    cell_km: float | None = Field(default=None, gt=0, le=1_000)
    system: System
    power: PowerGrid = PowerGrid()
    uncertainty: Uncertainty = Uncertainty()
    propagation: Propagation | None = None
    mode: Mode | None = None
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

    @property
    def noise_margin_db(self) -> float | None:
        """How much of the system's noise is a margin for fading; None if nothing here tells."""
        if self.mode and self.mode.system().noise_dbuvm == self.system.noise_dbuvm:
            return self.mode.location_margin_db
        if self.reception:
            return max(0.0, round(self.system.noise_dbuvm - self.reception.noise_dbuvm, 1))
        return None

    def with_mode(self, mode: Mode) -> Self:
        """A copy whose [system] and [reception] follow from the mode."""
        reception = mode.reception_settings()
        # The share of locations may have been set apart from the noise margin.
        if self.mode and self.reception and self.mode.location_percent == mode.location_percent:
            reception = reception.replace(location_percent=self.reception.location_percent)
        return self.replace(mode=mode, system=mode.system(), reception=reception)

    def fading_counted_twice(self) -> str | None:
        """A warning if both a margin on the noise and the bands protect against fading."""
        return double_fading_warning(self.noise_margin_db or 0.0, self.uncertainty)
