"""What every method is given: the choices open to each station, and the objective."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage.rule import PlanRange, Rule
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.optimise.floors import Floor
from dvbcore.optimise.patterns import DEEPEST_DB, SECTORS, is_buildable

# Sums of the same powers in another order may differ by this much.
_CAP_TOLERANCE = 1e-9
# Where a region falls short, each person missed there counts this much more than others.
SHORTFALL_WEIGHT = 2.0


@dataclass(frozen=True, eq=False)
class Problem:
    """Station s takes a level from `lowest[s]` to `highest[s]`, and emits `power_kw[s, level]`.

    Level 0 is off. The operator's locks are already in these arrays; `cap_kw` (infinite if there
    is none) and `must_cover` are left to the method. The delays are those of `start`, unless
    `delay_choices` lists what `fast` may choose from, and so are the patterns, unless
    `most_patterns` allows some. `most_changes` counts from `start`.
    """

    rule: Rule
    start: Plan
    power_kw: Floats
    lowest: Ints
    highest: Ints
    cap_kw: float
    must_cover: Bools
    delay_choices: Floats | None = None
    continuous: bool = False  # powers between the levels are allowed too
    most_patterns: int = 0
    most_changes: int | None = None
    floors: tuple[Floor, ...] = ()

    @property
    def instance(self) -> Instance:
        return self.rule.instance

    @property
    def delay_us(self) -> Floats:
        return self.start.delay_us

    @cached_property
    def weight(self) -> Floats:
        """Population, except that a testpoint that must be covered outweighs everyone else."""
        return self.instance.population + self.must_cover * self._outweighing

    @cached_property
    def _outweighing(self) -> float:
        """More than all the people, and all that the regions can fall short by."""
        regions = sum(floor.is_region for floor in self.floors)
        return 2 * self.instance.total_population * (1 + (regions and regions + SHORTFALL_WEIGHT))

    @cached_property
    def foreign(self) -> Bools:
        return self.rule.foreign

    @cached_property
    def shapeable(self) -> Bools:
        """The stations whose pattern may be chosen. One whose power is locked keeps its own."""
        ids, patterns = self.start.station_ids, self.start.attenuation_db
        as_given = [name in patterns and not is_buildable(patterns[name]) for name in ids]
        return ~np.array(as_given) & (self.lowest < self.highest) & (self.most_patterns > 0)

    @cached_property
    def unshaped(self) -> Plan:
        """The start plan, with only the patterns that cannot be changed."""
        free = set(np.array(self.start.station_ids)[self.shapeable])
        kept = {name: db for name, db in self.start.attenuation_db.items() if name not in free}
        return self.start.replace(attenuation_db=kept)

    def patterns_in(self, plan: Plan) -> Ints:
        """A plan's patterns on the shapeable stations: stations × sectors, 0 for none."""
        patterns = np.zeros((len(plan.erp_kw), SECTORS), np.int64)
        for s in np.flatnonzero(self.shapeable):
            if is_buildable(pattern := plan.attenuation_db.get(plan.station_ids[s], ())):
                patterns[s] = pattern
        return patterns

    @cached_property
    def start_levels(self) -> Ints:
        return self.nearest_levels(self.start.erp_kw)

    @cached_property
    def reachable(self) -> Bools:
        """False for the testpoints that no plan within the limits covers."""
        most, least = self.erp_kw(self.affordable), self.erp_kw(self.lowest)
        if self.continuous:
            most = np.clip(self._room_kw(self.lowest), least, self.erp_kw(self.highest))
        free_delays = self.delay_choices is not None
        least = np.where(self.shapeable, least * 10 ** (-DEEPEST_DB / 10), least)
        return self.rule.reachable(PlanRange(self.unshaped, least, most, free_delays))

    @cached_property
    def affordable(self) -> Ints:
        return self.affordable_between(self.lowest, self.highest)

    def affordable_between(self, low: Ints, high: Ints) -> Ints:
        """Each station's highest level, up to `high`, that fits the cap with the rest at `low`."""
        fits = (self.power_kw <= self._room_kw(low)[:, None]).sum(axis=1) - 1
        return np.clip(fits, low, high)

    def _room_kw(self, low: Ints) -> Floats:
        least = self.erp_kw(low)
        return self.cap_kw * (1 + _CAP_TOLERANCE) - (least.sum() - least)

    @cached_property
    def site(self) -> Ints:
        """A number for each station, equal for those that stand at the same place."""
        places = self.instance.stations[["lat", "lon"]].to_numpy()
        return np.unique(places, axis=0, return_inverse=True)[1].ravel()

    def erp_kw(self, levels: Ints) -> Floats:
        return self.power_kw[np.arange(len(levels)), levels]

    def plan(
        self, erp_kw: Floats, delay_us: Floats | None = None, patterns: Ints | None = None
    ) -> Plan:
        """What is not given is as in the start plan."""
        ids, attenuation_db = self.instance.station_ids, self.start.attenuation_db
        if patterns is not None:
            chosen = {ids[s]: patterns[s].tolist() for s in np.flatnonzero(patterns.any(axis=1))}
            attenuation_db = {**self.unshaped.attenuation_db, **chosen}
        return Plan(ids, erp_kw, self.delay_us if delay_us is None else delay_us, attenuation_db)

    def plan_at(self, levels: Ints) -> Plan:
        return self.plan(self.erp_kw(levels))

    def objective(self, covered: Bools) -> float:
        """What is maximised: the weight covered, less a penalty for each floor that is missed.

        Places that must be covered and the cap on losses come first, then regions, then people.
        """
        objective, everyone = float(self.weight[covered].sum()), self.instance.total_population
        for floor in self.floors:
            if short := floor.shortfall(self.instance, covered):
                step = 2 * everyone if floor.is_region else self._outweighing
                slope = SHORTFALL_WEIGHT if floor.is_region else self._outweighing
                objective -= step + slope * short
        return objective

    def missed_floors(self, covered: Bools) -> list[Floor]:
        return [floor for floor in self.floors if floor.shortfall(self.instance, covered)]

    def allows(self, plan: Plan) -> bool:
        """Whether a plan keeps the limits on its stations, whoever it covers."""
        least, most, erp_kw = self.erp_kw(self.lowest), self.erp_kw(self.highest), plan.erp_kw
        if not self.fits_cap(erp_kw) or ((erp_kw < least) | (erp_kw > most)).any():
            return False
        if self.most_patterns and len(plan.attenuation_db) > self.most_patterns:
            return False
        return self.most_changes is None or self.changes(plan) <= self.most_changes

    def changes(self, plan: Plan) -> int:
        return int(plan.changed_from(self.start).sum())

    def nearest_levels(self, erp_kw: Floats) -> Ints:
        """The allowed levels nearest in dB. A quarter of the lowest power or less is off."""
        with np.errstate(divide="ignore", invalid="ignore"):
            distance = np.abs(np.log(self.power_kw[:, 1:] / erp_kw[:, None]))
        levels = 1 + np.nan_to_num(distance, nan=np.inf).argmin(axis=1)
        levels[erp_kw <= self.power_kw[:, 1] / 4] = 0
        return np.clip(levels, self.lowest, self.highest)

    def fits_cap(self, erp_kw: Floats) -> bool:
        return bool(erp_kw.sum() <= self.cap_kw * (1 + _CAP_TOLERANCE))

    def within_cap(self, levels: Ints, movable: Bools | None = None) -> Ints:
        """These levels, with the most powerful of the `movable` stations (by default, all) stepped
        down until the cap is kept, or they can go no lower."""
        levels = np.clip(levels, self.lowest, self.highest)
        lowest = self.lowest if movable is None else np.where(movable, self.lowest, levels)
        while not self.fits_cap(erp_kw := self.erp_kw(levels)) and (levels > lowest).any():
            levels[np.argmax(np.where(levels > lowest, erp_kw, -1.0))] -= 1
        return levels

    @cached_property
    def first_plan(self) -> Plan:
        """The start plan, changed no more than the limits on powers need."""
        levels, movable = self.start_levels, None
        if self.most_changes is not None:
            forced = self.plan_at(levels).changed_from(self.start)
            saving = np.where(forced, np.inf, self.erp_kw(levels) - self.erp_kw(self.lowest))
            movable = np.zeros(len(levels), np.bool_)
            movable[np.argsort(-saving, kind="stable")[: self.most_changes]] = True
        return self.plan_at(self.within_cap(levels, movable))
