"""The table of export formats, which the command and the pages both offer."""

from collections.abc import Callable
from dataclasses import dataclass

from dvbcore.coverage import Coverage
from dvbcore.exports import geojson, geotiff, kml, sheets
from dvbcore.model.instance import Instance
from dvbcore.model.plan import Plan

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_CSV, _GEOJSON, _KML = "text/csv", "application/geo+json", "application/vnd.google-earth.kml+xml"


@dataclass(frozen=True)
class Export:
    """`write(coverage, before)` gives the file. With a `before` plan, it holds the changes too."""

    label: str
    file_name: str
    mime: str
    write: Callable[[Coverage, Plan | None], bytes]
    needs_grid: bool = False

    def refusal(self, instance: Instance) -> str | None:
        """Why this network cannot be written in this format; None if it can."""
        return geotiff.NEEDS_GRID if self.needs_grid and instance.scenario.cell_km is None else None


EXPORTS = {
    "xlsx": Export("Plan (Excel)", "plan.xlsx", _XLSX, sheets.workbook),
    "csv": Export("Plan (CSV)", "plan.csv", _CSV, sheets.stations_csv),
    "coverage-csv": Export("Coverage (CSV)", "coverage.csv", _CSV, sheets.coverage_csv),
    "regions-csv": Export("Regions (CSV)", "regions.csv", _CSV, sheets.regions_csv),
    "towns-csv": Export("Worst-served towns (CSV)", "towns.csv", _CSV, sheets.towns_csv),
    "stations-geojson": Export(
        "Stations (GeoJSON)", "stations.geojson", _GEOJSON, geojson.stations
    ),
    "coverage-geojson": Export(
        "Coverage (GeoJSON)", "coverage.geojson", _GEOJSON, geojson.coverage
    ),
    "stations-kml": Export("Stations (KML)", "stations.kml", _KML, kml.stations),
    "coverage-kml": Export("Coverage (KML)", "coverage.kml", _KML, kml.coverage),
    "margin-geotiff": Export(
        "Margin (GeoTIFF)", "margin.tif", "image/tiff", geotiff.margin, needs_grid=True
    ),
}
