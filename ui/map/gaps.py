"""The worst-served towns and regions. A click goes there."""

from functools import partial

import pandas as pd
import streamlit as st

from dvbcore.figures.maps.frame import extent
from dvbcore.geography.finding import testpoint_of_town, testpoints_in_region
from dvbcore.studies.plans.regions import worst_served_regions, worst_served_towns
from ui.map import selection
from ui.map.lists import Row, button_list
from ui.map.selection import View
from ui.widgets.words import people, percent

_TOWNS, _REGIONS = 10, 8


def show(view: View) -> None:
    coverage, instance = view.coverage, view.instance

    def go_to_town(town: pd.Series) -> None:
        selection.select(instance, place=testpoint_of_town(instance, town, ~coverage.covered))
        selection.go_near(instance, town["lat"], town["lon"])

    def go_to_region(name: str) -> None:
        places = testpoints_in_region(instance, name)
        selection.go_to(extent(places["lat"], places["lon"], instance.scenario.cell_km or 2.0))

    towns = [
        Row(town["name"], people(town["unserved"]), partial(go_to_town, town))
        for _, town in worst_served_towns(coverage, _TOWNS).iterrows()
    ]
    if towns:
        button_list("towns", "Worst-served towns", "people unserved", towns)
    else:
        st.markdown("Every town is served.")
    regions = [
        Row(name, percent(covered), partial(go_to_region, name))
        for name, covered in worst_served_regions(coverage)[["name", "coverage_percent"]].to_numpy()
    ]
    button_list("regions", "Worst-served regions", "covered", regions[:_REGIONS])
    if len(regions) > _REGIONS and st.toggle(f"All {len(regions):,} regions"):
        button_list("other_regions", "The others", "covered", regions[_REGIONS:])
