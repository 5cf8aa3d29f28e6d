"""What a run reports while it goes, and what it returns."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from dvbcore.model.options import SolveOptions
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


class TracePoint(NamedTuple):
    seconds: float
    coverage_percent: float
    bound_percent: float


@dataclass(frozen=True, eq=False)
class Result:
    """A plan, its coverage by the exact test under `uncertainty`, and how the run ended.

    `bound_percent` is valid for the problem solved, and at worst the population that any plan
    could reach. `unmet` lists the testpoints that had to be covered and are not.
    `trim_gain_points` is the coverage that came from lowering needless power after the search.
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
