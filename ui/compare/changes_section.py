"""From one plan to another, station by station; and what each station's failure would cost."""

import streamlit as st

from dvbcore.figures.maps.coverage_shadings import difference_shading
from dvbcore.figures.maps.operator_shadings import change_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.studies.plans.changes import ChangeList, change_list
from dvbcore.wording import place_names, power_words
from ui import state, widgets
from ui.widgets import Figure, heading
from ui.widgets.map_view import show_map
from ui.widgets.plan_views import export_menu, other_plan_picker, plan_picker
from ui.widgets.words import people, percent, plain

Number, Text = st.column_config.NumberColumn, st.column_config.TextColumn


def station_table(changes: ChangeList) -> None:
    table = changes.stations
    columns = {
        "station": Text("Station", pinned=True),
        "change": Text("Change"),
        "erp_before_kw": Number("From"),
        "erp_after_kw": Number("To"),
        "change_db": Number("dB", format="%+.1f"),
    }
    if table["change_us"].any():
        columns["delay_before_us"] = Number("From µs")
        columns["delay_after_us"] = Number("To µs")
    shown = table.assign(station=place_names(table))[list(columns)]
    # Styled, and not turned to text, so that the powers still sort as numbers.
    styled = shown.style.format("{:g}", shown.select_dtypes("number").columns, na_rep="")
    styled = styled.format(power_words, ["erp_before_kw", "erp_after_kw"])
    st.dataframe(styled, column_config=columns, hide_index=True, height=340, placeholder="")


def place_table(changes: ChangeList) -> None:
    columns = {
        "place": Text("Place"),
        "change": Text("Service"),
        "population": Number("People", format="%,d"),
    }
    shown = changes.testpoints.assign(place=place_names(changes.testpoints))[list(columns)]
    st.dataframe(shown, column_config=columns, hide_index=True, height=340)


def show_changes(changes: ChangeList) -> None:
    before, after = changes.before, changes.after
    if changes.stations.empty:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("The two plans are the same. Choose another above, or make a better one.")
            widgets.page_link("optimise", "Optimise")
    else:
        shares = f"from {percent(before.percent)} to **{percent(after.percent)}**"
        st.markdown(f"Coverage goes {shares}. {plain(changes.describe())}")
    picture, panel = st.columns(2, gap="medium")
    with picture:
        shadings = difference_shading(before, after), change_shading(changes)
        scene = network_scene(instance, shadings[0], after.plan, station_shading=shadings[1])
        show_map(scene, key="change map", width=500, height=400)
    with panel, st.container(gap="xsmall"):
        widgets.figures(
            Figure("People who gain service", people(changes.people_gained)),
            Figure("People who lose it", people(changes.people_lost)),
        )
        if changes.stations.empty:
            return
        stations, places = st.tabs(["Stations that change", "Who gains and loses"])
        with stations:
            station_table(changes)
        with places:
            place_table(changes)


instance, plans, title_row = state.instance(), state.plans(), heading("Changes and outages")
with title_row.container(width=270):
    before = plans[other_plan_picker("From")]
with title_row.container(width=270):
    changes = change_list(instance, before, plans[plan_picker("To")])
with title_row:
    export_menu(changes.after, before)

change_tab, outage_tab = st.tabs(["Change list", "Outages"], key="changes tab", on_change="rerun")
if outage_tab.open:
    with outage_tab:
        widgets.page_link("map", "Outages are on the Map page", section="outage")
else:
    with change_tab:
        show_changes(changes)
