"""From one plan to another: which stations change, by how much, who gains and who loses."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from dvbcore.coverage import evaluate
from dvbcore.errors import some_of
from dvbcore.geography.naming import place_names
from dvbcore.model.instance import Instance
from dvbcore.model.options import RuleName
from dvbcore.model.plan import SAME_POWER, Plan
from dvbcore.studies.plans.regions import people_by_town
from dvbcore.studies.service_change import ServiceChange
from dvbcore.wording import listed, power_words, total_words

Direction = Literal["gains", "loses"]


class ChangeList(ServiceChange):
    """Two plans for one network, under the same rule."""

    @cached_property
    def patterns(self) -> dict[str, tuple[Sequence[float], Sequence[float]]]:
        """Before and after, for each station that is on and whose pattern changes."""
        old, new = self.before.plan, self.after.plan
        pairs = {
            name: (old.attenuation_db.get(name, ()), new.attenuation_db.get(name, ()))
            for name, erp_kw in zip(new.station_ids, new.erp_kw, strict=True)
            if erp_kw > 0
        }
        return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}

    @cached_property
    def stations(self) -> pd.DataFrame:
        """The stations that change, the largest change in kW first.

        `change_db` is empty for one that is switched on or off.
        """
        old, new = self.before.plan, self.after.plan
        repowered = ~np.isclose(old.erp_kw, new.erp_kw, rtol=SAME_POWER, atol=0)
        retimed = ~np.isclose(old.delay_us, new.delay_us, rtol=0, atol=1e-6) & (new.erp_kw > 0)
        power = np.select(
            [~repowered, new.erp_kw == 0, old.erp_kw == 0, new.erp_kw > old.erp_kw],
            ["", "switch off", "switch on", "raise"],
            "lower",
        )
        reshaped = np.isin(new.station_ids, list(self.patterns))
        actions = power, np.where(retimed, "retime", ""), np.where(reshaped, "reshape", "")
        both_on = (old.erp_kw > 0) & (new.erp_kw > 0)
        ratio = np.divide(new.erp_kw, old.erp_kw, out=np.full(len(power), np.nan), where=both_on)
        table = self.after.instance.stations[["id", "name"]].assign(
            change=[listed(each) for each in zip(*actions, strict=True)],
            erp_before_kw=old.erp_kw,
            erp_after_kw=new.erp_kw,
            change_kw=new.erp_kw - old.erp_kw,
            change_db=10 * np.log10(ratio),
            delay_before_us=old.delay_us,
            delay_after_us=new.delay_us,
            change_us=new.delay_us - old.delay_us,
        )
        if self.patterns:
            table["attenuation_before_db"] = pattern_cells(old)
            table["attenuation_after_db"] = pattern_cells(new)
        return table[repowered | retimed | reshaped].sort_values(
            "change_kw", key=np.abs, ascending=False, kind="stable", ignore_index=True
        )

    @cached_property
    def testpoints(self) -> pd.DataFrame:
        """The testpoints that gain or lose service, the most people first."""
        instance = self.after.instance
        table = instance.testpoints[["id", "name", "lat", "lon", "population"]].assign(
            name=place_names(instance), change=np.where(self.gained, "gains", "loses")
        )
        return table[self.gained | self.lost].sort_values(
            "population", ascending=False, kind="stable", ignore_index=True
        )

    def towns(self, direction: Direction) -> pd.DataFrame:
        """The table of `people_by_town`, for those who gain or those who lose."""
        chosen = self.gained if direction == "gains" else self.lost
        return people_by_town(self.after.instance, chosen)

    def town_words(self, direction: Direction, most: int) -> str:
        """The towns where most people gain or lose, with how many; empty if there are none."""
        towns = self.towns(direction)
        counts = zip(towns["name"], towns["people"], strict=True)
        return some_of([f"{name} ({people:,.0f})" for name, people in counts], most)

    def instruction(self, station_id: str) -> str:
        """What to do at one station that changes."""
        row = self.stations.set_index("id").loc[station_id]
        old, new = power_words(row["erp_before_kw"]), power_words(row["erp_after_kw"])
        first_word = row["change"].split()[0].rstrip(",")
        actions = {
            "switch off": new == "off",
            f"switch on at {new}": old == "off",
            f"{first_word} from {old} to {new}": first_word in ("raise", "lower"),
            f"set the delay to {row['delay_after_us']:g} µs": "retime" in row["change"],
            "change the antenna pattern": station_id in self.patterns,
        }
        label = self.after.instance.station_labels([station_id])[0]
        return f"{label}: {listed([action for action, needed in actions.items() if needed])}"

    def describe(self) -> str:
        changed, stations = len(self.stations), len(self.after.plan.erp_kw)
        if not changed:
            return "No station changes."
        return (
            f"{changed:,} of {stations:,} stations change{'s' if changed == 1 else ''}. "
            f"{self.people_gained:,.0f} people gain service and {self.people_lost:,.0f} lose it, "
            f"and total ERP goes from {total_words(self.before.plan.total_erp_kw)} to "
            f"{total_words(self.after.plan.total_erp_kw)}. "
            f"Service is judged by {self.after.rule.title}."
        )


def change_list(
    instance: Instance, before: Plan, after: Plan, *, rule: RuleName = "paper"
) -> ChangeList:
    """The paper's rule takes the instance's bands."""
    return ChangeList(evaluate(instance, before, rule=rule), evaluate(instance, after, rule=rule))


def pattern_cells(plan: Plan) -> list[str]:
    """Each station's pattern as one cell of a table: dB clockwise from north, parted by spaces."""
    patterns = (plan.attenuation_db.get(name, ()) for name in plan.station_ids)
    return [" ".join(f"{db:g}" for db in pattern) for pattern in patterns]
