"""Read a drive test: measured levels, beside either predicted ones or their positions."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.capacity import Capacity
from dvbcore.errors import InputError
from dvbcore.io.tables.reader import Table, left_out, read_table
from dvbcore.io.text import read_file
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan
from dvbcore.samples import sample_folder
from dvbcore.studies.measurements import levels
from dvbcore.studies.measurements.options import DriveTestOptions
from dvbcore.studies.measurements.route import has_positions, predict_route

SAMPLE_NAME = "drive-test-synthetic.csv"
_ROWS = Capacity(1_000_000, "measurements", "Keep one row in every few.")
_LARGEST_BIAS_DB = 40.0
# Across the 75 Ω input of a television receiver.
_DBUV_AT_0_DBM = 108.75
_RECEIVER_UNITS = {"voltage": "dBµV", "power": "dBm"}


@dataclass(frozen=True, eq=False)
class DriveTest:
    """Errors are measured less predicted, in dB, in the file's order.

    `notes` are for the user. Those that put the errors in doubt are in `warnings` too.
    """

    name: str
    errors_db: Floats
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def sample_drive_test() -> Path:
    return sample_folder() / SAMPLE_NAME


def load_drive_test(
    path: str | Path,
    instance: Instance | None = None,
    plan: Plan | None = None,
    options: DriveTestOptions | None = None,
) -> DriveTest:
    data = read_file(path)
    return read_drive_test(data, Path(path).name, instance=instance, plan=plan, options=options)


def read_drive_test(
    data: bytes,
    name: str,
    answers: Mapping[str, str] | None = None,
    *,
    instance: Instance | None = None,
    plan: Plan | None = None,
    options: DriveTestOptions | None = None,
) -> DriveTest:
    """`answers` holds the answer to each `Question` that an earlier try raised, by its key.

    A file with positions and no predictions is predicted from `instance`, under `plan` (by
    default, full power).
    """
    answers, options = answers or {}, options or DriveTestOptions()
    table = read_table(
        data, name, recognise=levels.is_known_header, decimal=answers.get("decimal"), limit=_ROWS
    )
    is_route = not (answers.get("predicted") or levels.has_header("predicted", table))
    if is_route and has_positions(table):
        if instance is None:
            raise InputError(
                f"{name}: it has positions, but no predicted levels. Give the network to predict "
                "them from, or add a column headed “predicted”."
            )
        measured = answers.get("measured") or levels.header_for(
            "measured", table, None, is_alone=True
        )
        predicted, notes = predict_route(table, answers, instance, plan, options)
        return _compared(table, measured, None, predicted, notes, options)
    header = answers.get("predicted") or levels.header_for("predicted", table, None)
    measured = answers.get("measured") or levels.header_for("measured", table, header)
    notes = list(table.notes)
    if options.station is not None or options.receiver_height_m is not None:
        notes.append(f"{name} has its own predictions, so no station or antenna height was used.")
    return _compared(table, measured, header, levels.read_levels(table, header), notes, options)


def _compared(
    table: Table,
    measured_header: str,
    predicted_header: str | None,
    predicted: Floats,
    notes: list[str],
    options: DriveTestOptions,
) -> DriveTest:
    """With no `predicted_header`, the predictions are ours, and `notes` explains their gaps."""
    name, rows = table.name, table.cells.index
    source = predicted_header or "the predicted field strength"
    quantities = levels.quantity_of(measured_header), levels.quantity_of(source)
    if set(quantities) == {"loss", "field"}:
        loss = measured_header if quantities[0] == "loss" else source
        raise InputError(f"{name}: {loss} is a loss, beside a field. Give both in dBµV/m.")
    measured = levels.read_levels(table, measured_header)
    offset_db, warnings = _to_field(name, (measured_header, source), options.antenna_factor_db)
    errors = measured + offset_db - predicted
    missing = np.isnan(errors) if predicted_header else np.isnan(measured) & ~np.isnan(predicted)
    notes += left_out(table, rows[missing].tolist(), "a level is missing")

    given = {measured_header: measured} | ({source: predicted} if predicted_header else {})
    sure = ~np.isnan(errors) & ~np.any([*map(levels.could_be_sentinel, given.values())], axis=0)
    usual_db = float(np.median(errors[sure])) if sure.any() else 0.0
    for header, values in given.items():
        for value, marked in levels.sentinel_rows(values, errors, usual_db).items():
            reason = f"{header} is {value:g}, which stands for no reading"
            notes += left_out(table, rows[marked].tolist(), reason)
            errors[marked] = np.nan
    if not (errors := errors[~np.isnan(errors)]).size:
        raise InputError(f"{name}: no row has both {source} and {measured_header}.", *notes)
    if abs(bias := np.median(errors)) > _LARGEST_BIAS_DB:
        raise InputError(
            f"{name}: {source} and {measured_header} differ by {abs(bias):.0f} dB. Give both in "
            "dBµV/m" + ("." if predicted_header else ", and check the network and the station."),
            *warnings,
        )
    opening = f"{name}: the errors are {measured_header} less {source}."
    if "loss" in quantities:
        opening = f"{name}: these are losses, so the errors are {source} less {measured_header}."
        errors = -errors
    if options.antenna_factor_db is not None:
        notes.append(f"{name}: {offset_db:+.1f} dB was added to {measured_header}, for dBµV/m.")
    return DriveTest(name, errors.round(6), (opening, *warnings, *notes), warnings)


def _to_field(
    name: str, headers: tuple[str, str], antenna_factor_db: float | None
) -> tuple[float, tuple[str, ...]]:
    """What to add to the measured levels; or a warning, if only one column is a field strength."""
    measured, predicted = map(levels.quantity_of, headers)
    if antenna_factor_db is not None:
        return antenna_factor_db + _DBUV_AT_0_DBM * (measured == "power"), ()
    for header, own, other in (
        (headers[0], measured, predicted),
        (headers[1], predicted, measured),
    ):
        if own in _RECEIVER_UNITS and (other == "field" or (own, other) == ("voltage", "unstated")):
            return 0.0, (
                f"{name}: {header} is in {_RECEIVER_UNITS[own]}, a level at the receiver, not a "
                "field strength in dBµV/m. Unless the antenna factor (about 23 dB for a dipole at "
                "650 MHz) is added, it counts as an error of prediction.",
            )
    return 0.0, ()
