"""Add a station at a place, or suggest where to add some."""

import contextlib
from collections.abc import Callable

import numpy as np
import pandas as pd

from dvbcore.coverage import Coverage, judge
from dvbcore.errors import InputError
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits
from dvbcore.model.plan import Plan
from dvbcore.radio.editing import check_extendable, predict_sites, with_predicted
from dvbcore.radio.fields import Fields
from dvbcore.studies.sites.aims import pinned_testpoints
from dvbcore.studies.sites.candidates import as_candidates, named_by_place
from dvbcore.studies.sites.high_ground import candidate_places
from dvbcore.studies.sites.merit import Demands
from dvbcore.studies.sites.options import SiteOptions
from dvbcore.studies.sites.ranking import Ranking
from dvbcore.studies.sites.result import NewSite, NewSites, assemble
from dvbcore.studies.sites.stage import Stage

# About this share of a suggestion's time goes to predicting the candidates' fields.
_PREDICTING = 0.4


class _CancelledError(Exception):
    pass


def add_site(
    instance: Instance,
    lat: float,
    lon: float,
    options: SiteOptions | None = None,
    plan: Plan | None = None,
    *,
    name: str = "",
) -> NewSites:
    """A new station at its best power and delay, the others as in `plan` (or at full power).

    Where no setting does any good, the station is added and left off.
    """
    options = options or SiteOptions()
    place = pd.DataFrame({"name": [name], "lat": [lat], "lon": [lon]})
    study = _Study(_coverage_before(instance, plan, options), options)
    study.predict(place)
    if not study.choose():
        study.keep(len(instance.stations), study.ranking.stage)
        study.notes.append(f"No power and delay {_gains(options)}, so the station is left off.")
    return study.result()


def suggest_sites(
    instance: Instance,
    count: int,
    options: SiteOptions | None = None,
    plan: Plan | None = None,
    *,
    candidates: pd.DataFrame | None = None,
    on_progress: Callable[[str, float], None] | None = None,
    on_site: Callable[[tuple[NewSite, ...]], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> NewSites:
    """Up to `count` sites, each the one found to gain most people given those before it.

    `candidates` needs `lat` and `lon`, and may have any column of a station table. Without it,
    high ground near unserved people is tried. `on_progress` gets a message and the share done, and
    `on_site` the sites so far. A search that is cancelled returns those.
    """
    if count < 1:
        raise InputError(f"{count} sites were asked for. Ask for 1 or more.")
    options, report = options or SiteOptions(), on_progress or (lambda message, share: None)
    before = _coverage_before(instance, plan, options)
    study = _Study(before, options, cancelled)
    if candidates is None:
        candidates = candidate_places(instance, ~before.covered, options.candidates)
        if candidates.empty:
            study.notes.append("There is no free place near unserved people, so none was tried.")
            return study.result()
    with contextlib.suppress(_CancelledError):
        predicting = f"Predicting the fields of {len(candidates):,} candidates"
        study.predict(candidates, lambda share: report(predicting, _PREDICTING * share))
        for done in range(count):
            share = _PREDICTING + (1 - _PREDICTING) * done / count
            report(f"Choosing site {done + 1} of {count}", share)
            if not study.choose():
                other = "other " if done else ""
                study.notes.append(f"No {other}candidate was found that {_gains(options)}.")
                break
            if on_site:
                on_site(tuple(study.sites))
    return study.result()


def _coverage_before(instance: Instance, plan: Plan | None, options: SiteOptions) -> Coverage:
    check_extendable(instance, "new sites")
    before, cap_kw = judge(options.rule_on(instance), plan), options.limits.max_total_erp_kw
    if cap_kw is not None and before.plan.total_erp_kw >= cap_kw:
        raise InputError(
            f"limits: total ERP is capped at {cap_kw:g} kW, and the plan already has "
            f"{before.plan.total_erp_kw:g} kW. Raise the cap, or start from a plan with less."
        )
    return before


def _gains(options: SiteOptions) -> str:
    is_limited = options.limits != Limits()
    return "gains more people than it loses" + (" within the limits" if is_limited else "")


class _Study:
    """The sites as they are chosen. `predict` comes first, and sets the rest."""

    ranking: Ranking
    _stations: pd.DataFrame
    _fields: Fields

    def __init__(
        self, before: Coverage, options: SiteOptions, cancelled: Callable[[], bool] | None = None
    ) -> None:
        self._before, self._options, self._cancelled = before, options, cancelled
        self._demands = Demands(before, options.limits)
        self._chosen: list[int] = []
        self.sites: list[NewSite] = []
        self.notes = before.rule.notes()

    def _check(self) -> None:
        if self._cancelled and self._cancelled():
            raise _CancelledError

    def predict(
        self, places: pd.DataFrame, report: Callable[[float], None] = lambda share: None
    ) -> None:
        def on_progress(share: float) -> None:
            self._check()
            report(share)

        instance = self._before.instance
        self._stations, in_step_us, notes = as_candidates(self._before, places, self._options)
        self._fields = predict_sites(instance, self._stations, on_progress)
        self.notes += [*notes, *self._fields.warnings]
        pool = with_predicted(instance, self._stations, self._fields, pinned_testpoints(instance))
        stage = Stage.first(self._before, pool, self._options)
        self.ranking = Ranking(stage, in_step_us, self._demands, self._check)

    def choose(self) -> bool:
        earlier = self.ranking.stage
        if (station := self.ranking.choose()) is not None:
            self.keep(station, earlier)
        return station is not None

    def keep(self, station: int, earlier: Stage) -> None:
        """Record a candidate as it now stands, with what has changed since the earlier stage."""
        instance, stage = self._before.instance, self.ranking.stage
        self._chosen.append(station - len(instance.stations))
        chosen, people = self._stations.iloc[self._chosen], instance.population
        gained = stage.covered & ~earlier.covered
        turned = gained & instance.testpoints["id"].isin(stage.turns).to_numpy()
        facts = chosen.iloc[-1].dropna().to_dict() | {
            "name": named_by_place(chosen)[-1],
            "erp_kw": stage.plan.erp_kw[station],
            "delay_us": stage.plan.delay_us[station],
            "people_gained": people[gained].sum(),
            "people_turning": people[turned].sum(),
            "people_lost": people[earlier.covered & ~stage.covered].sum(),
            "coverage_percent": 100 * people[stage.covered].sum() / instance.total_population,
        }
        self.sites.append(NewSite(**facts, turns=stage.turns))

    def result(self) -> NewSites:
        if not self.sites:
            unmet = self._demands.unmet(self._before.covered)
            return assemble(self._before, (), None, self.notes, unmet)
        field, _, interfering = self._fields
        columns = np.array(self._chosen)
        fields = Fields(
            field[:, columns], (), None if interfering is None else interfering[:, columns]
        )
        unmet = self._demands.unmet(self.ranking.stage.covered)
        return assemble(self._before, self.sites, fields, self.notes, unmet)
