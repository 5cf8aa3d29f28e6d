"""Each station's channel, SFN and polarisation, and the frequency at which a list is planned."""

import re

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats
from dvbcore.errors import InputError, some_of
from dvbcore.io.importing.recipe import Recipe
from dvbcore.io.importing.table_import import TableImport
from dvbcore.io.tables.numbers import read_numbers
from dvbcore.io.text import words
from dvbcore.model.columns import text_column
from dvbcore.model.reception import FOREIGN, labels

_LOWEST_MHZ, _HIGHEST_MHZ = 30, 3_000
# A band's letter before the number and an offset after it do not change the channel.
_CHANNEL = re.compile(r"(?i)(?:ch|[cek])?[ .-]?0*(\d{1,2})(?:[.,]0+)? ?([a-fn]?) ?[+-]?")
_PLANES = {
    "H": r"h|hor\w*|orizz\w*|h ?pol|poz\w*",
    "V": r"v|ver\w*|v ?pol|pion\w*",
}
_YES = {"y", "yes", "true", "si", "sim", "oui", "ja", "x", "sfn"}
_NO = {"n", "no", "false", "non", "nein", "nao", "mfn"}
_UHF_MHZ = 300
# Offsets of a sixth of a megahertz, either way, stay within one channel.
_OFFSET_MHZ = 0.4


def read_channels(imported: TableImport) -> tuple[dict[str, np.ndarray], Floats]:
    """Those of `channel`, `sfn` and `polarisation` that the list gives, and each frequency."""
    frequency_mhz, found = _frequencies(imported), {}
    channels = imported.text("channel").map(_channel).to_numpy(object)
    channels = filled_channels(channels, np.where(imported.kept, frequency_mhz, np.nan))
    if (channels[imported.kept] != "").any():
        found["channel"] = channels
    if "channel" in found and (empty := (found["channel"] == "") & imported.kept).any():
        imported.note(
            f"there is no channel in {imported.rows(empty)}: taken to share one of their own."
        )
    if "sfn" in imported.columns:
        found["sfn"] = _networks(imported)
    if "polarisation" in imported.columns:
        found["polarisation"] = _polarisations(imported)
    return found, frequency_mhz


def filled_channels(channels: np.ndarray, frequency_mhz: Floats) -> np.ndarray:
    """An empty channel becomes that of a station on the same frequency, or else the frequency."""
    filled, given = channels.copy(), np.unique(frequency_mhz[np.isfinite(frequency_mhz)])
    if not given.size or (np.ptp(given) < _OFFSET_MHZ and (channels == "").all()):
        return filled
    for each in given:
        same = np.abs(frequency_mhz - each) < _OFFSET_MHZ
        filled[same & (filled == "")] = next(filter(None, filled[same]), f"{each:g} MHz")
    return filled


def channel_count(stations: pd.DataFrame) -> int:
    return int(labels(stations, "channel").nunique())


def with_channel_plan(stations: pd.DataFrame, recipe: Recipe) -> tuple[pd.DataFrame, list[str]]:
    """The stations on the channels and in the networks that the recipe asks for, and notes."""
    count, foreign = channel_count(stations), labels(stations, "sfn") == FOREIGN
    notes = []
    if recipe.one_frequency:
        stations = stations.drop(columns=["channel", "sfn"], errors="ignore")
        if foreign.any():
            stations["sfn"] = np.where(foreign, FOREIGN, "")
        if count > 1:
            notes.append(f"As asked, the list's {count} channels were put on one frequency.")
    elif count > 1:
        notes.append(
            f"The list has {count} channels, and is built as it stands. Use the broadcast rule: "
            "the paper's rule takes all stations to be on one frequency."
        )
    places = stations.assign(
        on=labels(stations, "channel"), plane=text_column(stations, "polarisation")
    )
    if recipe.sfn:
        # Rows with one site and channel are the antennas of one transmitter.
        firsts = places.groupby(["lat", "lon", "on"])["id"].transform("first")
        own = firsts if recipe.sfn == "separate" else ""
        stations = stations.assign(sfn=np.where(foreign, FOREIGN, own))
    elif count > 1 and "sfn" not in stations and not recipe.one_frequency:
        notes.append(
            "The list names no SFNs, so the stations on each channel were taken as one. If they "
            "are not synchronised, make each a network of its own (--sfn separate)."
        )
    twins = places.duplicated(["lat", "lon", "on", "plane"])
    if twins.any():
        notes.append(
            f"{some_of(list(stations['id'][twins]))}: another station has the same site and "
            "channel. If the list has a row for each multiplex, filter it to keep one."
        )
    return stations, notes


def listed_frequency(
    stations: pd.DataFrame, frequency_mhz: Floats, usual_mhz: float
) -> tuple[float, str] | None:
    """The one frequency at which to predict a list, and why; None if it gives no sign of one."""
    ours = (labels(stations, "sfn") != FOREIGN).to_numpy()
    lead = "The list's own frequency is"
    if not np.isfinite(frequency_mhz[ours]).any():
        lon = float(stations["lon"].median())
        channels = text_column(stations, "channel")
        frequency_mhz = np.array([_centre_mhz(channel, lon) for channel in channels])
        lead = "By its channel, the list's frequency is"
    given = np.sort(frequency_mhz[ours & np.isfinite(frequency_mhz)])
    if not given.size:
        return None
    middle = float(given[len(given) // 2])
    if given[-1] - given[0] < 1:
        return middle, f"{lead} {middle:g} MHz."
    same_band = given[(given > _UHF_MHZ) == (middle > _UHF_MHZ)]
    chosen = usual_mhz if same_band[0] <= usual_mhz <= same_band[-1] else middle
    why = f"The list's frequencies run from {given[0]:g} to {given[-1]:g} MHz."
    if len(same_band) < len(given):
        why += " VHF and UHF travel differently, so it is better to build each band apart."
    return chosen, why


def _centre_mhz(channel: str, lon: float) -> float:
    """In the Americas, or in Europe, Africa and the Middle East. Elsewhere the rasters vary."""
    found = _CHANNEL.fullmatch(channel)
    number = int(found[1]) if found else 0
    if lon < -30 and 14 <= number <= 69:
        return 473.0 + 6 * (number - 14)
    if lon < -30:
        return 177.0 + 6 * (number - 7) if 7 <= number <= 13 else np.nan
    if lon < 63 and 21 <= number <= 69:
        return 474.0 + 8 * (number - 21)
    return 177.5 + 7 * (number - 5) if lon < 63 and 5 <= number <= 12 else np.nan


def _channel(cell: str) -> str:
    found = _CHANNEL.fullmatch(cell)
    return found[1] + found[2].upper() if found else cell


def _frequencies(imported: TableImport) -> Floats:
    """MHz. Bare figures may be kHz or Hz, as only one of those puts them in any band."""
    unknown = np.full(len(imported.kept), np.nan)
    if not (header := imported.columns.get("frequency_mhz")):
        return unknown
    try:
        values = read_numbers(imported.table, header, "MHz", most=_HIGHEST_MHZ).values
    except InputError:
        values = unknown
    found = unknown
    for scale in (1, 1e-3, 1e-6):
        fits = (values * scale >= _LOWEST_MHZ) & (values * scale <= _HIGHEST_MHZ)
        found = np.where(fits, (values * scale).round(6), found)
    is_whole = np.isfinite(found) & (found == found.round())
    if np.isnan(found).all() or (np.nanmax(found) < 70 and is_whole.any()):
        del imported.columns["frequency_mhz"]
        return unknown
    return found


def _networks(imported: TableImport) -> np.ndarray:
    """A column of yes and no puts those that say yes in one SFN, and leaves the rest alone."""
    cells = imported.text("sfn")
    said = cells.map(words)
    # Nord, NORD and "Nord." are one network.
    cells = cells.groupby(said).transform("first")
    answers = set(said) - {""}
    alone = said.isin(_NO) if answers <= _YES | _NO else said == "mfn"
    if answers <= _YES | _NO and answers - {"x"}:
        alone, cells = ~said.isin(_YES), cells.where(~said.isin(_YES), "SFN")
    if (alone := alone.to_numpy() & imported.kept).any():
        imported.note(f"there is no SFN in {imported.rows(alone)}: each is a network of its own.")
    return np.where(alone, [f"{imported.table.place(row)}" for row in cells.index], cells).astype(
        object
    )


def _polarisations(imported: TableImport) -> np.ndarray:
    said = imported.text("polarisation").map(words)
    planes = np.select([said.str.fullmatch(x) for x in _PLANES.values()], list(_PLANES), "")
    if (other := (planes == "") & (said != "").to_numpy() & imported.kept).any():
        imported.note(
            f"the polarisation is neither H nor V in {imported.rows(other)}: taken as mixed."
        )
    return planes.astype(object)
