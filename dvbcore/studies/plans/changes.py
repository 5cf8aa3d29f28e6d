"""From one plan to another: which stations change, by how much, who gains and who loses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools
from dvbcore.coverage import Coverage, evaluate
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.wording import total_words


@dataclass(frozen=True, eq=False)
class ChangeList:
    before: Coverage
    after: Coverage

    @property
    def gained(self) -> Bools:
        return self.after.covered & ~self.before.covered

    @property
    def lost(self) -> Bools:
        return self.before.covered & ~self.after.covered

    @property
    def people_gained(self) -> float:
        return float(self.after.instance.population[self.gained].sum())

    @property
    def people_lost(self) -> float:
        return float(self.after.instance.population[self.lost].sum())

    @cached_property
    def stations(self) -> pd.DataFrame:
        """The stations that change, the largest change in kW first.

        `change_db` is empty for one that is switched on or off.
        """
        old, new = self.before.plan, self.after.plan
        repowered = ~np.isclose(old.erp_kw, new.erp_kw, rtol=1e-4, atol=0)
        retimed = ~np.isclose(old.delay_us, new.delay_us, rtol=0, atol=1e-6) & (new.erp_kw > 0)
        power = np.select(
            [~repowered, new.erp_kw == 0, old.erp_kw == 0, new.erp_kw > old.erp_kw],
            ["", "switch off", "switch on", "raise"],
            "lower",
        )
        both_on = (old.erp_kw > 0) & (new.erp_kw > 0)
        ratio = np.divide(new.erp_kw, old.erp_kw, out=np.full(len(power), np.nan), where=both_on)
        table = self.after.instance.stations[["id", "name"]].assign(
            change=[
                " and ".join(filter(None, (action, "retime" if moved else "")))
                for action, moved in zip(power, retimed, strict=True)
            ],
            erp_before_kw=old.erp_kw,
            erp_after_kw=new.erp_kw,
            change_kw=new.erp_kw - old.erp_kw,
            change_db=10 * np.log10(ratio),
            delay_before_us=old.delay_us,
            delay_after_us=new.delay_us,
            change_us=new.delay_us - old.delay_us,
        )
        return table[repowered | retimed].sort_values(
            "change_kw", key=np.abs, ascending=False, kind="stable", ignore_index=True
        )

    @cached_property
    def testpoints(self) -> pd.DataFrame:
        """The testpoints that gain or lose service, the most people first."""
        table = self.after.instance.testpoints[["id", "name", "lat", "lon", "population"]].assign(
            change=np.where(self.gained, "gains", "loses")
        )
        return table[self.gained | self.lost].sort_values(
            "population", ascending=False, kind="stable", ignore_index=True
        )

    def describe(self) -> str:
        changed, stations = len(self.stations), len(self.after.plan.erp_kw)
        if not changed:
            return "No station changes."
        return (
            f"{changed:,} of {stations:,} stations change{'s' if changed == 1 else ''}. "
            f"{self.people_gained:,.0f} people gain service and {self.people_lost:,.0f} lose it, "
            f"and total ERP goes from {total_words(self.before.plan.total_erp_kw)} to "
            f"{total_words(self.after.plan.total_erp_kw)}."
        )


def change_list(instance: Instance, before: Plan, after: Plan) -> ChangeList:
    """Both plans are judged under the instance's bands."""
    return ChangeList(evaluate(instance, before), evaluate(instance, after))
