"""Carry a plan or limits over to an edited network, by id, and say what did not fit."""

from collections.abc import Collection, Iterable
from typing import Literal

import numpy as np
import pandas as pd

from dvbcore.errors import some_of
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits
from dvbcore.model.plan import Plan
from dvbcore.model.reception import FOREIGN, labels


def carry_plan(
    plan: Plan,
    instance: Instance,
    *,
    before: Instance | None = None,
    new_stations: Literal["off", "full"] = "off",
) -> tuple[Plan, list[str]]:
    """The plan for `instance`, and a sentence on each thing that had to change.

    A station keeps its power, delay and pattern, wherever it now stands, but no more power than its
    maximum. A new one is off unless `new_stations` says otherwise. Another operator's is not
    ours to switch: a new one is on, and given the network `before`, an old one follows its edits.
    """
    full, ids = Plan.full_power(instance), np.array(instance.station_ids, dtype=object)
    was = pd.Index(plan.station_ids).get_indexer(pd.Index(instance.station_ids))
    is_new = was < 0
    foreign = (labels(instance.stations, "sfn") == FOREIGN).to_numpy()
    foreign = foreign & (instance.scenario.reception is not None)
    at_full = is_new & (foreign | (new_stations == "full"))
    own_delay = is_new | np.isnan(plan.delay_us[was])
    if before is not None:
        earlier = before.stations.set_index("id").reindex(ids)
        at_full |= foreign & (plan.erp_kw[was] == earlier["max_erp_kw"].to_numpy())
        own_delay |= foreign & (plan.delay_us[was] == earlier["delay_us"].to_numpy())
    erp_kw = np.where(at_full, full.erp_kw, np.where(is_new, 0.0, plan.erp_kw[was]))
    delay_us = np.where(own_delay, full.delay_us, plan.delay_us[was])
    too_high = np.isin(ids, Plan(full.station_ids, erp_kw, delay_us).above_maximum(instance))
    removed = _not_among(plan.station_ids, instance.station_ids)
    patterns = {name: each for name, each in plan.attenuation_db.items() if name not in removed}
    carried = Plan(full.station_ids, np.where(too_high, full.erp_kw, erp_kw), delay_us, patterns)
    return carried, _sentences(
        ("Removed stations are left out", (before or instance).station_labels(removed)),
        ("New stations are off", instance.station_labels(ids[is_new & ~at_full])),
        ("New stations are at full power", instance.station_labels(ids[is_new & at_full])),
        ("Power is lowered to the new maximum", instance.station_labels(ids[too_high])),
    )


def carry_limits(
    limits: Limits, instance: Instance, *, regions: Collection[str] | None = None
) -> tuple[Limits, list[str]]:
    """The limits that still apply to `instance`, and a sentence on each that was dropped or eased.

    `regions` names the network's regions. Without it, every region's limit is kept.
    """
    most_kw = dict(zip(instance.station_ids, instance.max_erp_kw.tolist(), strict=True))
    locked = {name: kw for name, kw in limits.locked_kw.items() if name in most_kw}
    lowered = [name for name, kw in locked.items() if kw > most_kw[name]]
    powerless = [name for name in limits.keep_on if most_kw.get(name) == 0]
    lost_stations = _not_among([*limits.locked_kw, *limits.keep_on, *limits.keep_off], most_kw)
    lost_places = _not_among(limits.must_cover, instance.testpoint_ids)
    lost_regions = [] if regions is None else _not_among(limits.region_percent, {"*", *regions})
    carried = limits.replace(
        locked_kw={name: min(kw, most_kw[name]) for name, kw in locked.items()},
        keep_on=_not_among(limits.keep_on, [*lost_stations, *powerless]),
        keep_off=_not_among(limits.keep_off, lost_stations),
        must_cover=_not_among(limits.must_cover, lost_places),
        region_percent={k: v for k, v in limits.region_percent.items() if k not in lost_regions},
    )
    return carried, _sentences(
        ("Limits on removed stations are dropped", lost_stations),
        ("Stations with a maximum ERP of 0 are not kept on", instance.station_labels(powerless)),
        ("Locked power is lowered to the new maximum", instance.station_labels(lowered)),
        ("Removed testpoints need not be covered", lost_places),
        ("Regions that are gone have no least coverage", lost_regions),
    )


def _not_among(names: Iterable[str], known: Iterable[str]) -> list[str]:
    known = set(known)
    return [name for name in dict.fromkeys(names) if name not in known]


def _sentences(*findings: tuple[str, list[str]]) -> list[str]:
    return [f"{what} ({some_of(names)})." for what, names in findings if names]
