"""The front door for predictions: from stations and testpoints to a table of field strengths."""

from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd
from loky import cpu_count

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError, some_of
from dvbcore.model.checks import checked_table
from dvbcore.model.columns import STATION_COLUMNS, TESTPOINT_COLUMNS
from dvbcore.model.propagation import MODEL_NAMES, Propagation
from dvbcore.model.scenario import System
from dvbcore.model.terrain import Terrain
from dvbcore.radio.hata import OkumuraHata
from dvbcore.radio.paths import LossModel, Paths, field_from_loss, free_space_loss_db
from dvbcore.radio.shadowing import shadowing_db


class Fields(NamedTuple):
    """Testpoints × stations in dBµV/m at 1 kW ERP (NaN is no signal), and what to tell the user.

    `interfering_dbuvm` is the field at 1 % of time, or None if the model has no time percentages.
    """

    field_dbuvm: Floats
    warnings: tuple[str, ...]
    interfering_dbuvm: Floats | None = None


def compute_fields(
    stations: pd.DataFrame,
    testpoints: pd.DataFrame,
    system: System,
    propagation: Propagation,
    *,
    terrain: Terrain | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> Fields:
    """Predict every path, on every core, to 0.01 dB. Antennas radiate equally all round.

    Without `terrain`, Longley-Rice runs in area mode, and P.1812 refuses.
    `on_progress` gets the share done, from 0 to 1, in the caller's thread; it may raise to cancel.
    """
    capacity.check_network(len(stations), len(testpoints))
    stations = checked_table(stations, STATION_COLUMNS, "stations")
    testpoints = checked_table(testpoints, TESTPOINT_COLUMNS, "testpoints")
    report = on_progress or (lambda share: None)
    report(0.0)
    paths = _paths(stations, testpoints, system, propagation)
    model = _model(paths, propagation, terrain)
    # A strong station's signal is judged at full power, so that none that matters is dropped.
    weakest = propagation.weakest_dbuvm - 10 * np.log10(np.maximum(stations["max_erp_kw"], 1))
    field = np.empty((len(testpoints), len(stations)))
    interfering = None if propagation.model == "okumura-hata" else np.empty_like(field)

    def fill(station: int) -> Counter[int]:
        losses = model.predict(station)
        loss_db = np.array([losses.wanted_db, losses.interfering_db])
        if propagation.shadowing_db:
            loss_db = _shadowed(loss_db, paths, station, propagation)
        columns = field_from_loss(loss_db, system.frequency_mhz, propagation.model).round(2)
        kept = columns >= max(weakest[station], -1_000)
        field[:, station] = np.where(kept[0], columns[0], np.nan)
        if interfering is not None:
            interfering[:, station] = np.where(kept.any(axis=0), columns.max(axis=0), np.nan)
        counted = losses.doubts[kept[0] | np.isnan(columns[0])]
        return Counter({bit: np.count_nonzero(counted & bit) for bit in model.doubts})

    doubted: Counter[int] = Counter()
    pool = ThreadPoolExecutor(cpu_count())
    try:
        for done, counts in enumerate(pool.map(fill, range(len(stations))), 1):
            doubted += counts
            report(done / len(stations))
    finally:
        pool.shutdown(cancel_futures=True)
    warnings = [*_height_warnings(stations, propagation), *model.warnings]
    warnings += [
        f"{doubted[bit]:,} of {field.size:,} paths {words}."
        for bit, words in model.doubts.items()
        if doubted[bit]
    ]
    return Fields(field, tuple(warnings), interfering)


def _paths(
    stations: pd.DataFrame, testpoints: pd.DataFrame, system: System, propagation: Propagation
) -> Paths:
    # Lists write 0 for a height that is not known.
    stated_m = stations["antenna_height_m"]
    return Paths(
        station_ids=list(stations["id"]),
        station_lat=stations["lat"].to_numpy(),
        station_lon=stations["lon"].to_numpy(),
        antenna_height_m=np.where(stated_m > 0, stated_m, propagation.default_antenna_height_m),
        site_height_m=stations["site_height_m"].to_numpy(),
        testpoint_lat=testpoints["lat"].to_numpy(),
        testpoint_lon=testpoints["lon"].to_numpy(),
        frequency_mhz=system.frequency_mhz,
    )


def _model(paths: Paths, propagation: Propagation, terrain: Terrain | None) -> LossModel:
    # The compiled models are imported late, since numba is slow to load.
    name = MODEL_NAMES[propagation.model]
    if propagation.model == "okumura-hata":
        if terrain is not None:
            raise InputError(
                f"{name} cannot use terrain. Choose P.1812 or Longley-Rice, or leave the terrain "
                "out."
            )
        return OkumuraHata(paths, propagation)
    if terrain is None and propagation.terrain_name:
        raise InputError(
            f"propagation.terrain_name is {propagation.terrain_name!r}, but that terrain is not "
            "kept with this network. Build again with it, or remove the key."
        )
    if propagation.model == "longley-rice":
        from dvbcore.radio.longley_rice.models import AreaMode, PointToPoint

        if terrain is None:
            return AreaMode(paths, propagation)
        return PointToPoint(paths, propagation, terrain)
    if terrain is None:
        raise InputError(
            f"{name} needs the ground along each path. Give terrain (--terrain), or choose "
            "Longley-Rice, which can do without."
        )
    from dvbcore.radio.p1812.models import P1812

    return P1812(paths, propagation, terrain)


def _shadowed(loss_db: Floats, paths: Paths, station: int, propagation: Propagation) -> Floats:
    shadow_db = shadowing_db(
        paths.station_ids[station], paths.testpoint_lat, paths.testpoint_lon, propagation
    )
    free_db = free_space_loss_db(paths.length_km(station), paths.frequency_mhz)
    return np.maximum(loss_db + shadow_db, np.minimum(loss_db, free_db))


def _height_warnings(stations: pd.DataFrame, propagation: Propagation) -> list[str]:
    unknown = list(stations["id"][~(stations["antenna_height_m"] > 0)])
    if not unknown:
        return []
    return [
        f"No antenna height is given for {some_of(unknown)}, so "
        f"{propagation.default_antenna_height_m:g} m was assumed."
    ]
