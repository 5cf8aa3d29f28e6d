"""What to ask of `solve`."""

from typing import Annotated, Literal

from pydantic import Field

from dvbcore.model.milp_settings import ExactSettings, MatheuristicSettings
from dvbcore.model.settings import GrownSettings, Settings

Method = Literal["fast", "matheuristic", "exact"]
RuleName = Literal["paper", "broadcast"]
DEFAULT_TIME_LIMIT = 10.0


class Limits(GrownSettings):
    """An operator's limits, by station and testpoint id. A method honours each, or refuses it.

    `most_changes`, `keep_served` and `most_people_lost` count from the start plan, or else from
    full power. `region_percent` is the least coverage of each region named; "*" is all others.
    """

    later_keys = ("most_changes", "keep_served", "most_people_lost", "region_percent")

    locked_kw: dict[str, float] = Field(default_factory=dict)
    keep_on: tuple[str, ...] = ()
    keep_off: tuple[str, ...] = ()
    max_total_erp_kw: float | None = Field(default=None, ge=0)
    must_cover: tuple[str, ...] = ()
    most_changes: int | None = Field(default=None, ge=0)
    keep_served: bool = False
    most_people_lost: float | None = Field(default=None, ge=0)
    region_percent: dict[str, Annotated[float, Field(ge=0, le=100)]] = Field(default_factory=dict)

    @property
    def count_from_a_plan(self) -> bool:
        return self.keep_served or (self.most_changes, self.most_people_lost) != (None, None)


class DelayRange(Settings):
    """The delays that `fast` may choose. No `most_us` means twice the guard interval."""

    least_us: float = Field(default=0.0, ge=-1e5, le=1e5)
    most_us: float | None = Field(default=None, ge=-1e5, le=1e5)
    step_us: float = Field(default=1.0, gt=0)


class SolveOptions(GrownSettings):
    """With neither limit a run takes 10 s. With `iterations` alone it repeats exactly.

    `patterns` is how many stations `fast` may give an antenna pattern. An `unaided` method gets
    no start plan and no trim, so that the result is its own work alone.
    """

    later_keys = ("rule", "patterns", "unaided")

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
    rule: RuleName = "paper"
    patterns: int = Field(default=0, ge=0)
    unaided: bool = False

    @property
    def frees_delays(self) -> bool:
        return self.delays is not None and self.method == "fast"

    @property
    def seconds(self) -> float:
        """The time limit in force; infinite where iterations alone end the run."""
        if self.time_limit is not None:
            return self.time_limit
        return DEFAULT_TIME_LIMIT if self.iterations is None else float("inf")
