"""One plan under both rules, and a warning where it would cost viewers their service."""

import threading
from collections.abc import Hashable

from cachetools import LRUCache, cached

from dvbcore.coverage import Reason, Rule, evaluate, judge, rule_for, rules_of
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import Plan
from dvbcore.studies.service_change import ServiceChange


def _content(rule: Rule, plan: Plan) -> Hashable:
    settings = plan.erp_kw.tobytes(), plan.delay_us.tobytes()
    return rule.key, hash(plan.station_ids), settings, frozenset(plan.attenuation_db.items())


# A live table is redrawn every second, and most of its rows have not changed.
@cached(LRUCache(512), _content, threading.Lock())
def percent_under(rule: Rule, plan: Plan) -> float:
    return judge(rule, plan).percent


def percent_by_rule(instance: Instance, plan: Plan) -> dict[RuleName, float]:
    """The plan's coverage under each rule that can judge the network."""
    return {name: percent_under(rule_for(instance, name), plan) for name in rules_of(instance)}


class BroadcastCheck(ServiceChange):
    """A plan and the one that it replaces, both under the broadcast rule."""

    @property
    def is_worse(self) -> bool:
        return round(self.before.people - self.after.people) > 0

    @property
    def people_by_turning(self) -> float:
        """The people whom the plan serves only if they turn their aerial."""
        return self.after.people_by_reason[Reason.AERIAL_AIM]

    @property
    def warning(self) -> str | None:
        if not self.is_worse:
            return None
        return (
            "Under the broadcast rule this plan serves "
            f"{self.before.people - self.after.people:,.0f} fewer people than the one that it "
            f"replaces: {self.after.percent:.2f} % against {self.before.percent:.2f} %."
        )

    @property
    def aerial_advice(self) -> str | None:
        if not round(self.people_by_turning):
            return None
        by_turning = self.after.reason == Reason.AERIAL_AIM
        regained = self.after.instance.population[by_turning & self.before.covered].sum()
        gained = self.people_by_turning - regained
        if not round(regained):
            return f"{gained:,.0f} people would gain service by turning their aerial."
        others = f", and {gained:,.0f} more would gain it" if round(gained) else ""
        return f"{regained:,.0f} people would regain service by turning their aerial{others}."


def broadcast_check(
    instance: Instance, plan: Plan, replaced: Plan | None = None
) -> BroadcastCheck | None:
    """Against `replaced`, or else full power. None for a network with no [reception]."""
    if "broadcast" not in rules_of(instance):
        return None
    return BroadcastCheck(*(evaluate(instance, x, rule="broadcast") for x in (replaced, plan)))
