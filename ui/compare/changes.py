"""From one plan to another: which stations change, and who gains and loses."""

import streamlit as st

from dvbcore.figures.charts.changes import pattern_change_chart
from dvbcore.figures.maps.coverage_shadings import difference_shading
from dvbcore.figures.maps.operator_shadings import change_shading
from dvbcore.figures.maps.scene import network_scene
from dvbcore.studies.plans.changes import ChangeList, Direction
from dvbcore.wording import place_names, power_words
from ui import state, widgets
from ui.compare import changes_curve, work_order
from ui.widgets import Figure, remembered, show_chart
from ui.widgets.map_view import show_map
from ui.widgets.plan_views import export_menu, plan_picker
from ui.widgets.words import kilowatts, people, percent, plain, under

Number, Text = st.column_config.NumberColumn, st.column_config.TextColumn
_STATIONS, _TOWNS, _PATTERNS = "Stations", "Towns", "Antenna patterns"
_ORDER, _CURVE = "Order of work", "How many changes?"
_HEIGHT = 420
_STACKED_WHEN_NARROW = """<style>@media (max-width: 1250px) {
    .st-key-change_views [data-testid="stHorizontalBlock"] { flex-direction: column-reverse; }
    .st-key-change_views [data-testid="stColumn"] { width: 100%; flex: none; }
}</style>"""


def show() -> None:
    answer, names = st.container(), list(state.plans())
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        start = st.selectbox(
            "From", names, **remembered.one_of("changes from", names, state.baseline_name())
        )
        changes = ChangeList(state.coverage(start), state.coverage(plan_picker("To")))
        export_menu(changes.after, changes.before.plan)
    with answer:
        _headline(changes)
    views = [_STATIONS, _TOWNS, *[_PATTERNS] * bool(changes.patterns), _ORDER, _CURVE]
    view = st.segmented_control(
        "View",
        views,
        required=True,
        label_visibility="collapsed",
        **remembered.one_of("changes view", views),
    )
    if view == _CURVE:
        changes_curve.show(start, changes.before)
    elif view == _ORDER and not changes.stations.empty:
        work_order.show(start, changes)
    else:
        _on_the_map(changes, view)


def _headline(changes: ChangeList) -> None:
    before, after = changes.before, changes.after
    if changes.stations.empty:
        st.markdown(f"The two plans are the same: **{percent(after.percent)}** {under(after)}.")
    else:
        shares = f"from {percent(before.percent)} to **{percent(after.percent)}**"
        st.markdown(f"Coverage goes {shares}, {under(after)}.")
    widgets.figures(
        Figure("People who gain service", people(changes.people_gained)),
        Figure("People who lose it", people(changes.people_lost)),
        Figure("Stations that change", f"{len(changes.stations):,} of {len(after.plan.erp_kw):,}"),
        Figure(
            f"Total ERP :gray[from {kilowatts(before.plan.total_erp_kw)}]",
            kilowatts(after.plan.total_erp_kw),
        ),
    )


def _on_the_map(changes: ChangeList, view: str | None) -> None:
    st.html(_STACKED_WHEN_NARROW)
    picture, panel = st.container(key="change_views").columns([5, 6], gap="medium")
    instance, marked = changes.after.instance, None
    with panel:
        if changes.stations.empty:
            st.markdown("Choose another plan above, or make a better one.")
            widgets.page_link("optimise", "Optimise")
        elif view == _PATTERNS:
            marked = _pattern(changes)
        elif view == _TOWNS:
            _town_table(changes, "loses", "People who lose")
            _town_table(changes, "gains", "People who gain")
        else:
            _station_table(changes)
        widgets.page_link("map", "What if a station fails?", section="outage")
    with picture:
        scene = network_scene(
            instance,
            difference_shading(changes.before, changes.after),
            changes.after.plan,
            station_shading=change_shading(changes),
            marked_station=marked,
        )
        show_map(scene, key="change map", width=520, height=_HEIGHT)


def _station_table(changes: ChangeList) -> None:
    table = changes.stations
    columns = {
        "station": Text("Station", pinned=True, width=150),
        "change": Text("Change", width=130),
        "erp_before_kw": Number("From", width=68),
        "erp_after_kw": Number("To", width=68),
        "change_db": Number("dB", width=52, format="%+.1f"),
    }
    if table["change_us"].any():
        columns["delay_before_us"] = Number("From µs", width=64)
        columns["delay_after_us"] = Number("To µs", width=52)
    shown = table.assign(station=place_names(table))[list(columns)]
    # Styled, and not turned to text, so that the powers still sort as numbers.
    styled = shown.style.format("{:g}", shown.select_dtypes("number").columns, na_rep="")
    styled = styled.format(power_words, ["erp_before_kw", "erp_after_kw"])
    st.dataframe(styled, column_config=columns, hide_index=True, height=_HEIGHT, placeholder="")


def _town_table(changes: ChangeList, direction: Direction, heading: str) -> None:
    if (towns := changes.towns(direction)).empty:
        st.markdown(f"Nobody {direction} service.")
        return
    columns = {
        "name": Text("Town", width=150),
        "region": Text("Region", width=110),
        "people": Number(heading, width=120, format="%,d"),
    }
    shown = towns[list(columns)].round()
    st.dataframe(shown, column_config=columns, hide_index=True, height=_HEIGHT // 2 - 8)


def _pattern(changes: ChangeList) -> int:
    """Returns the row of the station that is shown."""
    instance, shaped = changes.after.instance, list(changes.patterns)
    labels = dict(zip(instance.station_ids, place_names(instance.stations), strict=True))
    station = st.selectbox(
        "Station",
        shaped,
        format_func=labels.__getitem__,
        label_visibility="collapsed",
        **remembered.one_of("shaped station", shaped),
    )
    show_chart(pattern_change_chart(changes, station, _HEIGHT - 80), "pattern")
    st.caption(plain(f"{changes.instruction(station)}."))
    return instance.station_ids.index(station)
