"""ERP in kW, from whatever unit the header, the cell or the user gives."""

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.io.formats.instance_tables import range_faults
from dvbcore.io.importing.table_import import TableImport
from dvbcore.io.importing.vocabulary import EIRP, ERP, POWER, RADIATED, mentions
from dvbcore.io.tables.numbers import read_numbers, split_unit
from dvbcore.io.tables.questions import Question
from dvbcore.io.tables.units import convert, unit_in_header, unit_named
from dvbcore.model.columns import STATION_COLUMNS

UNITS = ("kW", "W", "dBW", "dBm")
_ERP = next(column for column in STATION_COLUMNS if column.name == "max_erp_kw")
_DIPOLE_GAIN = 10**0.215


def read_erp(imported: TableImport, header: str, *, usual_unit: str | None = None) -> Floats:
    """NaN where a cell is empty. `usual_unit` serves where nothing else gives one."""
    unit, stated = unit_in_header(header, "kW"), _stated_unit(imported)
    if stated and unit not in (None, stated) and header == imported.columns.get("max_erp_kw"):
        imported.note(f"{header!r} was read as {stated}, as asked, although it says {unit}.")
        unit = stated
    unit = unit or stated
    if not unit and (units := _unit_column(imported, header)):
        numbers, faults = read_numbers(imported.table, header)
        erp_kw = np.array([convert(*each, "kW") for each in zip(numbers, units, strict=True)])
    else:
        erp_kw, faults = read_numbers(imported.table, header, "kW", unit=unit or usual_unit or "kW")
        if not unit and (bare := _bare_cells(imported, header)):
            is_a_guess = usual_unit == "kW" and header != imported.columns.get("erp_kw")
            if not usual_unit or (is_a_guess and _is_unlike_kw(header, erp_kw[bare])):
                raise _which_unit(imported, header, erp_kw, bare)
            imported.note(f"{header!r} names no unit, so it was taken as {usual_unit}.")
    imported.faults |= range_faults(imported.table, header, erp_kw, _ERP) | faults
    if mentions(header, EIRP):
        imported.note(f"{header!r} is EIRP, so 2.15 dB was taken off to give ERP.")
        return erp_kw / _DIPOLE_GAIN
    if header in imported.columns.values() and not mentions(header, f"{ERP}|{RADIATED}"):
        imported.note(f"{header!r} was taken as ERP, with the antenna's gain included.")
    return erp_kw


def ask_unit_of_rivals(imported: TableImport) -> None:
    """Before a choice among columns with no unit, since a column that is named is taken as kW."""
    for header in imported.ties.get("max_erp_kw", ()):
        has_unit = unit_in_header(header, "kW") or imported.reading.erp_unit
        if not has_unit and not _unit_column(imported, header):
            read_erp(imported, header)


def _is_unlike_kw(header: str, numbers: Floats) -> bool:
    """Powers in kW are mostly small and spread. In dBW they bunch, and in W they are large."""
    given = numbers[np.isfinite(numbers) & (numbers != 0)]
    if not given.size or not mentions(header, f"{ERP}|{POWER}|{RADIATED}"):
        return False
    is_bunched = given.size > 2 and np.median(given) >= 17 and given.max() <= 63
    # Round figures, such as 20, 25 and 50, are how kilowatts are licensed.
    return bool(given.min() < 0 or given.max() > 5_000 or (is_bunched and (given % 5).any()))


def _stated_unit(imported: TableImport) -> str | None:
    stated = imported.reading.erp_unit
    if stated and not unit_named(stated, "kW"):
        raise InputError(f"{stated!r} is not a unit of ERP. Choose from {', '.join(UNITS)}.")
    return stated and unit_named(stated, "kW")


def _bare_cells(imported: TableImport, header: str) -> list[int]:
    """The positions of numbers that have no unit beside them. Zero is off in any linear unit."""
    parts = [split_unit(text) for text in imported.table.cells[header]]
    bare = [at for at, (number, unit) in enumerate(parts) if number and not unit]
    others_have_units = any(unit for _, unit in parts)
    return [at for at in bare if not (others_have_units and parts[at][0] == "0")]


def _which_unit(imported: TableImport, header: str, numbers: Floats, bare: list[int]) -> Question:
    first = next((at for at in bare if np.nan_to_num(numbers[at])), bare[0])
    row, cells = imported.table.cells.index[first], imported.table.cells[header]
    return Question(
        f"{imported.table.place(row)}: {header} is {cells[row]!r}, with no unit. Which is it?",
        "erp_unit",
        {unit: f"{unit}: that is {convert(numbers[first], unit, 'kW'):.4g} kW" for unit in UNITS},
    )


def _unit_column(imported: TableImport, header: str) -> list[str] | None:
    """Each row's unit, where the next column holds nothing else."""
    cells = imported.table.cells
    after = imported.table.headers.index(header) + 1
    if after == cells.shape[1]:
        return None
    given = zip(cells.iloc[:, after], cells[header], strict=True)
    units = [unit_named(unit, "kW") or ("" if value else "kW") for unit, value in given]
    if not all(units):
        return None
    imported.also_used.add(imported.table.headers[after])
    return units
