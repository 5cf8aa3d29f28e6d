"""What every method is given: the choices open to each station, and the objective."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.coverage.rule import PlanRange, Rule
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan

# Sums of the same powers in another order may differ by this much.
_CAP_TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Problem:
    """Station s takes a level from `lowest[s]` to `highest[s]`, and emits `power_kw[s, level]`.

    Level 0 is off. The operator's locks are already in these arrays; `cap_kw` (infinite if there
    is none) and `must_cover` are left to the method. The delays are those of `start`, unless
    `delay_choices` lists what `fast` may choose from.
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

    @property
    def instance(self) -> Instance:
        return self.rule.instance

    @property
    def delay_us(self) -> Floats:
        return self.start.delay_us

    @cached_property
    def weight(self) -> Floats:
        """Population, except that a testpoint that must be covered outweighs everyone else."""
        return self.instance.population + self.must_cover * 2 * self.instance.total_population

    @cached_property
    def reachable(self) -> Bools:
        """False for the testpoints that no plan within the limits covers."""
        most, least = self.erp_kw(self.affordable), self.erp_kw(self.lowest)
        if self.continuous:
            most = np.clip(self._room_kw(self.lowest), least, self.erp_kw(self.highest))
        free_delays = self.delay_choices is not None
        return self.rule.reachable(PlanRange(self.start, least, most, free_delays))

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

    def plan(self, erp_kw: Floats, delay_us: Floats | None = None) -> Plan:
        delay_us = self.delay_us if delay_us is None else delay_us
        return Plan(self.instance.station_ids, erp_kw, delay_us)

    def plan_at(self, levels: Ints) -> Plan:
        return self.plan(self.erp_kw(levels))

    def objective(self, covered: Bools) -> float:
        """What is maximised: the weight of the covered testpoints."""
        return float(self.weight[covered].sum())

    def nearest_levels(self, erp_kw: Floats) -> Ints:
        """The allowed levels nearest in dB. A quarter of the lowest power or less is off."""
        with np.errstate(divide="ignore", invalid="ignore"):
            distance = np.abs(np.log(self.power_kw[:, 1:] / erp_kw[:, None]))
        levels = 1 + np.nan_to_num(distance, nan=np.inf).argmin(axis=1)
        levels[erp_kw <= self.power_kw[:, 1] / 4] = 0
        return np.clip(levels, self.lowest, self.highest)

    def fits_cap(self, erp_kw: Floats) -> bool:
        return bool(erp_kw.sum() <= self.cap_kw * (1 + _CAP_TOLERANCE))

    def within_cap(self, levels: Ints) -> Ints:
        """These levels, with the most powerful stations stepped down until the cap is kept."""
        levels = np.clip(levels, self.lowest, self.highest)
        while not self.fits_cap(erp_kw := self.erp_kw(levels)):
            levels[np.argmax(np.where(levels > self.lowest, erp_kw, -1.0))] -= 1
        return levels
