"""Change a network's stations or scenario, and keep its field strengths true."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from dvbcore import capacity
from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.errors import InputError, some_of
from dvbcore.model.checks import checked_table
from dvbcore.model.columns import STATION_COLUMNS, text_column
from dvbcore.model.geometry import distance_km
from dvbcore.model.instance import Instance
from dvbcore.model.reception import FOREIGN, labels
from dvbcore.model.scenario import Scenario
from dvbcore.radio.fields import Fields, compute_fields
from dvbcore.radio.patterns import apply_patterns

# The columns that a station's field strengths rest on.
SITE_COLUMNS = ["lat", "lon", "antenna_height_m", "site_height_m"]
_SAME_FIELD_DB = 0.11
_SAME_SITE_KM = 0.1
_MEND = "Change your own files, and build the network again."
_LINKS_SAMPLED, _DISTANCE_CLASSES = 50_000, 40


def why_fields_are_fixed(instance: Instance) -> str | None:
    """Why sites and frequency cannot be edited; None where the fields can be computed again."""
    propagation = instance.scenario.propagation
    if propagation is None:
        return "the field strengths were given as a table, with no model to extend them"
    if instance.terrain is None and (propagation.terrain_name or propagation.model == "p1812"):
        return "the field strengths rest on a terrain model that is not kept with the network"
    return None


def check_extendable(instance: Instance, edit: str) -> None:
    """Refuse an edit that needs new fields, where there is no way to predict them."""
    if reason := why_fields_are_fixed(instance):
        raise _not_extendable(edit, reason)


def predict_sites(
    instance: Instance, sites: pd.DataFrame, on_progress: Callable[[float], None] | None = None
) -> Fields:
    """Both fields of stations that might be added, each with its `pattern_db` applied.

    `sites` needs only `lat` and `lon`. Without `max_erp_kw`, weak signals are kept as for the
    network's strongest station. There is an interfering field only if the network has one.
    """
    usual = {
        "id": [f"Site {n + 1}" for n in range(len(sites))],
        "max_erp_kw": instance.max_erp_kw.max(),
    }
    sites = sites.assign(**{name: values for name, values in usual.items() if name not in sites})
    _check_model(instance, np.array([0]), "new sites")
    return _predicted_like(instance, checked_table(sites, STATION_COLUMNS, "sites"), on_progress)


def with_predicted(
    instance: Instance, sites: pd.DataFrame, fields: Fields, testpoints: pd.DataFrame
) -> Instance:
    """The network with more stations, last, whose fields came from `predict_sites`."""
    unused = [name for name in sites if name not in instance.stations and (sites[name] == "").all()]
    stations = pd.concat([instance.stations, sites.drop(columns=unused)], ignore_index=True)
    texts = instance.stations.select_dtypes(exclude="number")
    interfering = instance.interfering_dbuvm
    if interfering is not None and fields.interfering_dbuvm is not None:
        interfering = np.hstack([interfering, fields.interfering_dbuvm])
    return instance.replace(
        stations=stations.fillna(dict.fromkeys(texts, "")),
        testpoints=testpoints,
        field_dbuvm=np.hstack([instance.field_dbuvm, fields.field_dbuvm]),
        interfering_dbuvm=interfering,
    )


def with_stations(instance: Instance, table: pd.DataFrame) -> tuple[Instance, tuple[str, ...]]:
    """The network with these stations, matched by id, and notes on what else had to change.

    Only stations that are new, moved or raised are predicted again.
    """
    stations = checked_table(table.dropna(how="all"), STATION_COLUMNS, "stations")
    capacity.check_network(len(stations), len(instance.testpoints))
    was = pd.Index(instance.station_ids).get_indexer(stations["id"])
    before = instance.stations.iloc[was].set_axis(stations.index)
    for column in STATION_COLUMNS:
        if column.name in before and column.name not in stations:
            stations[column.name] = before[column.name].where(was >= 0, "")
    sites = stations[SITE_COLUMNS].to_numpy(), before[SITE_COLUMNS].to_numpy()
    outdated = (was < 0) | ~np.isclose(*sites, rtol=0, atol=1e-9, equal_nan=True).all(axis=1)
    field, interfering = instance.field_dbuvm[:, was], instance.interfering_dbuvm
    interfering = None if interfering is None else interfering[:, was]
    _change_patterns(Fields(field, (), interfering), before, stations, instance.testpoints)

    notes: list[str] = []
    if outdated.any():
        # A new station has no fields to check the model by, so the first stands in for it.
        witnesses = np.unique(np.maximum(was[outdated], 0))
        _check_model(instance, witnesses, f"station {some_of(list(stations['id'][outdated]))}")
        if instance.terrain is not None:
            notes += _forget_old_site_heights(stations, before, was >= 0)
        predicted = _predicted_like(instance, stations[outdated])
        field[:, outdated] = predicted.field_dbuvm
        if interfering is not None:
            interfering[:, outdated] = predicted.interfering_dbuvm
        notes += predicted.warnings
    testpoints = _without_lost_aims(instance.testpoints, stations, notes)
    edited = instance.replace(
        stations=stations, testpoints=testpoints, field_dbuvm=field, interfering_dbuvm=interfering
    )
    return edited, tuple(notes)


def with_scenario(instance: Instance, scenario: Scenario) -> tuple[Instance, tuple[str, ...]]:
    """The network under this scenario. A new frequency or model predicts every field again."""
    old = instance.scenario
    new_frequency = scenario.system.frequency_mhz != old.system.frequency_mhz
    new_model = old.propagation and scenario.propagation not in (None, old.propagation)
    if not (new_frequency or new_model):
        return instance.replace(scenario=scenario), ()
    edit = "a new frequency" if new_frequency else "new propagation settings"
    _check_model(instance, np.arange(len(instance.stations)), edit)
    predicting = scenario.replace(propagation=scenario.propagation or old.propagation)
    field, warnings, interfering = _predicted(instance, instance.stations, predicting)
    if instance.interfering_dbuvm is None:
        interfering = None
    elif interfering is None:
        interfering = (field + instance.interfering_dbuvm - instance.field_dbuvm).round(2)
    edited = instance.replace(scenario=scenario, field_dbuvm=field, interfering_dbuvm=interfering)
    return edited, warnings


def _check_model(instance: Instance, stations: Ints, edit: str) -> None:
    """Refuse unless the scenario's model gives the fields that these stations have now."""
    check_extendable(instance, edit)
    again = _predicted(instance, instance.stations.iloc[stations], instance.scenario)
    if (np.abs(again.field_dbuvm - instance.field_dbuvm[:, stations]) > _SAME_FIELD_DB).any():
        reason = "the field strengths are not the model's alone (antenna patterns, perhaps)"
        raise _not_extendable(edit, reason)


def _not_extendable(edit: str, reason: str) -> InputError:
    return InputError(f"This network's fields cannot be extended to {edit}: {reason}. {_MEND}")


def _predicted(
    instance: Instance,
    stations: pd.DataFrame,
    scenario: Scenario,
    on_progress: Callable[[float], None] | None = None,
) -> Fields:
    assert scenario.propagation is not None
    testpoints, terrain = instance.testpoints, instance.terrain
    fields = compute_fields(
        stations,
        testpoints,
        scenario.system,
        scenario.propagation,
        terrain=terrain,
        on_progress=on_progress,
    )
    apply_patterns(fields, stations, testpoints)
    return fields


def _predicted_like(
    instance: Instance, stations: pd.DataFrame, on_progress: Callable[[float], None] | None = None
) -> Fields:
    """Columns that can stand beside the network's own."""
    if instance.terrain is not None:
        outside = ~instance.terrain.covers(stations["lat"].to_numpy(), stations["lon"].to_numpy())
        if outside.any():
            raise InputError(
                f"Station {some_of(list(stations['id'][outside]))} lies outside the terrain that "
                "is kept with this network. Check the position, or build again with the station."
            )
    field, warnings, interfering = _predicted(instance, stations, instance.scenario, on_progress)
    if instance.interfering_dbuvm is None:
        return Fields(field, warnings)
    if interfering is None:
        interfering = (field + _usual_enhancement_db(instance, stations)).round(2)
        warnings += (
            "The model has no time percentages, so the field at 1 % of time was estimated from "
            "the network's other paths of the same length.",
        )
    return Fields(field, warnings, interfering)


def _usual_enhancement_db(instance: Instance, stations: pd.DataFrame) -> Floats:
    """For each path of these stations, how far the network's 1 % fields exceed its median ones."""
    assert instance.interfering_dbuvm is not None
    some = slice(None, None, 1 + instance.field_dbuvm.size // _LINKS_SAMPLED)
    enhancement_db = instance.interfering_dbuvm[some] - instance.field_dbuvm[some]
    known = np.isfinite(enhancement_db)
    if not known.any():
        return np.zeros((len(instance.testpoints), len(stations)))
    lengths_km = _lengths_km(instance.testpoints.iloc[some], instance.stations)[known]
    classes = np.array_split(np.argsort(lengths_km), min(_DISTANCE_CLASSES, len(lengths_km)))
    typical_km, typical_db = (
        [np.median(each[links]) for links in classes]
        for each in (lengths_km, enhancement_db[known])
    )
    return np.interp(_lengths_km(instance.testpoints, stations), typical_km, typical_db)


def _lengths_km(testpoints: pd.DataFrame, stations: pd.DataFrame) -> Floats:
    lat, lon = (testpoints[name].to_numpy()[:, None] for name in ("lat", "lon"))
    return distance_km(lat, lon, stations["lat"].to_numpy(), stations["lon"].to_numpy())


def _change_patterns(
    fields: Fields, before: pd.DataFrame, after: pd.DataFrame, testpoints: pd.DataFrame
) -> None:
    """Swap old patterns for new ones, in place. That needs no model, so any network can do it."""
    changed = (text_column(before, "pattern_db") != text_column(after, "pattern_db")).to_numpy()
    if not changed.any():
        return
    old_db, new_db = np.zeros((2, len(testpoints), np.count_nonzero(changed)))
    apply_patterns(Fields(old_db, ()), before[changed], testpoints)
    apply_patterns(Fields(new_db, ()), after[changed], testpoints)
    for field in (fields.field_dbuvm, fields.interfering_dbuvm):
        if field is not None:
            field[:, changed] = (field[:, changed] - old_db + new_db).round(2)


def _forget_old_site_heights(after: pd.DataFrame, before: pd.DataFrame, kept: Bools) -> list[str]:
    """A station that left a summit would otherwise get a mast as tall as the summit."""
    places = (table[name].to_numpy() for table in (after, before) for name in ("lat", "lon"))
    moved = kept & (distance_km(*places) > _SAME_SITE_KM)
    stale = moved & (after["site_height_m"] == before["site_height_m"])
    if not stale.any():
        return []
    after.loc[stale, "site_height_m"] = np.nan
    names = some_of(list(after["id"][stale]))
    return [f"The site height of {names} was that of the old site, so the terrain's is now used."]


def _without_lost_aims(
    testpoints: pd.DataFrame, stations: pd.DataFrame, notes: list[str]
) -> pd.DataFrame:
    aims = text_column(testpoints, "aim")
    lost = (aims != "") & ~aims.isin(stations["id"][labels(stations, "sfn") != FOREIGN])
    if not lost.any():
        return testpoints
    notes.append(
        f"Aerials at {lost.sum():,} testpoints pointed at {some_of(list(aims[lost].unique()))}, "
        "and now point at the strongest of your stations."
    )
    return testpoints.assign(aim=aims.where(~lost, ""))
