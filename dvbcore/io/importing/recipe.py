"""Everything that is chosen when a network is built, apart from the files themselves."""

from typing import Literal

from pydantic import Field

from dvbcore.model.mode import Mode
from dvbcore.model.propagation import Propagation
from dvbcore.model.reception import Reception
from dvbcore.model.scenario import System
from dvbcore.model.settings import Settings
from dvbcore.model.uncertainty import Uncertainty

TABLES = ("stations", "population", "predictions")
Hemisphere = Literal["west", "south", "south-west", "as-written"]
Heights = Literal["above-ground", "above-sea", "ground", "feet", "omit"]


def file_key(role: str, number: int) -> str:
    """What one of several files of a role is called, counting from 1: `stations2`."""
    return f"{role}{number}"


class Reading(Settings):
    """How to read one table. Each key answers the `Question` of that name; None leaves it open.

    `columns` maps a field to its header, or to "" for none. `filters` maps a header to the
    values whose rows are kept. `unitless_is_kw` is for a user who has called a column max_erp_kw.
    """

    sheet: str | None = None
    encoding: str | None = None
    header: Literal["yes", "no"] | None = None
    decimal: Literal["point", "comma"] | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    filters: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    bad_rows: Literal["skip"] | None = None
    crs: str | None = None
    swap: Literal["yes", "no"] | None = None
    letter_o: Literal["east", "west"] | None = None
    hemisphere: Hemisphere | None = None
    heights: Heights | None = None
    erp_unit: str | None = None
    unitless_is_kw: bool = False
    pattern: Literal["attenuation", "gain", "relative-field", "erp", "ignore"] | None = None
    pattern_from: str | None = None
    values: Literal["field", "field-at-max-erp", "loss", "linear"] | None = None

    def answered(self, key: str, answer: str | None) -> "Reading":
        """With the answer to a question. The key `column:lat` stands for `columns["lat"]`."""
        if not key.startswith("column:"):
            return self.replace(**{key: answer})
        columns = self.columns | {key.removeprefix("column:"): answer}
        return self.replace(columns={k: v for k, v in columns.items() if v is not None})


class Recipe(Settings):
    """`reception` and the three figures after it take the place of the mode's own.

    `files` has the reading of single files, by `file_key`; any other is read as its role says.
    `own_frequency` lets the station list's frequency take the place of the mode's.
    """

    format: Literal[1] = 1
    name: str = ""
    source: str = ""
    stations: Reading = Reading()
    population: Reading = Reading()
    predictions: Reading = Reading()
    files: dict[str, Reading] = Field(default_factory=dict)
    own_frequency: bool = False
    one_frequency: bool = False
    sfn: Literal["by-channel", "separate"] | None = None
    named_areas: tuple[str, ...] = ()
    region_column: str | None = None
    population_unit: Literal["people", "density"] | None = None
    terrain_unit: Literal["m", "ft", "dm", "cm"] | None = None
    raster_crs: str | None = None
    cell_km: float | None = Field(default=None, gt=0)
    reach_km: float | None = Field(default=None, gt=0)
    propagation: Propagation = Propagation()
    uncertainty: Uncertainty = Uncertainty()
    mode: Mode = Mode()
    reception: Reception | None = None
    threshold_db: float | None = None
    guard_us: float | None = None
    noise_dbuvm: float | None = None

    def reading(self, role: str, number: int) -> Reading:
        return self.files.get(file_key(role, number)) or getattr(self, role)

    def system(self) -> System:
        own = {name: getattr(self, name) for name in ("threshold_db", "guard_us", "noise_dbuvm")}
        return self.mode.system().replace(**{k: v for k, v in own.items() if v is not None})
