"""What to ask of `solve`."""

from typing import Literal

from pydantic import Field

from dvbcore.model.milp_settings import ExactSettings, MatheuristicSettings
from dvbcore.model.settings import Settings

Method = Literal["fast", "matheuristic", "exact"]
DEFAULT_TIME_LIMIT = 10.0


class Limits(Settings):
    """An operator's limits, by station and testpoint id. Every method honours them."""

    locked_kw: dict[str, float] = Field(default_factory=dict)
    keep_on: tuple[str, ...] = ()
    keep_off: tuple[str, ...] = ()
    max_total_erp_kw: float | None = Field(default=None, ge=0)
    must_cover: tuple[str, ...] = ()


class DelayRange(Settings):
    """The delays that `fast` may choose. No `most_us` means twice the guard interval."""

    least_us: float = Field(default=0.0, ge=-1e5, le=1e5)
    most_us: float | None = Field(default=None, ge=-1e5, le=1e5)
    step_us: float = Field(default=1.0, gt=0)


class SolveOptions(Settings):
    """With neither limit a run takes 10 s. With `iterations` alone it repeats exactly."""

    method: Method = "fast"
    time_limit: float | None = Field(default=None, gt=0)
    iterations: int | None = Field(default=None, ge=1)
    seed: int = Field(default=0, ge=0, lt=2**63)
    nominal: bool = False
    threads: int | None = Field(default=None, ge=1, le=1_024)
    step_db: float | None = Field(default=None, gt=0)
    delays: DelayRange | None = None
    limits: Limits = Limits()
    exact: ExactSettings = ExactSettings()
    matheuristic: MatheuristicSettings = MatheuristicSettings()

    @property
    def frees_delays(self) -> bool:
        return self.delays is not None and self.method == "fast"

    @property
    def seconds(self) -> float:
        """The time limit in force; infinite where iterations alone end the run."""
        if self.time_limit is not None:
            return self.time_limit
        return DEFAULT_TIME_LIMIT if self.iterations is None else float("inf")
