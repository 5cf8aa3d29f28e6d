"""Judge a plan: who is covered, by which station, with what margin, and if not, why not."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage.paper import kernels
from dvbcore.coverage.paper.adversary import profile_of, scratch_for
from dvbcore.coverage.paper.links import gains, links_of, longest_useful_lag, travel_times
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty


class Reason(IntEnum):
    COVERED = 0
    WORST_CASE_ONLY = 1
    SELF_INTERFERENCE = 2
    TOO_WEAK = 3


REASON_WORDS = {
    Reason.COVERED: "covered",
    Reason.WORST_CASE_ONLY: "lost only in the worst case",
    Reason.SELF_INTERFERENCE: "self-interference",
    Reason.TOO_WEAK: "too weak",
}


class _Details(NamedTuple):
    server: Ints
    nominal_snr_db: Floats
    nominal_sir_db: Floats
    worst_sir_db: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Coverage:
    """Arrays have one entry for each testpoint. All but `covered` are computed when first read."""

    instance: Instance
    plan: Plan
    uncertainty: Uncertainty
    covered: Bools

    def __repr__(self) -> str:
        return f"Coverage({self.percent:.2f} %, {self.people:,.0f} people)"

    @property
    def people(self) -> float:
        return float(self.instance.population[self.covered].sum())

    @property
    def percent(self) -> float:
        return 100 * self.people / self.instance.total_population

    @property
    def server(self) -> Ints:
        """The index of the station, always one that is on, that opens the best window; or -1."""
        return self._details.server

    @property
    def nominal_sir_db(self) -> Floats:
        return self._details.nominal_sir_db

    @property
    def worst_sir_db(self) -> Floats:
        """The least SIR that the bands allow, at the window where that is greatest."""
        return self._details.worst_sir_db

    @property
    def margin_db(self) -> Floats:
        """Worst-case SIR over the threshold; minus infinity where no signal arrives."""
        return self.worst_sir_db - self.instance.scenario.system.threshold_db

    @cached_property
    def reason(self) -> Ints:
        """A `Reason`. Too weak means that it would fail even with no interference."""
        nominal = evaluate(self.instance, self.plan, uncertainty=Uncertainty()).covered
        strong = self._details.nominal_snr_db >= self.instance.scenario.system.threshold_db
        reasons = [Reason.COVERED, Reason.WORST_CASE_ONLY, Reason.SELF_INTERFERENCE]
        return np.select([self.covered, nominal, strong], reasons, Reason.TOO_WEAK)

    def table(self) -> pd.DataFrame:
        """A row for each testpoint."""
        return self.instance.testpoints[["id", "name", "lat", "lon", "population"]].assign(
            covered=self.covered,
            reason=np.array(list(REASON_WORDS.values()))[self.reason],
            server=np.array([*self.instance.station_ids, ""])[self.server],
            nominal_sir_db=self.nominal_sir_db,
            worst_sir_db=self.worst_sir_db,
            margin_db=self.margin_db,
        )

    def signals(self, testpoint: int) -> pd.DataFrame:
        """The signals at one testpoint (an index) by arrival. `lag_us` is from the server's."""
        rows = slice(testpoint, testpoint + 1)
        snr = gains(self.instance, rows)[0] * self.plan.erp_kw
        arrival = travel_times(self.instance, rows)[0] + self.plan.delay_us
        lag = arrival - arrival[self.server[testpoint]]
        signals = self.instance.stations[["id", "name"]].assign(
            erp_kw=self.plan.erp_kw,
            arrival_us=arrival,
            lag_us=lag,
            field_dbuvm=_decibels(snr) + self.instance.noise_dbuvm[testpoint],
            useful=(lag >= 0) & (lag <= longest_useful_lag(self.instance)),
        )
        return signals[snr > 0].sort_values("arrival_us", kind="stable", ignore_index=True)

    @cached_property
    def _details(self) -> _Details:
        links = links_of(self.instance, self.plan.delay_us)
        profile = profile_of(self.uncertainty, len(self.plan.erp_kw))
        server, ratios = np.empty(len(self.covered), np.int64), np.empty((3, len(self.covered)))
        erp_kw = self.plan.erp_kw.copy()
        kernels.describe(links, erp_kw, profile, scratch_for(profile), server, ratios)
        return _Details(server, *_decibels(ratios))


def evaluate(
    instance: Instance, plan: Plan | None = None, *, uncertainty: Uncertainty | None = None
) -> Coverage:
    """The exact coverage of a plan (by default, full power) under bands (by default, its own).

    `uncertainty=Uncertainty()` gives the nominal coverage.
    """
    plan = Plan.full_power(instance) if plan is None else plan.aligned(instance)
    uncertainty = instance.uncertainty if uncertainty is None else uncertainty
    profile = profile_of(uncertainty, len(plan.erp_kw))
    covered = np.empty(len(instance.testpoints), np.bool_)
    # A writable copy, because numba would compile again for a read-only array.
    erp_kw, delta = plan.erp_kw.copy(), instance.scenario.system.threshold
    links = links_of(instance, plan.delay_us)
    kernels.cover(links, erp_kw, profile, delta, scratch_for(profile), covered)
    return Coverage(instance, plan, uncertainty, covered)


def _decibels(ratio: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return 10 * np.log10(ratio)
