"""An instance's fields and terrain: read from its files, or else predicted."""

import numpy as np
import pandas as pd

from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.io.formats.field_table import read_field_table, read_interfering_table
from dvbcore.io.formats.instance_files import (
    FIELDS,
    INTERFERING,
    SCENARIO,
    TERRAIN,
    InstanceFiles,
)
from dvbcore.model.checks import check_field
from dvbcore.model.instance import Instance
from dvbcore.model.scenario import Scenario
from dvbcore.model.terrain import Terrain


def with_fields(
    files: InstanceFiles, scenario: Scenario, stations: pd.DataFrame, testpoints: pd.DataFrame
) -> Instance:
    """The whole instance, given its scenario and its two tables."""
    terrain, interfering = _terrain(files), None
    if FIELDS in files.openers:
        median = read_field_table(files, list(stations["id"]), list(testpoints["id"]))
        check_field(median, stations, testpoints, FIELDS)
    else:
        median, interfering = _predicted(files, scenario, stations, testpoints, terrain)
    if INTERFERING in files.openers:
        interfering = _interfering(files, stations, testpoints, median)
    return Instance(scenario, stations, testpoints, median, interfering, terrain)


def _terrain(files: InstanceFiles) -> Terrain | None:
    if TERRAIN not in files.openers:
        return None
    data = files.content(TERRAIN)
    try:
        return Terrain.from_bytes(data)
    except InputError as error:
        raise error.within(TERRAIN) from None


def _predicted(
    files: InstanceFiles,
    scenario: Scenario,
    stations: pd.DataFrame,
    testpoints: pd.DataFrame,
    terrain: Terrain | None,
) -> tuple[Floats, Floats | None]:
    propagation = scenario.propagation
    if propagation is None:
        raise InputError(f"there is no {FIELDS}. Add it, or a [propagation] table in {SCENARIO}.")
    if propagation.terrain_name and terrain is None:
        raise InputError(
            f"there is no {FIELDS}, and no {TERRAIN} to compute it over. Build it again with the "
            f"terrain, or remove propagation.terrain_name from {SCENARIO}."
        )
    from dvbcore.radio.fields import compute_fields
    from dvbcore.radio.patterns import apply_patterns

    fields = compute_fields(stations, testpoints, scenario.system, propagation, terrain=terrain)
    apply_patterns(fields, stations, testpoints)
    files.notes += fields.warnings
    return fields.field_dbuvm, fields.interfering_dbuvm


def _interfering(
    files: InstanceFiles, stations: pd.DataFrame, testpoints: pd.DataFrame, median: Floats
) -> Floats | None:
    field = read_interfering_table(files, list(stations["id"]), list(testpoints["id"]))
    if field is None:
        return None
    check_field(field, stations, testpoints, INTERFERING, empty_means="the median field")
    weaker, stronger = np.count_nonzero(field < median - 1), np.count_nonzero(field >= median - 1)
    if weaker > stronger:
        files.notes.append(
            f"{INTERFERING}: most of its values are under the median in {FIELDS}, which a field "
            "at 1 % of time cannot be. Check that it holds dBµV/m at 1 kW, and that the two "
            "files are not swapped."
        )
    return field
