"""A build's second step: the area to plan, and the people in it."""

from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from dvbcore.figures.maps.area_preview import area_deck
from dvbcore.geography.area import DEFAULT_REACH_KM, MOST_REACH_KM
from dvbcore.geography.boundary import Boundary
from dvbcore.geography.population import TOWNS_ARE_ROUGH
from dvbcore.geography.rasters import RASTER_SUFFIXES
from dvbcore.io import vectors
from dvbcore.io.importing.inputs import is_grid, read_boundary
from dvbcore.io.importing.places import PlaceList, joined_places, read_places
from dvbcore.io.importing.stations import StationList
from dvbcore.io.tables.reader import SUFFIXES
from ui.network import form_boxes
from ui.network.build import files
from ui.network.build.files import Upload
from ui.widgets import errors, is_dark
from ui.widgets.words import people, plain

_UNITS = {None: "Automatic", "people": "People in each pixel", "density": "People in each km²"}
_BOUNDARY = "build boundary"


class People(NamedTuple):
    """`settings` are keys of the recipe. `ready` is false while something is unclear."""

    files: list[Upload]
    area_files: list[Upload]
    places: PlaceList | None
    settings: dict[str, Any]
    ready: bool


def population(listed: StationList | None) -> People:
    left, right = st.columns([6, 5], gap="medium")
    with left:
        area_files, settings, boundary = _area()
    has_area = bool(area_files or settings["named_areas"])
    if boundary:
        with right:
            stations = listed.stations if listed else pd.DataFrame()
            picture = area_deck(boundary, stations, dark=is_dark(), width=420, height=280)
            st.pydeck_chart(picture, height=280, alt="Map: the area to plan")
    left, right = st.columns([6, 5], gap="medium")
    with left:
        help_text = "Grids of people (GeoTIFF or ASCII), or tables of places with their people."
        suffixes = tuple(dict.fromkeys((*RASTER_SUFFIXES, *SUFFIXES)))
        uploads = files.upload("population", "Population", suffixes, help_text)
        if not uploads:
            st.caption(TOWNS_ARE_ROUGH)
    tables = [x for x in uploads if not x.remember("is grid", None, partial(is_grid, x.source))]
    with right:
        settings |= _cells(bool(tables), has_area)
        if len(tables) < len(uploads):
            settings["population_unit"] = form_boxes.choice(
                "The grid holds", "build unit", _UNITS, None, format_func=_UNITS.__getitem__
            )
            settings |= files.grid_projection("build population crs")
    lists = [_one_table(file) for file in files.each_in_a_tab(tables)]
    places = joined_places([each for each in lists if each]) if lists and all(lists) else None
    ready = all(lists) and has_area == (boundary is not None)
    return People(uploads, area_files, places, settings, ready)


def _area() -> tuple[list[Upload], dict[str, Any], Boundary | None]:
    name = form_boxes.text(
        "Area to plan",
        "build area name",
        placeholder="A country or a region, such as Wales",
        help="Only the people inside it count. With no area, all near a station do.",
    )
    help_text = "Polygons: KML, KMZ, GeoPackage, GeoJSON or a zipped shapefile. Each is a region."
    uploads = files.upload("area", "Or a boundary", vectors.SUFFIXES, help_text)
    column = None
    if uploads:
        column = form_boxes.text(
            "Column of region names", "build region column", placeholder="Automatic"
        )
    names, boundary = tuple(filter(None, [name.strip()])), None
    with errors():
        key = uploads, names, column
        if st.session_state.get(_BOUNDARY, [None])[0] != key:
            found = read_boundary([file.source for file in uploads], names, column or None)
            st.session_state[_BOUNDARY] = key, found
        if boundary := st.session_state[_BOUNDARY][1]:
            st.success(plain(boundary.describe()), icon=":material/check:")
            files.notes(boundary.notes)
    return uploads, {"named_areas": names, "region_column": column or None}, boundary


def _cells(is_table: bool, has_area: bool) -> dict[str, Any]:
    with st.container(horizontal=True):
        cell_km = form_boxes.number(
            "Cell size (km)",
            "build cell",
            None,
            0.01,
            1_000.0,
            placeholder="None: keep the places" if is_table else "Automatic",
            help="People are gathered into squares of this side, and nobody is lost.",
        )
        reach_km = form_boxes.number(
            "Reach (km)",
            "build reach",
            None,
            0.1,
            MOST_REACH_KM,
            step=5.0,
            placeholder="The area" if has_area else f"{DEFAULT_REACH_KM:g}",
            disabled=has_area,
            help="With no area, everywhere this near a station is planned. Left empty, a table of "
            "places that lie mostly near the stations is kept whole.",
        )
    if not has_area:
        st.caption("Everybody within reach counts. Name an area to leave out the neighbours.")
    return {"cell_km": cell_km, "reach_km": None if has_area else reach_km}


def _one_table(file: Upload) -> PlaceList | None:
    left, right = st.columns([6, 5], gap="medium")
    with left:
        with st.container():
            table, places = files.read(file, read_places)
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
    return places
