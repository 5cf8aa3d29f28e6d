"""The plan for spreadsheets, where a name such as `=1+1` must stay a name."""

import csv
import io
from typing import Any

import pandas as pd

from dvbcore.coverage import Coverage
from dvbcore.exports.tables import (
    changes_since,
    coverage_table,
    records,
    regions,
    station_table,
    summary,
    towns,
)
from dvbcore.model.plan import Plan

_FORMULA_STARTS = ("=", "+", "-", "@")
_WIDEST_COLUMN = 60


def workbook(coverage: Coverage, before: Plan | None) -> bytes:
    import xlsxwriter

    sheets = {
        "Plan": station_table(coverage, before),
        "Summary": pd.DataFrame(summary(coverage, before).items(), columns=["what", "value"]),
        "Coverage": coverage_table(coverage, before),
    }
    if before is not None:
        changes = changes_since(before, coverage)
        sheets |= {"Changes": changes.stations, "Gains and losses": changes.testpoints}
    sheets |= {"Regions": regions(coverage, before), "Worst-served towns": towns(coverage)}
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for title, table in sheets.items():
            _fill(book.add_worksheet(title), table, book.add_format({"bold": True}))
    return file.getvalue()


def stations_csv(coverage: Coverage, before: Plan | None) -> bytes:
    return csv_file(station_table(coverage, before))


def coverage_csv(coverage: Coverage, before: Plan | None) -> bytes:
    return csv_file(coverage_table(coverage, before))


def regions_csv(coverage: Coverage, before: Plan | None) -> bytes:
    return csv_file(regions(coverage, before))


def towns_csv(coverage: Coverage, before: Plan | None) -> bytes:
    return csv_file(towns(coverage))


def _fill(sheet: Any, table: pd.DataFrame, heading: Any) -> None:
    sheet.write_row(0, 0, table.columns, heading)
    for row, record in enumerate(records(table), 1):
        for column, value in enumerate(record.values()):
            if isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
                # XlsxWriter would copy such text into the file as XML, unless it is in pieces.
                sheet.write_rich_string(row, column, value[0], value[1], value[2:])
            elif isinstance(value, str) and value:
                sheet.write_string(row, column, value)
            else:
                sheet.write(row, column, value)
    for column, name in enumerate(table.columns):
        longest = max(len(str(cell)) for cell in (name, *table[name].head(200)))
        is_number = pd.api.types.is_numeric_dtype(table[name])
        width = max(len(name), 9) if is_number else min(longest, _WIDEST_COLUMN)
        sheet.set_column(column, column, width + 3)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(table), len(table.columns) - 1)


def csv_file(table: pd.DataFrame) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table.columns)
    writer.writerows(map(_inert, record.values()) for record in records(table))
    # Excel needs the byte-order mark to read accents.
    return text.getvalue().encode("utf-8-sig")


def _inert(cell: object) -> object:
    """CSV has no types, so text that a spreadsheet would run gets an apostrophe in front."""
    runs = isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS)
    return f"'{cell}" if runs else cell
