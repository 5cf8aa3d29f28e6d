"""The network with every candidate in it, and the sites that are on so far."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dvbcore.arrays import Bools
from dvbcore.coverage import Coverage, Rule, judge
from dvbcore.model.carry_over import carry_plan
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.studies.sites.aims import aims_are_fixed, strongest, with_turns
from dvbcore.studies.sites.options import SiteOptions

# Who would be covered with a station at a power and a delay.
CoveredIf = Callable[[int, float, float], Bools]


@dataclass(frozen=True, eq=False)
class Stage:
    """`turning` judges the testpoints `unserved` at first, with aerials on the strongest station.

    `turns` are those that the last site asked for.
    """

    options: SiteOptions
    rule: Rule
    plan: Plan
    covered: Bools
    unserved: Bools
    turning: Rule | None
    turns: dict[str, str]

    @classmethod
    def first(cls, before: Coverage, pool: Instance, options: SiteOptions) -> "Stage":
        """With every candidate in `pool` off."""
        erp_kw = np.zeros(len(pool.stations))
        erp_kw[: len(before.plan.erp_kw)] = before.plan.erp_kw
        plan, unserved = carry_plan(before.plan, pool)[0].replace(erp_kw=erp_kw), ~before.covered
        turning = None
        may_turn = options.rule == "broadcast" and options.turn_aerials and aims_are_fixed(pool)
        if may_turn and unserved.any():
            turning = options.rule_on(_turned_to_strongest(pool, unserved))
        return cls(options, options.rule_on(pool), plan, before.covered, unserved, turning, {})

    @cached_property
    def _may_turn(self) -> Bools:
        """Those whom turning alone would serve need no new site, and are no gain of one."""
        may_turn = self.unserved & ~self.covered
        if self.turning is not None:
            may_turn[self.unserved] &= ~self.turning.covered(self.plan)
        return may_turn

    def trial(self) -> CoveredIf:
        """Quick, for the search, and for one thread."""
        standing = self.rule.trial(self.plan, self.rule.instance.population, moves_delays=True)
        if self.turning is None:
            return standing.covered_if
        turned = self.turning.trial(self.plan, self.turning.instance.population, moves_delays=True)
        rows = np.flatnonzero(self.unserved)
        may_turn = self._may_turn[rows]

        def covered_if(station: int, erp_kw: float, delay_us: float) -> Bools:
            covered = standing.covered_if(station, erp_kw, delay_us)
            covered[rows[may_turn & turned.covered_if(station, erp_kw, delay_us)]] = True
            return covered

        return covered_if

    def with_site(self, station: int, erp_kw: float, delay_us: float) -> "Stage":
        """The next stage, by the rule's own test."""
        rule, pool = self.rule, self.rule.instance
        plan = self.plan.with_station(pool.station_ids[station], erp_kw=erp_kw, delay_us=delay_us)
        covered = judge(rule, plan).covered
        turns = self._turns(plan, covered)
        if turns and self.turning is not None:
            aimed = pool.replace(testpoints=with_turns(pool, pool.testpoints, turns))
            rule = self.options.rule_on(aimed)
            covered = judge(rule, plan).covered
        return replace(self, rule=rule, plan=plan, covered=covered, turns=turns)

    def _turns(self, plan: Plan, covered: Bools) -> dict[str, str]:
        pool = self.rule.instance
        reception, rows = pool.scenario.reception, np.zeros_like(covered)
        if self.turning is not None:
            rows[self.unserved] = self.turning.covered(plan)
            rows &= self._may_turn & ~covered
        elif self.rule.name == "broadcast" and reception and reception.aim == "strongest":
            # Here the rule itself turns aerials, to whichever station becomes the strongest.
            rows = covered & ~self.covered & (reception.aerial == "rooftop")
            rows[rows] = strongest(pool, plan, rows) != strongest(pool, self.plan, rows)
        aims = strongest(pool, plan, rows)
        pairs = zip(np.flatnonzero(rows), aims, strict=True)
        return {pool.testpoint_ids[t]: pool.station_ids[s] for t, s in pairs}


def _turned_to_strongest(pool: Instance, rows: Bools) -> Instance:
    scenario, interfering = pool.scenario, pool.interfering_dbuvm
    assert scenario.reception is not None
    return Instance(
        scenario.replace(reception=scenario.reception.replace(aim="strongest")),
        pool.stations,
        pool.testpoints[rows].assign(population=1.0),  # A network needs some people.
        pool.field_dbuvm[rows],
        None if interfering is None else interfering[rows],
    )
