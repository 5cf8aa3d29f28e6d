"""A station's `pattern_db`: the antenna pattern that is taken off both of its fields."""

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.model.columns import text_column
from dvbcore.model.geometry import attenuation_towards, bearing_deg
from dvbcore.radio.fields import Fields

_DEEPEST_DB = 200


def pattern_values(cell: str) -> Floats:
    """dB under the maximum, evenly spaced clockwise from north; empty where there is no pattern."""
    try:
        values = np.array([float(word) for word in cell.split()])
    except ValueError:
        values = np.array([np.nan])
    if not ((values >= 0) & (values <= _DEEPEST_DB)).all():
        raise InputError(
            f"pattern_db is {cell!r:.40}. Write dB under the maximum, from 0 to {_DEEPEST_DB}, "
            "with spaces between, or leave it empty."
        )
    return values


def apply_patterns(fields: Fields, stations: pd.DataFrame, testpoints: pd.DataFrame) -> None:
    """Lower both fields, in place, by each station's `pattern_db` towards each testpoint."""
    there = [testpoints[name].to_numpy() for name in ("lat", "lon")]
    lat, lon = (stations[name].to_numpy() for name in ("lat", "lon"))
    for station, cell in enumerate(text_column(stations, "pattern_db").fillna("")):
        try:
            pattern_db = pattern_values(cell)
        except InputError as error:
            raise error.within(f"station {stations['id'].iloc[station]}") from None
        if not pattern_db.size:
            continue
        loss_db = attenuation_towards(pattern_db, bearing_deg(lat[station], lon[station], *there))
        for field in (fields.field_dbuvm, fields.interfering_dbuvm):
            if field is not None:
                field[:, station] = (field[:, station] - loss_db).round(2)
