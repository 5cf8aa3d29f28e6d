"""The largest inputs that are accepted. Check a size here before allocating for it."""

from dataclasses import dataclass

from dvbcore.errors import InputError


@dataclass(frozen=True)
class Capacity:
    most: int
    what: str
    mend: str

    def check(self, count: float) -> None:
        if count > self.most:
            raise InputError(
                f"{count:,.0f} {self.what} is over the limit of {self.most:,}. {self.mend}"
            )


STATIONS = Capacity(5_000, "stations", "Keep one region or one multiplex.")
TESTPOINTS = Capacity(250_000, "testpoints", "Use larger cells or a smaller area.")
LINKS = Capacity(
    100_000_000, "links (stations × testpoints)", "Use larger cells or fewer stations."
)
POWER_LEVELS = Capacity(256, "power levels", "Use a larger step_db or a smaller range_db.")
DELAY_STEPS = Capacity(20_000, "delay steps", "Use a larger step or a smaller range.")
BANDS = Capacity(40, "bands", "Merge neighbouring bands.")
DRAWS = Capacity(100_000, "draws", "Ask for fewer; 1,000 is usually enough.")
STUDY_RUNS = Capacity(400, "runs in one study", "Sweep fewer values.")
TABLE_ROWS = Capacity(20_000_000, "rows", "Cut the table to the area that you plan.")
SHEET_CELLS = Capacity(20_000_000, "spreadsheet cells", "Save the sheet as CSV.")
UPLOAD_BYTES = Capacity(500_000_000, "bytes in one upload", "Zip it, or use the command line.")
UNPACKED_BYTES = Capacity(2_000_000_000, "bytes unpacked", "Split it into smaller archives.")
ARCHIVE_FILES = Capacity(50_000, "files in one archive", "Pack only the files that are needed.")
RASTER_PIXELS = Capacity(200_000_000, "raster pixels", "Crop the raster or lower its resolution.")


def check_network(stations: int, testpoints: int) -> None:
    STATIONS.check(stations)
    TESTPOINTS.check(testpoints)
    LINKS.check(stations * testpoints)
