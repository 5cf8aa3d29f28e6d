"""The paper's rule: some window has a margin of 0 or more, whatever the bands do."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools, Floats, Ints, decibels
from dvbcore.coverage.draws import DrawSettings
from dvbcore.coverage.paper import kernels
from dvbcore.coverage.paper.adversary import Profile, profile_of, scratch_for
from dvbcore.coverage.paper.draws import Simulation, band_table, judge_draws
from dvbcore.coverage.paper.links import gains, links_of, longest_useful_lag, travel_times
from dvbcore.coverage.paper.trial import PaperTrial
from dvbcore.coverage.rule import Details, PlanRange, Reason, Rule, Trial
from dvbcore.model.columns import text_column
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty


class PaperRule(Rule):
    name = "paper"
    title = "the paper's rule"
    gives_bound = True
    reasons = (Reason.COVERED, Reason.WORST_CASE_ONLY, Reason.SELF_INTERFERENCE, Reason.TOO_WEAK)

    def __init__(self, instance: Instance, uncertainty: Uncertainty | None = None) -> None:
        self.instance = instance
        self.uncertainty = instance.uncertainty if uncertainty is None else uncertainty
        self.delta = instance.scenario.system.threshold

    @cached_property
    def profile(self) -> Profile:
        return profile_of(self.uncertainty, len(self.instance.stations))

    @property
    def fingerprint(self) -> str:
        return self.instance.fingerprint

    def assumptions(self) -> str:
        return " ".join([self.uncertainty.describe(), *self.notes()])

    def notes(self) -> list[str]:
        stations = self.instance.stations
        varied = [
            column
            for column in ("channel", "sfn", "polarisation")
            if text_column(stations, column).nunique() > 1
        ]
        if not varied:
            return []
        return [
            f"The paper's rule ignores {' and '.join(varied)}: it takes all stations as one SFN on "
            "one frequency. The broadcast rule uses them."
        ]

    def covered(self, plan: Plan) -> Bools:
        covered = np.empty(len(self.instance.testpoints), np.bool_)
        # A writable copy, because numba would compile again for a read-only array.
        links, erp_kw = links_of(self.instance, plan), plan.erp_kw.copy()
        kernels.cover(links, erp_kw, self.profile, self.delta, scratch_for(self.profile), covered)
        return covered

    def details(self, plan: Plan, covered: Bools) -> Details:
        server, (snr_db, nominal_sir_db, worst_sir_db) = self.ratios(plan)
        as_predicted = PaperRule(self.instance, Uncertainty()).covered(plan)
        strong = snr_db >= self.instance.scenario.system.threshold_db
        reason = np.select([covered, as_predicted, strong], self.reasons[:3], Reason.TOO_WEAK)
        return Details(server, reason, nominal_sir_db, worst_sir_db)

    def ratios(self, plan: Plan) -> tuple[Ints, Floats]:
        """Each testpoint's server, and rows of its nominal SNR, nominal SIR and worst SIR in dB."""
        links, count = links_of(self.instance, plan), len(self.instance.testpoints)
        server, ratios = np.empty(count, np.int64), np.empty((3, count))
        work = scratch_for(self.profile)
        kernels.describe(links, plan.erp_kw.copy(), self.profile, work, server, ratios)
        return server, decibels(ratios)

    def signals(self, plan: Plan, testpoint: int, server: int) -> pd.DataFrame:
        instance, rows = self.instance, slice(testpoint, testpoint + 1)
        snr = gains(instance, plan, rows)[0] * plan.erp_kw
        arrival = travel_times(instance, rows)[0] + plan.delay_us
        lag = arrival - arrival[server]
        useful = (lag >= 0) & (lag <= longest_useful_lag(instance))
        field_dbuvm = decibels(snr) + instance.noise_dbuvm[testpoint]
        signals = instance.stations[["id", "name"]].assign(
            erp_kw=plan.erp_kw,
            arrival_us=arrival,
            lag_us=lag,
            field_dbuvm=field_dbuvm,
            useful=useful,
            useful_share=useful.astype(float),
            interference_dbuvm=np.where(useful, -np.inf, field_dbuvm),
        )
        return signals[snr > 0].sort_values("arrival_us", kind="stable", ignore_index=True)

    def reachable(self, plans: PlanRange) -> Bools:
        """Those that the powers which suit each alone would cover."""
        links = links_of(self.instance, plans.plan)
        if plans.free_delays:  # They can at best make every signal useful.
            counts = np.diff(links.start).astype(np.uint16)
            windows = np.arange(len(counts) + 1)
            links = links._replace(window_start=windows, first=0 * counts, last=counts)
        most_kw, least_kw, work = plans.most_kw, plans.least_kw, scratch_for(self.profile)
        reachable = np.empty(len(self.instance.testpoints), np.bool_)
        kernels.reach(links, most_kw, least_kw, self.profile, self.delta, work, reachable)
        return reachable

    def trial(self, plan: Plan, weight: Floats, *, moves_delays: bool = False) -> Trial:
        return PaperTrial(self.instance, plan, self.profile, weight, moves_delays)

    def simulation(self, plan: Plan, draws: DrawSettings) -> Callable[[range], Bools]:
        instance, stations = self.instance, len(plan.erp_kw)
        if len(draws.factors):
            server: Ints = np.full(len(instance.testpoints), -1, np.int64)
        else:
            server, _ = PaperRule(instance, draws.bands).ratios(plan)
        simulation = Simulation(
            links_of(instance, plan),
            plan.erp_kw.copy(),
            server,
            profile_of(Uncertainty(), stations),
            self.delta,
            draws.seed,
            draws.numbers.start,
            draws.factors,
            band_table(draws.bands, stations),
        )

        def simulate(testpoints: range) -> Bools:
            covered = np.empty((len(testpoints), len(draws.numbers)), np.bool_)
            judge_draws(simulation, testpoints.start, scratch_for(simulation.nominal), covered)
            return covered

        return simulate
