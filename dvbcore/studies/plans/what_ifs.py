"""Changes that are tried on a plan, one station at a time."""

import json
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd
from pydantic import Field

from dvbcore.errors import InputError
from dvbcore.model.carry_over import carry_plan
from dvbcore.model.columns import STATION_COLUMNS
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.settings import Settings
from dvbcore.radio.editing import with_stations
from dvbcore.studies.sites import NewSite
from dvbcore.studies.sites.aims import pinned_testpoints, with_turns


class Change(Settings):
    """New settings for one station, by id. None leaves a setting alone.

    An empty `attenuation_db` takes a pattern away. `site` is a row of stations.csv without its id,
    and adds the station: at its maximum ERP, unless `erp_kw` is given. Aerials keep their aim,
    but for the testpoints in `turns`, which maps each one's id to the station that it turns to.
    """

    station: str
    erp_kw: float | None = Field(default=None, ge=0)
    delay_us: float | None = None
    attenuation_db: tuple[float, ...] | None = None
    site: dict[str, str | float | None] | None = None
    turns: dict[str, str] = Field(default_factory=dict, repr=False)


def with_changes(
    instance: Instance, plan: Plan, changes: Sequence[Change]
) -> tuple[Instance, Plan]:
    """The network, with any added stations at its end, and the plan after each change in turn."""
    if sites := [{**change.site, "id": change.station} for change in changes if change.site]:
        turns = {place: aim for change in changes for place, aim in change.turns.items()}
        instance = _with_sites(instance, json.dumps([sites, turns]))
        plan, _ = carry_plan(plan, instance, new_stations="full")
    for change in changes:
        plan = plan.with_station(
            change.station,
            erp_kw=change.erp_kw,
            delay_us=change.delay_us,
            attenuation_db=change.attenuation_db,
        )
    return instance, plan


def changes_between(plan: Plan, other: Plan) -> list[Change]:
    """What turns one plan into the other. Both have the same stations in the same order."""
    changes = []
    for s in np.flatnonzero(other.changed_from(plan)):
        station = plan.station_ids[s]
        was, now = (
            {
                "erp_kw": float(each.erp_kw[s]),
                "delay_us": float(each.delay_us[s]),
                "attenuation_db": tuple(each.attenuation_db.get(station, ())),
            }
            for each in (plan, other)
        )
        changes.append(Change(station=station, **{k: v for k, v in now.items() if v != was[k]}))
    return changes


def changes_adding(sites: Sequence[NewSite]) -> list[Change]:
    """What adds these sites, each with its power and delay, and turns the aerials that gain."""
    columns = {column.name for column in STATION_COLUMNS} - {"id", "delay_us"}
    return [
        Change(
            station=site.id,
            site={name: value for name, value in site if name in columns and value != ""},
            erp_kw=site.erp_kw,
            delay_us=site.delay_us,
            turns=site.turns,
        )
        for site in sites
    ]


# Predicting a site's fields costs far more than judging a plan.
@lru_cache(maxsize=8)
def _with_sites(instance: Instance, sites_and_turns: str) -> Instance:
    sites, turns = json.loads(sites_and_turns)
    table = pd.concat([instance.stations, pd.DataFrame(sites)], ignore_index=True)
    if len(taken := table["id"][table["id"].duplicated()]):
        raise InputError(f"There is a station {taken.iloc[0]!r} already. Choose another id.")
    turns = {place: aim for place, aim in turns.items() if aim in set(table["id"])}
    testpoints = with_turns(instance, pinned_testpoints(instance), turns)
    return with_stations(instance, table)[0].replace(testpoints=testpoints)
