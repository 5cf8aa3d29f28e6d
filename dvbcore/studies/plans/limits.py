"""Read and change an operator's limits one at a time, and see what they leave possible."""

from typing import Literal, get_args

import numpy as np

from dvbcore.coverage import Coverage, judge
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.options import DelayRange, Limits, RuleName, SolveOptions
from dvbcore.model.plan import Plan
from dvbcore.optimise.build_problem import build_problem
from dvbcore.optimise.floors import floors_of

StationLimit = Literal["Free", "Keep on", "Keep off", "Lock"]
STATION_LIMITS: tuple[StationLimit, ...] = get_args(StationLimit)


def limit_of(limits: Limits, station_id: str) -> StationLimit:
    if station_id in limits.locked_kw:
        return "Lock"
    if station_id in limits.keep_off:
        return "Keep off"
    return "Keep on" if station_id in limits.keep_on else "Free"


def held_stations(limits: Limits) -> list[str]:
    return list(dict.fromkeys([*limits.locked_kw, *limits.keep_on, *limits.keep_off]))


def with_limit(limits: Limits, station_id: str, limit: StationLimit, erp_kw: float = 0.0) -> Limits:
    """The limits with this one in place of any that the station had. `erp_kw` is for a lock."""
    locked = {name: kw for name, kw in limits.locked_kw.items() if name != station_id}
    on, off = ([s for s in held if s != station_id] for held in (limits.keep_on, limits.keep_off))
    return limits.replace(
        locked_kw={**locked, station_id: erp_kw} if limit == "Lock" else locked,
        keep_on=[*on, station_id] if limit == "Keep on" else on,
        keep_off=[*off, station_id] if limit == "Keep off" else off,
    )


def toggle_must_cover(limits: Limits, testpoint_id: str) -> Limits:
    """Add a testpoint to those that must be covered, or take it off if it is there."""
    others = [name for name in limits.must_cover if name != testpoint_id]
    was_listed = testpoint_id in limits.must_cover
    return limits.replace(must_cover=others if was_listed else [*others, testpoint_id])


def percent_in_reach(
    instance: Instance, limits: Limits, *, rule: RuleName = "paper", baseline: Plan | None = None
) -> float:
    """The people whom some plan within the limits covers, each place taken alone.

    Under the broadcast rule it is only a rough ceiling. Limits that conflict raise `InputError`,
    which names them.
    """
    options = SolveOptions(limits=limits, rule=rule)
    try:
        reachable = build_problem(instance, options, baseline).reachable
    except InputError as conflict:
        # This raises in its turn if the conflict is one that no delays can mend.
        build_problem(instance, options.replace(delays=DelayRange()), baseline)
        raise InputError(*conflict.problems, "Choosing delays too may bring it in reach.") from None
    return float(100 * instance.population[reachable].sum() / instance.total_population)


def broken_limits(coverage: Coverage, limits: Limits, baseline: Plan | None = None) -> int:
    """How many limits a plan does not keep. Changes count from `baseline`, or else full power."""
    plan, cap_kw = coverage.plan, limits.max_total_erp_kw
    erp_kw = dict(zip(plan.station_ids, plan.erp_kw, strict=True))
    needed = coverage.instance.testpoints["id"].isin(limits.must_cover).to_numpy()
    broken = [
        *(not np.isclose(erp_kw.get(s, 0), kw, 1e-4, 0) for s, kw in limits.locked_kw.items()),
        *(erp_kw.get(s, 0) == 0 for s in limits.keep_on),
        *(erp_kw.get(s, 0) > 0 for s in limits.keep_off),
        cap_kw is not None and plan.total_erp_kw > cap_kw * (1 + 1e-6),
        *~coverage.covered[needed],
    ]
    if limits.count_from_a_plan or limits.region_percent:
        instance, before = coverage.instance, judge(coverage.rule, baseline)
        changes, most = plan.changed_from(before.plan).sum(), limits.most_changes
        floors = floors_of(instance, limits, before.covered)
        broken += [
            most is not None and changes > most,
            limits.keep_served and (before.covered & ~coverage.covered).any(),
            *(floor.shortfall(instance, coverage.covered) > 0 for floor in floors),
        ]
    return int(sum(broken))
