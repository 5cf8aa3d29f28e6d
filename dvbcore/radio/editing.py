"""Change a network's stations or scenario, and keep its field strengths true."""

import numpy as np
import pandas as pd

from dvbcore import capacity
from dvbcore.arrays import Floats, Ints
from dvbcore.errors import InputError, some_of
from dvbcore.model.checks import checked_table
from dvbcore.model.columns import STATION_COLUMNS
from dvbcore.model.instance import Instance
from dvbcore.model.scenario import Scenario, System
from dvbcore.radio.fields import Fields, compute_fields

# The columns that a station's field strengths rest on.
SITE_COLUMNS = ["lat", "lon", "antenna_height_m", "site_height_m"]
_SAME_FIELD_DB = 0.11
_MEND = "Change your own files, and build the network again."


def why_fields_are_fixed(instance: Instance) -> str | None:
    """Why sites and frequency cannot be edited; None where the fields can be computed again."""
    propagation = instance.scenario.propagation
    if propagation is None:
        return "the field strengths were given as a table, with no model to compute them again"
    if propagation.terrain_name:
        return "the field strengths rest on a terrain model that is not kept with the network"
    return None


def with_stations(instance: Instance, table: pd.DataFrame) -> tuple[Instance, tuple[str, ...]]:
    """The network with these stations, matched by id, and any warnings from predicting again."""
    stations = checked_table(table.dropna(how="all"), STATION_COLUMNS, "stations")
    capacity.check_network(len(stations), len(instance.testpoints))
    was = pd.Index(instance.station_ids).get_indexer(stations["id"])
    sites = stations[SITE_COLUMNS].to_numpy(), instance.stations[SITE_COLUMNS].to_numpy()[was]
    outdated = (was < 0) | ~np.isclose(*sites, rtol=0, atol=1e-9, equal_nan=True).all(axis=1)
    field, warnings = instance.field_dbuvm[:, was], tuple[str, ...]()
    if outdated.any():
        # A new station has no fields to check the model by, so the first stands in for it.
        witnesses = np.unique(np.maximum(was[outdated], 0))
        _check_model(instance, witnesses, f"station {some_of(list(stations['id'][outdated]))}")
        predicted = _predicted(instance, stations[outdated], instance.scenario.system)
        field[:, outdated], warnings = predicted[:2]
    return instance.replace(stations=stations, field_dbuvm=field), warnings


def with_scenario(instance: Instance, scenario: Scenario) -> tuple[Instance, tuple[str, ...]]:
    """The network under this scenario. A new frequency means predicting every field again."""
    if scenario.system.frequency_mhz == instance.scenario.system.frequency_mhz:
        return instance.replace(scenario=scenario), ()
    _check_model(instance, np.arange(len(instance.stations)), "a new frequency")
    field, warnings, _ = _predicted(instance, instance.stations, scenario.system)
    return instance.replace(scenario=scenario, field_dbuvm=field), warnings


def _check_model(instance: Instance, stations: Ints, edit: str) -> None:
    """Refuse unless the scenario's model gives the fields that these stations have now."""
    reason = why_fields_are_fixed(instance)
    if reason is None:
        again, *_ = _predicted(instance, instance.stations.iloc[stations], instance.scenario.system)
        if _differ(again, instance.field_dbuvm[:, stations]):
            reason = "the field strengths are not the model's alone (antenna patterns, perhaps)"
    if reason is not None:
        raise InputError(f"This network cannot be predicted for {edit}: {reason}. {_MEND}")


def _differ(first: Floats, second: Floats) -> bool:
    return bool((np.abs(first - second) > _SAME_FIELD_DB).any())


def _predicted(instance: Instance, stations: pd.DataFrame, system: System) -> Fields:
    assert instance.scenario.propagation is not None
    return compute_fields(stations, instance.testpoints, system, instance.scenario.propagation)
