"""A build's third step: a propagation model and its terrain, or the user's predictions."""

from functools import partial
from typing import Any, NamedTuple, get_args

import pandas as pd
import streamlit as st

from dvbcore.geography.rasters import RASTER_SUFFIXES
from dvbcore.io.importing.inputs import NEEDS_PLACES
from dvbcore.io.importing.predictions import mentioned, open_predictions, read_predictions
from dvbcore.io.importing.stations import StationList
from dvbcore.io.tables.reader import SUFFIXES
from dvbcore.model.propagation import MODEL_NAMES, Climate, Environment, Polarisation, Propagation
from ui.network import form_boxes
from ui.network.build import files
from ui.network.build.files import Upload
from ui.network.build.people import People

_OWN = "own"
_MODELS = {
    "p1812": f"{MODEL_NAMES['p1812']} (recommended)",
    "longley-rice": MODEL_NAMES["longley-rice"],
    "okumura-hata": MODEL_NAMES["okumura-hata"],
    _OWN: "My own predictions",
}
_ADVICE = {
    "p1812": "The model that European regulators use. It needs terrain.",
    "longley-rice": "With no terrain it runs in area mode, over average ground. Over sea it makes "
    "interferers too weak.",
    "okumura-hata": "Quick, and blind to hills. If you have terrain, choose ITU-R P.1812.",
}
_HEIGHT_UNITS = {
    None: "Automatic",
    "m": "Metres",
    "ft": "Feet",
    "dm": "Decimetres",
    "cm": "Centimetres",
}
# The label, the range and the help of each number, and the choices of each other setting.
_NUMBERS = {
    "receiver_height_m": ("Receiver height (m)", 0.5, 3_000.0, None),
    "time_percent": ("Time (%)", 1.0, 99.9, "For wanted signals. Interferers are always at 1 %."),
    "refractivity_lapse": ("ΔN (N-units/km)", 1.0, 150.0, "Read it from the map in P.1812."),
    "sea_level_refractivity": ("N0 (N-units)", 200.0, 500.0, "Read it from the map in P.1812."),
    "clutter_height_m": ("Clutter height (m)", 0.0, 100.0, "Of buildings and trees, on all land."),
}
_CHOICES = {"environment": Environment, "climate": Climate, "polarisation": Polarisation}
_SETTINGS = {
    "okumura-hata": ("receiver_height_m", "environment"),
    "longley-rice": ("receiver_height_m", "time_percent", "climate", "polarisation"),
    "p1812": (
        *("receiver_height_m", "polarisation"),
        *("refractivity_lapse", "sea_level_refractivity", "clutter_height_m"),
    ),
}


class Signal(NamedTuple):
    """`settings` are keys of the recipe."""

    files: list[Upload]
    settings: dict[str, Any]
    ready: bool = True


def signal(listed: StationList | None, who: People) -> Signal:
    model: str = form_boxes.choice(
        "Model",
        "build model",
        _MODELS,
        "okumura-hata",
        st.segmented_control,
        format_func=_MODELS.__getitem__,
    )
    if model == _OWN:
        return _own_predictions(listed, who)
    left, right = st.columns([6, 5], gap="medium")
    terrain: list[Upload] = []
    with right:
        settings: dict[str, Any] = {"propagation": _propagation(model)}
    with left:
        st.caption(_ADVICE[model])
        if model != "okumura-hata":
            help_text = "Any number of tiles: GeoTIFF, SRTM .hgt or ASCII grids, zipped or not."
            terrain = files.upload("terrain", "Terrain", RASTER_SUFFIXES, help_text)
        if terrain:
            with st.container(horizontal=True):
                settings["terrain_unit"] = form_boxes.choice(
                    "Unit of heights",
                    "build terrain unit",
                    _HEIGHT_UNITS,
                    None,
                    format_func=_HEIGHT_UNITS.__getitem__,
                )
                settings |= files.grid_projection("build terrain crs")
    return Signal(terrain, settings, ready=bool(terrain) or model != "p1812")


def _propagation(model: str) -> Propagation:
    usual, places, values = Propagation(), st.columns(2, gap="xsmall"), dict[str, Any]()
    for number, name in enumerate(_SETTINGS[model]):
        key, first = f"build {name}", getattr(usual, name)
        with places[number % 2]:
            if name in _NUMBERS:
                label, least, most, meaning = _NUMBERS[name]
                values[name] = form_boxes.number(label, key, first, least, most, help=meaning)
            else:
                values[name] = form_boxes.choice(
                    name.capitalize(),
                    key,
                    get_args(_CHOICES[name]),
                    first,
                    format_func=lambda option: option.replace("-", " ").capitalize(),
                )
    return usual.replace(model=model, **values)


def _own_predictions(listed: StationList | None, who: People) -> Signal:
    help_text = (
        "Field strength, path loss or linear coefficients: a column for each station, or a row "
        "for each pair of station and testpoint."
    )
    uploads = files.upload("predictions", "Predictions", SUFFIXES, help_text)
    if who.places is None or who.settings["cell_km"]:
        st.info(NEEDS_PLACES, icon=":material/info:")
    if not (uploads and listed and who.places) or who.settings["cell_km"]:
        return Signal(uploads, {}, ready=False)
    clear = [
        _one_table(file, listed.stations, who.places.places, is_part=len(uploads) > 1)
        for file in files.each_in_a_tab(uploads)
    ]
    return Signal(uploads, {}, ready=all(clear))


def _one_table(file: Upload, stations: pd.DataFrame, places: pd.DataFrame, is_part: bool) -> bool:
    """Whether it can be read as things stand."""
    left, right = st.columns([6, 5], gap="medium")
    opener = partial(open_predictions, file.source, stations=stations)
    ids, fields = (tuple(stations["id"]), tuple(places["id"]), is_part), None
    with left:
        with st.container():
            table = files.attempt(file, lambda: file.table(opener, ids))
            if table is not None:
                if is_part:
                    stations, places = (x.iloc[mentioned(table, x)] for x in (stations, places))
                # Only the notes are used, and the frequency does not change those.
                read = partial(read_predictions, table, file.reading, stations, places, 650.0)
                fields = files.attempt(
                    file, lambda: file.remember("read", (file.reading, ids), read)
                )
            if fields:
                files.notes(fields.warnings, file.source.name)
        files.corrections(file, table)
    if table is not None:
        with right:
            files.preview(file, table)
    return fields is not None
