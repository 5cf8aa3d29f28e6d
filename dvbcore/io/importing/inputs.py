"""The files that a network is built from, and which of them a question is about."""

import contextlib
import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from dvbcore.errors import InputError
from dvbcore.geography.boundary import Boundary
from dvbcore.geography.joined_boundary import joined_boundaries
from dvbcore.geography.named_area import named_area
from dvbcore.geography.rasters import is_raster
from dvbcore.io.importing.recipe import Recipe, file_key
from dvbcore.io.importing.table_import import Source
from dvbcore.io.tables.questions import Question
from dvbcore.io.text import read_file
from dvbcore.io.vectors import read_area
from dvbcore.samples import or_shipped

NEEDS_PLACES = (
    "Predictions are matched to testpoints by id. Give a population table with those ids, and no "
    "cell size."
)


@dataclass(frozen=True)
class Inputs:
    """Any number of files in each role."""

    stations: Sequence[Path]
    population: Sequence[Path] = ()
    terrain: Sequence[Path] = ()
    predictions: Sequence[Path] = ()
    area: Sequence[Path] = ()
    antenna: Sequence[Path] = ()

    @property
    def paths(self) -> list[Path]:
        return [path for paths in vars(self).values() for path in paths]

    def check(self, recipe: Recipe) -> None:
        for path in self.paths:
            if not or_shipped(path).is_file():
                raise InputError(f"{path}: there is no such file. Check the name.")
        rasters = [path for path in self.population if is_raster(path)]
        if rasters and (tables := [path for path in self.population if path not in rasters]):
            raise InputError(
                f"{rasters[0].name} is a grid and {tables[0].name} is not, so people could be "
                "counted twice. Give the population as grids or as tables."
            )
        if self.predictions and (rasters or not self.population or recipe.cell_km):
            raise InputError(f"{self.predictions[0].name}: {NEEDS_PLACES}")
        if self.predictions and self.terrain:
            raise InputError(
                f"{self.terrain[0].name}: your own predictions need no terrain. Leave one out."
            )

    def sources(self, role: str) -> Iterator[Source]:
        """Each file of a role. Those that share a name are told apart by their folder."""
        paths: Sequence[Path] = getattr(self, role)
        for path in paths:
            is_twin = sum(other.name == path.name for other in paths) > 1
            yield Source(
                f"{path.parent.name}/{path.name}" if is_twin else path.name, read_file(path)
            )

    @contextlib.contextmanager
    def asking_about(self, role: str, number: int) -> Iterator[None]:
        """Marks a `Question` with its file: by role, or by `file_key` if the role has several."""
        try:
            yield
        except Question as question:
            question.role = file_key(role, number) if len(getattr(self, role)) > 1 else role
            raise


def is_grid(source: Source) -> bool:
    """Whether an upload is a raster, or an archive that holds one."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / ("upload" + re.sub(r"[^\w.]", "", Path(source.name).suffix)[:9])
        path.write_bytes(source.data)
        return is_raster(path)


def read_boundary(
    files: Sequence[Source], names: Sequence[str], name_column: str | None = None
) -> Boundary | None:
    """The area to plan: all polygons in the files, and the countries and regions that are named."""
    parts = [read_area(file.data, file.name, name_column) for file in files]
    parts += map(named_area, names)
    return joined_boundaries(parts) if parts else None
