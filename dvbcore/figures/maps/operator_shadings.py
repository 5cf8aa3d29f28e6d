"""Map layers for an operator's questions: limits, changes and outages."""

import numpy as np
import pandas as pd

from dvbcore.coverage import Coverage
from dvbcore.figures import palette
from dvbcore.figures.maps.coverage_shadings import under_rule
from dvbcore.figures.maps.legend import OFF_FILL
from dvbcore.figures.maps.shading import NOT_DRAWN, Shading, by_class, by_value
from dvbcore.model.instance import Instance
from dvbcore.model.options import Limits
from dvbcore.studies.plans.changes import ChangeList
from dvbcore.studies.plans.limits import STATION_LIMITS, limit_of
from dvbcore.studies.sites import NewSites


def limit_shading(instance: Instance, limits: Limits) -> Shading:
    """The stations that a limit holds."""
    legend = {"kept on": palette.GREEN, "kept off": OFF_FILL, "locked": palette.YELLOW}
    classes = [STATION_LIMITS.index(limit_of(limits, name)) - 1 for name in instance.station_ids]
    return by_class("Stations", classes, legend)


def duty_shading(limits: Limits, coverage: Coverage) -> Shading:
    """The testpoints that must be covered, over a plan's coverage."""
    legend = {
        "must be covered, and is": palette.PURPLE,
        "must be covered, and is not": palette.VERMILION,
        "covered": palette.PALE_BLUE,
        "not covered": palette.SOFT_GREY,
    }
    needed = coverage.instance.testpoints["id"].isin(limits.must_cover).to_numpy()
    classes = np.where(needed, 0, 2) + ~coverage.covered
    return under_rule(by_class("In this plan", classes, legend), coverage)


def new_site_shading(found: NewSites) -> Shading:
    is_new = np.arange(len(found.instance.stations)) >= len(found.before.instance.stations)
    return by_class("Stations", np.where(is_new, 0, NOT_DRAWN), {"new site": palette.YELLOW})


def change_shading(changes: ChangeList) -> Shading:
    """What is done to each station that changes."""
    legend = {
        "raised or switched on": palette.GREEN,
        "lowered": palette.YELLOW,
        "switched off": OFF_FILL,
        "only retimed or reshaped": palette.PINK,
    }
    table = changes.stations.set_index("id").reindex(changes.after.instance.station_ids)
    change = table["change"].fillna("")
    kinds = [change.str.match(word) for word in ("raise|switch on", "lower", "switch off", "re")]
    return by_class("Stations", np.select(kinds, range(4), NOT_DRAWN), legend, change.tolist())


def outage_cost_shading(instance: Instance, outages: pd.DataFrame) -> Shading:
    """Each station by the people who lose service if it fails; one that costs nobody is plain."""
    lost = outages.set_index("id")["people_lost"].reindex(instance.station_ids).to_numpy(float)
    top = 10 ** np.floor(np.log10(max(lost.max() / 2, 10)))
    colours = palette.ramp((palette.YELLOW, palette.PINK, palette.PURPLE), 3)
    lost = np.where(lost > 0, lost, np.nan)
    return by_value("Lost if it fails", lost, (top / 10, top), "people", colours, decimals=0)
