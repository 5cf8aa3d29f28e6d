"""The broadcast rule: a cell is covered where enough of its locations have the required C/N."""

from collections.abc import Callable
from functools import cached_property
from statistics import NormalDist

import numpy as np
import pandas as pd

from dvbcore.arrays import NEPERS_PER_DB, Bools, Floats, Ints, decibels
from dvbcore.coverage.broadcast import kernels
from dvbcore.coverage.broadcast.details import describe, findings_for, signals_at
from dvbcore.coverage.broadcast.draws import judge_draws
from dvbcore.coverage.broadcast.kernels import Receiver, Transmission, signals_for
from dvbcore.coverage.broadcast.links import Links, links_of, noise_dbuvm
from dvbcore.coverage.broadcast.log_normal import sum_table
from dvbcore.coverage.broadcast.trial import BroadcastTrial
from dvbcore.coverage.draws import DrawSettings
from dvbcore.coverage.patterns import pattern_gains
from dvbcore.coverage.rule import Details, PlanRange, Reason, Rule, Trial
from dvbcore.errors import InputError
from dvbcore.model.geometry import travel_us
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.reception import FOREIGN, labels
from dvbcore.model.uncertainty import Uncertainty

# An echo exactly at the equaliser's edge is inside it, however its arrival was rounded.
_EDGE_SLACK_US = 1e-9
_AERIAL_WORDS = {
    ("rooftop", "fixed"): "Rooftop aerials keep their aim",
    ("rooftop", "strongest"): "Rooftop aerials turn to the strongest station",
    ("omni", "fixed"): "Aerials have no directivity",
    ("omni", "strongest"): "Aerials have no directivity",
}


class BroadcastRule(Rule):
    """Uncertainty bands play no part in it."""

    name = "broadcast"
    title = "the broadcast rule"
    gives_bound = False
    reasons = (
        Reason.COVERED,
        Reason.AERIAL_AIM,
        Reason.SELF_INTERFERENCE,
        Reason.OTHER_NETWORK,
        Reason.TOO_WEAK,
    )

    def __init__(self, instance: Instance, uncertainty: Uncertainty | None = None) -> None:
        if instance.scenario.reception is None:
            raise InputError(
                "scenario.toml: the broadcast rule needs a [reception] table, and this network has "
                "none. Add one with `dvbplan reception`, or on the Network page."
            )
        self.instance, self.reception = instance, instance.scenario.reception
        self.uncertainty = Uncertainty()

    @property
    def fingerprint(self) -> str:
        return self.instance.broadcast_fingerprint

    @property
    def foreign(self) -> Bools:
        return (labels(self.instance.stations, "sfn") == FOREIGN).to_numpy()

    @cached_property
    def links(self) -> Links:
        return links_of(self.instance)

    @cached_property
    def receiver(self) -> Receiver:
        reception, system = self.reception, self.instance.scenario.system
        return Receiver(
            system.guard_us,
            reception.echo_margin_us(system.guard_us) + _EDGE_SLACK_US,
            reception.symbol_us,
            NEPERS_PER_DB * system.threshold_db,
            NormalDist().inv_cdf(reception.location_percent / 100),
            reception.aim == "strongest",
            sum_table(reception.spread_db),
        )

    def on_air(self, plan: Plan) -> Transmission:
        """With its own copies of the powers and delays."""
        shaped, gains = pattern_gains(self.instance, plan)
        row = np.full(len(plan.erp_kw), -1)
        row[shaped] = np.arange(len(shaped))
        erp_kw, delay_us = plan.erp_kw.copy(), plan.delay_us.copy()
        return Transmission(self.links, self.receiver, erp_kw, delay_us, row, gains)

    def assumptions(self) -> str:
        reception = self.reception
        return " ".join(
            [
                f"A place is covered where {reception.location_percent:g} % of its locations are "
                f"served, with a spread of {reception.spread_db:g} dB. "
                f"{_AERIAL_WORDS[reception.aerial, reception.aim]}.",
                *(self.notes() or ["Interferers are at their level for 1 % of time."]),
            ]
        )

    def notes(self) -> list[str]:
        if self.instance.interfering_dbuvm is not None:
            return []
        return [
            "The network has no fields for 1 % of time, so interferers are at their median level, "
            "and coverage is overstated."
        ]

    def covered(self, plan: Plan) -> Bools:
        return self.margins(self.on_air(plan), np.arange(len(self.instance.testpoints))) >= 0

    def margins(self, on_air: Transmission, testpoints: Ints) -> Floats:
        """In nepers, at `location_percent` of locations."""
        verdicts = np.empty((len(testpoints), kernels.VERDICT_SIZE))
        kernels.judge(on_air, testpoints, signals_for(len(on_air.erp_kw)), verdicts)
        return verdicts[:, 0]

    def details(self, plan: Plan, covered: Bools) -> Details:
        from scipy.special import ndtr

        on_air, found = self.on_air(plan), findings_for(len(covered))
        describe(on_air, signals_for(len(plan.erp_kw)), found)
        margin, spread, useful, interfering, _ = found.verdicts.T
        by_turning = np.zeros(len(covered), np.bool_)
        if not self.receiver.turns:
            turned = on_air._replace(receiver=self.receiver._replace(turns=True))
            by_turning[~covered] = self.margins(turned, np.flatnonzero(~covered)) >= 0
        reason = np.select(
            [covered, by_turning, found.too_weak, found.other_network],
            [Reason.COVERED, Reason.AERIAL_AIM, Reason.TOO_WEAK, Reason.OTHER_NETWORK],
            Reason.SELF_INTERFERENCE,
        )
        return Details(
            found.server,
            reason,
            nominal_sir_db=decibels(useful / (1 + interfering)),
            worst_sir_db=self.instance.scenario.system.threshold_db + margin / NEPERS_PER_DB,
            probability=ndtr(margin / spread + self.receiver.deviations),
            interferer=found.interferer,
        )

    def signals(self, plan: Plan, testpoint: int, server: int) -> pd.DataFrame:
        """Fields are as the aerial takes them. Another network's signal has its interfering one."""
        instance, work = self.instance, signals_for(len(plan.erp_kw))
        count, opener = signals_at(self.on_air(plan), testpoint, work)
        station, wanted, helps = work.station[:count], work.wanted[:count], work.helps[:count]
        stations, place = instance.stations.iloc[station], instance.testpoints.iloc[testpoint]
        there = (stations[name].to_numpy() for name in ("lat", "lon"))
        arrival = travel_us(place["lat"], place["lon"], *there) + plan.delay_us[station]
        share = np.divide(helps, wanted, out=np.zeros(count), where=wanted > 0)
        noise = noise_dbuvm(instance)[testpoint]
        signals = stations[["id", "name"]].assign(
            erp_kw=plan.erp_kw[station],
            arrival_us=arrival,
            lag_us=arrival - (arrival[max(opener, 0)] if count else 0.0),
            field_dbuvm=noise + decibels(np.where(wanted > 0, wanted, work.interfering[:count])),
            useful=share > 0,
            useful_share=share,
            interference_dbuvm=noise + decibels(work.harms[:count]),
        )
        return signals.sort_values("arrival_us", kind="stable", ignore_index=True)

    def reachable(self, plans: PlanRange) -> Bools:
        """Those whose signals could at least beat the noise, were they all useful and steady.

        By Jensen's inequality, the mean log of a sum is no more than the log of its mean.
        """
        receiver, most_kw = self.receiver, np.where(self.foreign, 0.0, plans.most_kw)
        wanted = np.zeros(len(self.instance.testpoints))
        kernels.sum_wanted(self.links, most_kw, receiver.turns, wanted)
        variance = receiver.sums.variance
        allowance = variance / 2 + max(0.0, -receiver.deviations) * np.sqrt(2 * variance)
        return wanted * np.exp(allowance) >= np.exp(receiver.log_delta) * (1 - 1e-6)

    def trial(self, plan: Plan, weight: Floats, *, moves_delays: bool = False) -> Trial:
        return BroadcastTrial(self.on_air(plan), weight)

    def simulation(self, plan: Plan, draws: DrawSettings) -> Callable[[range], Bools]:
        if not len(draws.factors):
            raise InputError(
                "Uncertainty bands play no part in the broadcast rule. Choose log-normal or "
                "measured fading, or the paper's rule."
            )
        on_air, first = self.on_air(plan), (draws.seed, draws.numbers.start)

        def simulate(testpoints: range) -> Bools:
            served = np.zeros((len(testpoints), len(draws.numbers)), np.bool_)
            work = signals_for(len(plan.erp_kw))
            judge_draws(on_air, testpoints.start, first, draws.factors, work, served)
            return served

        return simulate
