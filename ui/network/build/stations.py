"""A build's first step: station lists, their antenna files and their channels."""

from functools import partial
from typing import Any, NamedTuple

import streamlit as st

from dvbcore.figures.maps.scene import station_scene
from dvbcore.io.importing import antenna_files
from dvbcore.io.importing.antenna_files import Antenna, read_antennas, unused_antennas
from dvbcore.io.importing.channels import channel_count, listed_frequency
from dvbcore.io.importing.stations import StationList, joined_stations, read_stations, sites_so_far
from dvbcore.io.importing.table_import import Source
from dvbcore.io.importing.world_checks import sites_in_the_sea, where_it_lies
from dvbcore.io.tables.reader import SUFFIXES
from dvbcore.model.mode import Mode
from dvbcore.samples import sample_station_list
from ui.network import form_boxes
from ui.network.build import files
from ui.network.build.files import Upload
from ui.widgets import errors
from ui.widgets.map_view import show_map
from ui.widgets.words import kilowatts, plain

_STEPS = {
    "1. Stations": "The regulator's list, as a table, a workbook, JSON or a GIS file.",
    "2. People": "An area's name, for a rough start; a population grid, for figures to rely on.",
    "3. Signal": "ITU-R P.1812 or Longley-Rice over your terrain, Okumura-Hata, or your own.",
}
_CHANNEL_PLANS: dict[str, dict[str, Any]] = {
    "Keep the list's channels": {},
    "Keep them, with each station a network of its own": {"sfn": "separate"},
    "Put them all on one frequency": {"one_frequency": True},
}


class Stations(NamedTuple):
    """`listed` is None while something is unclear. `settings` are keys of the recipe."""

    listed: StationList | None
    antennas: list[Upload]
    frequency_mhz: float
    settings: dict[str, Any]


def station_files() -> list[Upload]:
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


def stations(uploads: list[Upload]) -> Stations:
    above, usual_mhz = st.container(), Mode().frequency_mhz
    antenna_uploads = files.uploaded("antenna")
    antennas, listed = None, None
    with st.expander("Antenna pattern files", expanded=bool(antenna_uploads)):
        help_text = "MSI Planet files, or a zip. A column of the list names each station's file."
        files.upload("antenna", "Antenna patterns", antenna_files.SUFFIXES, help_text)
        with errors():
            antennas = [each for file in antenna_uploads for each in _antennas(file)]
        antenna_notes = st.container()
    with above:
        lists = [
            _one_list(file, antennas or [], antenna_uploads)
            for file in files.each_in_a_tab(uploads)
        ]
    if antennas is not None and all(lists):
        with errors():
            listed = joined_stations([each for each in lists if each])
    if listed is None:
        return Stations(None, antenna_uploads, usual_mhz, {})
    with antenna_notes:
        files.notes(unused_antennas(antennas or [], listed.antenna_files))
    own = listed_frequency(listed.stations, listed.frequency_mhz, usual_mhz)
    return Stations(listed, antenna_uploads, own[0] if own else usual_mhz, _channel_plan(listed))


def _antennas(file: Upload) -> list[Antenna]:
    return file.remember("read", None, partial(read_antennas, [file.source]))


def _one_list(file: Upload, antennas: list[Antenna], rests_on: object) -> StationList | None:
    """The guess beside a map and a preview."""
    left, right = st.columns([6, 5], gap="medium")
    with left:
        with st.container():
            table, listed = files.read(file, partial(read_stations, antennas=antennas), rests_on)
            if listed:
                _describe(file, listed)
        files.corrections(file, table)
    if table is not None:
        with right:
            sites = listed.stations if listed else sites_so_far(table, file.reading)
            if not sites.empty:
                show_map(station_scene(sites), key=f"{file.key} map", height=250, width=420)
            files.preview(file, table)
    return listed


def _describe(file: Upload, listed: StationList) -> None:
    location, doubts = file.remember(
        "world", listed, lambda: (where_it_lies(listed.stations), sites_in_the_sea(listed.stations))
    )
    total = kilowatts(listed.stations["max_erp_kw"].sum())
    today = " Today's plan is there too, to compare with." if listed.today else ""
    st.success(f"{plain(location)}. {total} in all.{today}", icon=":material/check:")
    for doubt in doubts:
        st.warning(plain(doubt), icon=":material/help:")
    files.notes(listed.notes, file.source.name)


def _channel_plan(listed: StationList) -> dict[str, Any]:
    if (count := channel_count(listed.stations)) < 2:
        return {}
    chosen = form_boxes.choice(
        f"The list has {count} channels",
        "build channels",
        _CHANNEL_PLANS,
        next(iter(_CHANNEL_PLANS)),
        st.radio,
        horizontal=True,
        help="Stations on one channel are taken as one SFN, unless the list names their SFNs. Only "
        "the broadcast rule tells channels apart: the paper's rule puts all on one frequency.",
    )
    return _CHANNEL_PLANS[chosen]
