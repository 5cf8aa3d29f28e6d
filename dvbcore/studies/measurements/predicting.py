"""A network's field strength at any position: from its model, or else from its testpoints."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.capacity import Capacity
from dvbcore.geography.sphere import unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM, attenuation_towards, bearing_deg
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.model.propagation import MODEL_NAMES, Propagation
from dvbcore.model.reception import labels
from dvbcore.radio.editing import why_fields_are_fixed
from dvbcore.radio.fields import compute_fields
from dvbcore.radio.patterns import apply_patterns

_PATHS = Capacity(20_000_000, "paths to predict", "Keep one row in every few, or name the station.")
_POSITIONS_AT_ONCE = 5_000
_NEIGHBOURS = 4
# How far a position may be from the nearest testpoint: for a model, and for interpolation.
_MODEL_REACH_KM, _SPACINGS_AWAY = 50.0, 1.5
_TESTPOINTS_CHECKED, _SAME_FIELD_DB = 8, 0.11


class Predictor:
    """`method` says in words how the levels are found."""

    def __init__(
        self, instance: Instance, plan: Plan | None, receiver_height_m: float | None
    ) -> None:
        self._instance = instance
        self._plan = Plan.full_power(instance) if plan is None else plan.aligned(instance)
        self._testpoints = KDTree(_in_space(*instance.testpoints[["lat", "lon"]].to_numpy().T))
        self._model: Propagation | None = None
        model = instance.scenario.propagation
        if model and not why_fields_are_fixed(instance) and self._gives_the_fields(model):
            height_m = receiver_height_m or model.receiver_height_m
            self._model = model.replace(receiver_height_m=height_m)
            ground = "with no terrain" if instance.terrain is None else "over the kept terrain"
            self.method = f"by {MODEL_NAMES[model.model]} {ground}, {height_m:g} m above ground"
        else:
            self.method = (
                "interpolated from the nearest testpoints, since no model gives this network's "
                "fields. That adds to the errors"
            ) + (", and the antenna height was not used" if receiver_height_m else "")

    def covers(self, lat: Floats, lon: Floats) -> Bools:
        km, _ = self._testpoints.query(_in_space(lat, lon))
        if self._model is None:
            return km <= _SPACINGS_AWAY * self._spacing_km()
        terrain = self._instance.terrain
        return (km <= _MODEL_REACH_KM) & (True if terrain is None else terrain.covers(lat, lon))

    def levels(self, lat: Floats, lon: Floats, station: Ints) -> Floats:
        """dBµV/m under the plan; NaN for no signal.

        A `station` of -1 stands for the power sum of those on the strongest one's channel.
        """
        levels = np.full(len(lat), np.nan)
        on = np.flatnonzero(self._plan.erp_kw > 0)
        if self._model is not None:
            _PATHS.check(np.where(station < 0, len(on), 1).sum())
        channels = pd.factorize(labels(self._instance.stations, "channel"))[0]
        for measured in np.unique(station):
            heard = on if measured < 0 else on[on == measured]
            rows = np.flatnonzero(station == measured) if heard.size else np.array([], int)
            for start in range(0, len(rows), _POSITIONS_AT_ONCE):
                some = rows[start : start + _POSITIONS_AT_ONCE]
                field = self._fields(lat[some], lon[some], heard)
                field -= self._attenuation_db(lat[some], lon[some], heard)
                power = np.nan_to_num(10 ** (field / 10)) * self._plan.erp_kw[heard]
                tuned = channels[heard][power.argmax(axis=1)]
                total = (power * (channels[heard] == tuned[:, None])).sum(axis=1)
                levels[some] = 10 * np.log10(np.where(total > 0, total, np.nan))
        return levels

    def _attenuation_db(self, lat: Floats, lon: Floats, stations: Ints) -> Floats:
        """Positions × stations: what the plan's own antenna patterns take off."""
        attenuation_db = np.zeros((len(lat), len(stations)))
        for column, site in enumerate(self._instance.stations.iloc[stations].itertuples()):
            if pattern_db := self._plan.attenuation_db.get(site.id):
                bearings = bearing_deg(site.lat, site.lon, lat, lon)
                attenuation_db[:, column] = attenuation_towards(pattern_db, bearings)
        return attenuation_db

    def _fields(self, lat: Floats, lon: Floats, stations: Ints) -> Floats:
        """Positions × stations, at 1 kW ERP."""
        if self._model is not None:
            return self._modelled(self._model, lat, lon, stations)
        count = min(_NEIGHBOURS, self._testpoints.n)
        km, nearest = self._testpoints.query(_in_space(lat, lon), k=list(range(1, count + 1)))
        fields = self._instance.field_dbuvm[nearest[..., None], stations]
        weights = ~np.isnan(fields) / np.maximum(km, 1e-6)[..., None] ** 2
        heard = ~np.isnan(fields[:, 0])
        total = np.where(heard, weights.sum(axis=1), np.nan)
        return (np.nan_to_num(fields) * weights).sum(axis=1) / total

    def _modelled(self, model: Propagation, lat: Floats, lon: Floats, stations: Ints) -> Floats:
        instance, sites = self._instance, self._instance.stations.iloc[stations]
        ids = np.arange(len(lat)).astype(str)
        places = pd.DataFrame({"id": ids, "lat": lat, "lon": lon, "population": 1.0})
        system = instance.scenario.system
        fields = compute_fields(sites, places, system, model, terrain=instance.terrain)
        apply_patterns(fields, sites, places)
        return fields.field_dbuvm

    def _gives_the_fields(self, model: Propagation) -> bool:
        """It does not where they were edited, or hold antenna patterns that were not kept."""
        instance = self._instance
        some = np.unique(np.linspace(0, self._testpoints.n - 1, _TESTPOINTS_CHECKED).astype(int))
        lat, lon = instance.testpoints[["lat", "lon"]].to_numpy()[some].T
        again = self._modelled(model, lat, lon, np.arange(len(instance.stations)))
        return not (abs(again - instance.field_dbuvm[some]) > _SAME_FIELD_DB).any()

    def _spacing_km(self) -> float:
        if (cell_km := self._instance.scenario.cell_km) or self._testpoints.n == 1:
            return cell_km or 1.0
        return float(np.quantile(self._testpoints.query(self._testpoints.data, k=[2])[0], 0.9))


def _in_space(lat: Floats, lon: Floats) -> Floats:
    return EARTH_RADIUS_KM * unit_vectors(lat, lon)
