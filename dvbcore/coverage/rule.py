"""What every coverage rule offers. Other packages ask a `Rule`, and knows no formula."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import IntEnum
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage.draws import DrawSettings
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty


class Reason(IntEnum):
    COVERED = 0
    WORST_CASE_ONLY = 1
    SELF_INTERFERENCE = 2
    TOO_WEAK = 3
    OTHER_NETWORK = 4
    AERIAL_AIM = 5


REASON_WORDS = {
    Reason.COVERED: "covered",
    Reason.WORST_CASE_ONLY: "lost only in the worst case",
    Reason.SELF_INTERFERENCE: "self-interference",
    Reason.TOO_WEAK: "too weak",
    Reason.OTHER_NETWORK: "interference from another network",
    Reason.AERIAL_AIM: "covered if the aerial is turned",
}


class Details(NamedTuple):
    """One entry for each testpoint. `Coverage` says what each means."""

    server: Ints
    reason: Ints
    nominal_sir_db: Floats
    worst_sir_db: Floats
    probability: Floats | None = None
    interferer: Ints | None = None


class PlanRange(NamedTuple):
    """Every plan with powers in this range, and otherwise like `plan` but for what is free."""

    plan: Plan
    least_kw: Floats
    most_kw: Floats
    free_delays: bool = False


class Trial(Protocol):
    """A plan that is changed one station at a time, which is far quicker than judging it anew."""

    @property
    def erp_kw(self) -> Floats: ...

    @property
    def delay_us(self) -> Floats: ...

    @property
    def covered(self) -> Bools: ...

    def refresh(self) -> None:
        """Judge every testpoint again. Changes get slower to try as they add up."""

    def keep_if_harmless(self, station: int, erp_kw: float, delay_us: float) -> bool:
        """Lower a station or change its delay, unless the weight covered would fall."""

    def covered_if(self, station: int, erp_kw: float, delay_us: float) -> Bools:
        """Who would be covered with one station set so. The plan stays as it is."""


class Rule(ABC):
    """A coverage rule, for one network. Plans given to it are aligned with that network."""

    name: ClassVar[RuleName]
    title: ClassVar[str]
    reasons: ClassVar[tuple[Reason, ...]]
    # Whether the people in reach are close enough to a real plan's to be shown as a bound.
    gives_bound: ClassVar[bool]

    instance: Instance
    uncertainty: Uncertainty

    @property
    @abstractmethod
    def fingerprint(self) -> str:
        """Identifies all of the network that this rule reads, but for the bands."""

    @property
    def key(self) -> tuple[str, str, Uncertainty]:
        """For caches: equal for two rules only if they judge every plan alike."""
        return self.name, self.fingerprint, self.uncertainty

    @property
    def foreign(self) -> Bools:
        """The stations that belong to another operator, and that no plan may change."""
        return np.zeros(len(self.instance.stations), np.bool_)

    def notes(self) -> list[str]:
        """What the network states and this rule leaves out, or lacks and this rule assumes."""
        return []

    @abstractmethod
    def assumptions(self) -> str:
        """What a coverage figure under this rule rests on, in plain sentences."""

    @abstractmethod
    def covered(self, plan: Plan) -> Bools:
        """The rule's one test."""

    @abstractmethod
    def details(self, plan: Plan, covered: Bools) -> Details: ...

    @abstractmethod
    def signals(self, plan: Plan, testpoint: int, server: int) -> pd.DataFrame:
        """A row for each station that is heard at a testpoint, by arrival.

        Columns: id, name, erp_kw, arrival_us, lag_us (from the window's start), field_dbuvm,
        useful, useful_share and interference_dbuvm.
        """

    @abstractmethod
    def reachable(self, plans: PlanRange) -> Bools:
        """False only for the testpoints that none of these plans covers."""

    @abstractmethod
    def trial(self, plan: Plan, weight: Floats, *, moves_delays: bool = False) -> Trial: ...

    @abstractmethod
    def simulation(self, plan: Plan, draws: DrawSettings) -> Callable[[range], Bools]:
        """A function that fades the signals at some testpoints at random, and says whether each
        is served in each draw (testpoints × draws)."""
