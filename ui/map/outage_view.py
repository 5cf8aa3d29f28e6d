"""Who loses service when each station fails: a ranking, and a map of any one."""

import pandas as pd
import streamlit as st

from dvbcore.coverage import Coverage
from dvbcore.figures.maps.coverage_shadings import outage_shading
from dvbcore.figures.maps.operator_shadings import outage_cost_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.studies.plans.outages import lost_without, outages
from dvbcore.wording import place_names
from ui import state, widgets
from ui.widgets import Figure
from ui.widgets.map_view import show_map
from ui.widgets.words import people, percent, plain


def show_outages(coverage: Coverage) -> None:
    instance, plan = coverage.instance, coverage.plan
    identity = (
        state.network().id,
        instance.uncertainty,
        plan.erp_kw.tobytes(),
        plan.delay_us.tobytes(),
    )
    if st.session_state.get("outages of") != identity:
        with st.spinner("Failing each station in turn"):
            st.session_state["outages"] = outages(instance, plan)
        st.session_state["outages of"], st.session_state["failed rank"] = identity, 0
    ranking: pd.DataFrame = st.session_state["outages"]
    ranking = ranking.assign(station=place_names(ranking))
    worst, failed = ranking.iloc[0], ranking.iloc[st.session_state["failed rank"]]

    def fail(station_id: str) -> None:
        st.session_state["failed rank"] = ranking["id"].tolist().index(station_id)

    def row_picked() -> None:
        for row, _ in st.session_state["outage table"].selection.cells:
            fail(ranking["id"].iloc[row])

    st.markdown(
        f"The costliest failure is **{plain(worst['station'])}**: "
        f"**{people(worst['people_lost'])} people** would lose service. Click any station, in the "
        "table or on the map, to see who depends on it."
    )
    picture, panel = st.columns([11, 9], gap="medium")
    with picture:
        scene = network_scene(
            instance,
            outage_shading(coverage, lost_without(instance, plan, failed["id"])),
            plan,
            station_shading=outage_cost_shading(instance, ranking),
            marked_station=instance.station_ids.index(failed["id"]),
        )
        show_map(
            scene, key="outage map", width=550, on_station=lambda s: fail(instance.station_ids[s])
        )
    with panel, st.container(gap="xsmall"):
        widgets.figures(
            Figure(
                "Lose service", people(failed["people_lost"]), f"without {plain(failed['station'])}"
            ),
            Figure(
                "Still covered",
                percent(failed["coverage_percent"]),
                f"from {percent(coverage.percent)}",
            ),
        )
        columns = {
            "station": st.column_config.TextColumn("Station", width=130),
            "people_lost": st.column_config.ProgressColumn(
                "People who lose", format="%,d", max_value=max(float(worst["people_lost"]), 1)
            ),
            "people_gained": st.column_config.NumberColumn(
                "Who gain", format="%,d", help="Where the station was interfering."
            ),
        }
        st.dataframe(
            ranking[list(columns)],
            column_config=columns,
            hide_index=True,
            height=385,
            key="outage table",
            on_select=row_picked,
            selection_mode="single-cell",
        )
