"""What a run reports while it goes, and what it returns."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from dvbcore.model.options import RuleName, SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.version import __version__

Status = Literal["optimal", "time_limit", "iteration_limit", "cancelled", "finished", "running"]

STATUS_WORDS: dict[Status, str] = {
    "optimal": "proved optimal",
    "time_limit": "reached its time limit",
    "iteration_limit": "reached its iteration limit",
    "cancelled": "cancelled",
    "finished": "finished without a proof",
    "running": "best plan so far",
}
# Bounds that are this close print alike.
_SAME = 0.005


class TracePoint(NamedTuple):
    seconds: float
    coverage_percent: float
    bound_percent: float


@dataclass(frozen=True, eq=False)
class Result:
    """A plan, its coverage by the exact test of `rule`, and how the run ended.

    `bound_percent` is valid for the problem solved, and at worst `reach_percent`, the people that
    some plan could reach. The broadcast rule gives no bound, so there it is 100. `unmet` lists the
    testpoints that had to be covered and are not, and `unmet_limits` the regions (or the cap on
    people lost) that fall short. `trim_gain_points` is the coverage that came from lowering
    needless power after the search, which ended at `search_seconds`.
    """

    plan: Plan
    status: Status
    coverage_percent: float
    bound_percent: float
    seconds: float
    iterations: int
    options: SolveOptions
    uncertainty: Uncertainty
    fingerprint: str
    trace: tuple[TracePoint, ...] = ()
    notes: tuple[str, ...] = ()
    unmet: tuple[str, ...] = ()
    trim_gain_points: float = 0.0
    version: str = __version__
    search_seconds: float | None = None
    reach_percent: float | None = None
    least_power_proved: bool = False
    unmet_limits: tuple[str, ...] = ()

    @property
    def keeps_limits(self) -> bool:
        return not self.unmet and not self.unmet_limits

    @property
    def rule(self) -> RuleName:
        return self.options.rule

    @property
    def has_useful_bound(self) -> bool:
        """Whether the bound is a proof, or says more than "everyone in reach"."""
        if self.status == "optimal":
            return True
        if self.reach_percent is None:  # Not recorded: the first bound of a run is the reach.
            return bool(self.trace) and self.bound_percent < self.trace[0].bound_percent - _SAME
        return self.bound_percent < self.reach_percent - _SAME

    @property
    def method(self) -> str:
        return self.options.method

    @property
    def gap_points(self) -> float:
        """How many points of coverage, at most, a better plan could add."""
        return max(0.0, self.bound_percent - self.coverage_percent)


@dataclass(frozen=True)
class Progress:
    """`best` is the result as it stands, with the status `running`; None before the first plan."""

    message: str
    best: Result | None = None
