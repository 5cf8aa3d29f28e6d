"""New sites, the network and plan that hold them, and who gains and loses."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pydantic import Field

from dvbcore.arrays import Bools
from dvbcore.coverage import Coverage, evaluate
from dvbcore.model.carry_over import carry_plan
from dvbcore.model.columns import STATION_COLUMNS
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.settings import Settings
from dvbcore.radio.editing import with_predicted
from dvbcore.radio.fields import Fields
from dvbcore.studies.service_change import ServiceChange
from dvbcore.studies.sites.aims import pinned_testpoints, with_turns


class NewSite(Settings):
    """A station, its setting, and what it changes given the sites before it.

    `people_turning` are those of `people_gained` who must turn their aerial, and `turns` gives the
    station that each of their testpoints turns to. `people_lost` lose as their aerials stand.
    """

    id: str
    name: str
    lat: float
    lon: float
    antenna_height_m: float
    site_height_m: float | None = None
    max_erp_kw: float
    channel: str = ""
    sfn: str = ""
    polarisation: str = ""
    pattern_db: str = ""
    erp_kw: float
    delay_us: float
    people_gained: float
    people_turning: float
    people_lost: float
    coverage_percent: float
    turns: dict[str, str] = Field(default_factory=dict, repr=False)

    def describe(self) -> str:
        where = f"{self.name} ({self.id}; {self.lat:.4f}, {self.lon:.4f})"
        if not self.erp_kw:
            return f"{where}: off."
        channel = f", channel {self.channel}" if self.channel else ""
        return (
            f"{where}: {self.erp_kw:.3g} kW, {self.delay_us:g} µs{channel}. "
            f"{_effect(self.people_gained, self.people_turning, self.people_lost)}"
        )


@dataclass(frozen=True, eq=False)
class NewSites(ServiceChange):
    """`after` is the coverage of the new network under its plan. The sites are its last stations.

    `unmet` says which of the limits that were already broken still are.
    """

    sites: tuple[NewSite, ...]
    notes: tuple[str, ...] = ()
    unmet: tuple[str, ...] = ()

    @property
    def instance(self) -> Instance:
        return self.after.instance

    @property
    def plan(self) -> Plan:
        return self.after.plan

    @property
    def turned(self) -> Bools:
        """The testpoints that gain, and must turn their aerials to do so."""
        ids = [name for site in self.sites for name in site.turns]
        return self.gained & self.instance.testpoints["id"].isin(ids).to_numpy()

    @property
    def people_turning(self) -> float:
        return float(self.instance.population[self.turned].sum())

    def first(self, count: int) -> "NewSites":
        """With only the best few sites. Nothing is said of limits, which fewer may not meet."""
        sites, old = self.sites[:count], len(self.before.instance.stations)
        columns, interfering = slice(old, old + len(sites)), self.instance.interfering_dbuvm
        interfering = None if interfering is None else interfering[:, columns]
        fields = Fields(self.instance.field_dbuvm[:, columns], (), interfering)
        return assemble(self.before, sites, fields, self.notes)

    def table(self) -> pd.DataFrame:
        """A row for each site, best first."""
        columns = [name for name in NewSite.model_fields if name != "turns"]
        return pd.DataFrame([dict(site) for site in self.sites], columns=columns)

    def describe(self) -> str:
        if not any(site.erp_kw for site in self.sites):
            return f"Under {self.after.rule.title}, coverage stays at {self.after.percent:.2f} %."
        return (
            f"Under {self.after.rule.title}, coverage goes from {self.before.percent:.2f} % to "
            f"{self.after.percent:.2f} %. "
            f"{_effect(self.people_gained, self.people_turning, self.people_lost)}"
        )


def _effect(gained: float, turning: float, lost: float) -> str:
    turn = f", of whom {turning:,.0f} must turn their aerial" if turning else ""
    lose = f"{lost:,.0f} lose it" if lost else "nobody loses it"
    return f"{gained:,.0f} people gain service{turn}; {lose}."


def station_table(sites: Sequence[NewSite]) -> pd.DataFrame:
    return pd.DataFrame([dict(site) for site in sites])[[each.name for each in STATION_COLUMNS]]


def assemble(
    before: Coverage,
    sites: Sequence[NewSite],
    fields: Fields | None,
    notes: Sequence[str] = (),
    unmet: Sequence[str] = (),
) -> NewSites:
    """Put sites, whose fields these are, into the network and the plan, and judge the whole."""
    if not sites or fields is None:
        return NewSites(before, before, (), tuple(notes), tuple(unmet))
    old = before.instance
    turns = {name: aim for site in sites for name, aim in site.turns.items()}
    testpoints = with_turns(old, pinned_testpoints(old), turns)
    instance = with_predicted(old, station_table(sites), fields, testpoints)
    erp_kw = np.append(before.plan.erp_kw, [site.erp_kw for site in sites])
    plan = carry_plan(before.plan, instance)[0].replace(erp_kw=erp_kw)
    after = evaluate(instance, plan, uncertainty=before.uncertainty, rule=before.rule_name)
    return NewSites(before, after, tuple(sites), tuple(notes), tuple(unmet))
