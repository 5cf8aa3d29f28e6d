"""The Build page's steps: stations, people and signal."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple, get_args

import streamlit as st

from dvbcore.figures.maps.scene import station_scene
from dvbcore.geography.area import DEFAULT_REACH_KM, MOST_REACH_KM
from dvbcore.geography.population import TOWNS_ARE_ROUGH
from dvbcore.io.importing.building import NEEDS_PLACES, RASTER_SUFFIXES, is_raster
from dvbcore.io.importing.places import PlaceList, read_places
from dvbcore.io.importing.predictions import open_predictions, read_predictions
from dvbcore.io.importing.recipe import Reading
from dvbcore.io.importing.stations import StationList, read_stations, sites_so_far
from dvbcore.io.importing.table_import import Source, open_table
from dvbcore.io.tables.reader import SUFFIXES, Table
from dvbcore.model.propagation import Climate, Environment, Polarisation, Propagation
from dvbcore.samples import sample_station_list
from ui import build_files as files
from ui.build_files import Upload, Value
from ui.map_view import show_map
from ui.words import kilowatts, people

KEPT: dict[str, Any] = {"persist_state": "session"}
_HATA, _ITM, _OWN = "Okumura-Hata", "Longley-Rice", "My own predictions"
_STEPS = {
    "1. Stations": "Bring the list as the regulator publishes it. Positions may be degrees or a "
    "national grid, and ERP may be in W, kW, dBW or dBm. Whatever is unclear is asked.",
    "2. People": "The world's towns are built in, as a rough start. For figures that you will rely "
    "on, add a population grid or a table of places.",
    "3. Signal": "Fields are predicted by Okumura-Hata, or by Longley-Rice over your terrain. "
    "You can also bring your own predictions.",
}


class People(NamedTuple):
    """`ready` is false while a table has an open question."""

    file: Upload | None
    places: PlaceList | None
    cell_km: float | None
    reach_km: float | None
    ready: bool


class Signal(NamedTuple):
    file: Upload | None
    propagation: Propagation
    ready: bool = True


def station_file() -> Upload | None:
    help_text = "One row for each transmitter, with at least its position and its ERP."
    return files.upload("stations", "Station list", SUFFIXES, help_text)


def first_steps() -> None:
    """What stands in for the steps until there is a station list."""
    for column, (title, words) in zip(st.columns(3, border=True), _STEPS.items(), strict=True):
        column.markdown(f"**{title}**\n\n{words}")
    st.button(
        "Try it with a list of invented sites",
        icon=":material/science:",
        on_click=lambda: files.hand_in("stations", Source(*sample_station_list())),
    )


def stations(file: Upload) -> StationList | None:
    """The guess beside a map and a preview. None while something is unclear."""
    left, right = st.columns([6, 5], gap="medium")
    with left:
        with st.container():
            table, listed = _read(file, read_stations)
            if listed:
                total = kilowatts(listed.stations["max_erp_kw"].sum())
                today = " Today's plan is there too, to compare with." if listed.today else ""
                st.success(
                    f"{len(listed.stations):,} stations, {total} in all.{today}",
                    icon=":material/check:",
                )
                files.notes(listed.notes, file.source.name)
        files.corrections(file, table)
    if table is not None:
        with right:
            sites = listed.stations if listed else sites_so_far(table, file.reading)
            if not sites.empty:
                show_map(station_scene(sites), key="build map", height=250, width=420)
            files.preview(file, table)
    return listed


def population() -> People:
    left, right = st.columns([6, 5], gap="medium")
    places = None
    with left:
        help_text = "A GeoTIFF of people in each pixel, or a table of places with their people."
        file = files.upload("population", "Population", (*RASTER_SUFFIXES, *SUFFIXES), help_text)
        is_table = file is not None and not is_raster(file.source.name)
        if file is None:
            st.caption(TOWNS_ARE_ROUGH)
    with right, st.container(horizontal=True):
        cell_km = st.number_input(
            "Cell size (km)",
            0.01,
            1_000.0,
            None,
            1.0,
            "%g",
            key="build cell",
            placeholder="None: keep the places" if is_table else "Automatic",
            help="People are gathered into squares of this side, and nobody is lost.",
            **KEPT,
        )
        reach_km = st.number_input(
            "Reach (km)",
            0.1,
            MOST_REACH_KM,
            None,
            5.0,
            "%g",
            key="build reach",
            placeholder=f"{DEFAULT_REACH_KM:g}",
            help="The area to plan is everywhere this near a station. Left empty, a table of "
            "places that lie mostly near the stations is kept whole.",
            **KEPT,
        )
    right.caption("Every person within reach counts, so shorten it to leave out the neighbours.")
    if file and is_table:
        with left:
            with st.container():
                table, places = _read(file, read_places)
                if places:
                    total = people(places.places["population"].sum())
                    st.success(
                        f"{len(places.places):,} places, {total} people.", icon=":material/check:"
                    )
                    files.notes(places.notes, file.source.name)
            files.corrections(file, table)
        if table is not None:
            with right:
                files.preview(file, table)
    return People(file, places, cell_km, reach_km, places is not None or not is_table)


def signal(listed: StationList | None, who: People) -> Signal:
    left, right = st.columns([6, 5], gap="medium")
    with left:
        model = st.segmented_control(
            "Model", [_HATA, _ITM, _OWN], default=_HATA, required=True, key="build model", **KEPT
        )
        if model == _OWN:
            return _own_predictions(listed, who, right)
        terrain = None
        if model == _HATA:
            st.caption("Quick, and blind to hills. Choose Longley-Rice to use a terrain model.")
        else:
            help_text = "A GeoTIFF of heights in metres, in any projection."
            terrain = files.upload("terrain", "Terrain", RASTER_SUFFIXES, help_text)
            if terrain is None:
                st.caption("With no terrain, Longley-Rice runs in area mode, over average ground.")
    with right:
        return Signal(terrain, _propagation(model == _ITM))


def _read(
    file: Upload, reader: Callable[[Table, Reading], Value]
) -> tuple[Table | None, Value | None]:
    opener = partial(open_table, file.source, file.role)
    table = files.attempt(file, lambda: file.table(opener))
    if table is None:
        return None, None
    read = partial(reader, table, file.reading)
    return table, files.attempt(file, lambda: file.remember("read", file.reading, read))


def _propagation(longley_rice: bool) -> Propagation:
    usual, (first, second) = Propagation(), st.columns(2, gap="xsmall")

    def pick(place: Any, name: str, kind: Any) -> str:
        options = get_args(kind)
        return place.selectbox(
            name.capitalize(),
            options,
            options.index(getattr(usual, name)),
            lambda option: option.replace("-", " ").capitalize(),
            key=f"build {name}",
            **KEPT,
        )

    height_m = first.number_input(
        "Receiver height (m)",
        0.5,
        3_000.0,
        usual.receiver_height_m,
        1.0,
        "%g",
        key="build height",
        **KEPT,
    )
    if not longley_rice:
        return usual.replace(
            receiver_height_m=height_m, environment=pick(second, "environment", Environment)
        )
    return usual.replace(
        model="longley-rice",
        receiver_height_m=height_m,
        time_percent=second.number_input(
            "Time (%)", 0.1, 99.9, usual.time_percent, 1.0, "%g", key="build time", **KEPT
        ),
        climate=pick(first, "climate", Climate),
        polarisation=pick(second, "polarisation", Polarisation),
    )


def _own_predictions(listed: StationList | None, who: People, beside: Any) -> Signal:
    help_text = (
        "Field strength, path loss or linear coefficients: a column for each station, or a row "
        "for each pair of station and testpoint."
    )
    file = files.upload("predictions", "Predictions", SUFFIXES, help_text)
    if who.places is None or who.cell_km:
        st.info(NEEDS_PLACES, icon=":material/info:")
    if not (file and listed and who.places) or who.cell_km:
        return Signal(file, Propagation(), ready=False)
    opener = partial(open_predictions, file.source, stations=listed.stations)
    ids = tuple(listed.stations["id"]), tuple(who.places.places["id"])
    fields = None
    with st.container():
        table = files.attempt(file, lambda: file.table(opener, ids))
        if table is not None:
            # Only the notes are used, and the frequency does not change those.
            read = partial(
                read_predictions, table, file.reading, listed.stations, who.places.places, 650.0
            )
            fields = files.attempt(file, lambda: file.remember("read", (file.reading, ids), read))
        if fields:
            files.notes(fields.warnings, file.source.name)
    files.corrections(file, table)
    if table is not None:
        with beside:
            files.preview(file, table)
    return Signal(file, Propagation(), ready=fields is not None)
