"""GeoPackages and shapefiles, through pyogrio.

GDAL picks a driver by content, and some drivers follow links. So it is shown only files that open
with these two formats' signatures, under names of ours, alone in a new folder.
"""

import sqlite3
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import shapely
from pyproj import CRS

from dvbcore import capacity
from dvbcore.errors import InputError, some_of
from dvbcore.geography.projections import check_self_contained, stated_crs
from dvbcore.io.text import decode
from dvbcore.io.vectors.detect import format_of
from dvbcore.io.vectors.layer import FEATURES, Contents, Feature, Layer

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".cpg", ".prj")
_GENERATED_COLUMN = 2


def read_shapefile(files: Mapping[str, bytes], name: str) -> Contents:
    """`files` holds the shapefile's parts by suffix."""
    if missing := [suffix for suffix in (".shx", ".dbf") if suffix not in files]:
        raise InputError(f"its {' and '.join(missing)} is missing. Zip all its files together.")
    definition = decode(files.get(".prj", b"")).text.strip()
    crs = stated_crs(definition) if definition else None
    # Without a .cpg, GDAL takes UTF-8 for Latin-1.
    records = files[".dbf"][int.from_bytes(files[".dbf"][8:10], "little") :]
    encoding = None if ".cpg" in files or decode(records).guess else "UTF-8"
    with _scratch("shapefile") as folder:
        # GDAL reads the shapes of a file that is cut short as empty ones.
        stated_bytes = 2 * int.from_bytes(files[".shp"][24:28], "big")
        if format_of(files[".shp"]) != "shapefile" or len(files[".shp"]) < stated_bytes:
            raise ValueError
        for suffix in files.keys() - {".prj"}:
            (folder / f"layer{suffix}").write_bytes(files[suffix])
        features, _ = _features(folder / "layer.shp", encoding=encoding)
        if len(features) != int.from_bytes(files[".dbf"][4:8], "little") - _deleted(files[".dbf"]):
            raise ValueError
    return Contents([Layer(name, features, crs)])


def read_geopackage(data: bytes) -> Contents:
    layers: list[Layer] = []
    with _scratch("GeoPackage") as folder:
        (path := folder / "layers.gpkg").write_bytes(data)
        tables, views = _plain_tables(path)
        for table in tables:
            features, crs = _features(path, layer=table)
            layers.append(Layer(table, features, crs))
    note = f"views are not read ({some_of(views)}). Save them as layers if they are needed."
    return Contents(layers, (note,) if views else ())


@contextmanager
def _scratch(what: str) -> Iterator[Path]:
    from pyogrio.errors import DataLayerError, DataSourceError

    damage = (DataSourceError, DataLayerError, shapely.errors.ShapelyError, sqlite3.Error)
    try:
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield Path(folder)
    except (*damage, ValueError, LookupError):
        raise InputError(f"this {what} is damaged or cut short. Save it again.") from None


def _plain_tables(path: Path) -> tuple[list[str], list[str]]:
    """Strip our copy of all that runs SQL or reaches other files. Its layers, and those lost."""
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA writable_schema = ON")
        database.execute(
            "DELETE FROM sqlite_master WHERE sql IS NOT NULL AND NOT "
            "(sql LIKE 'CREATE TABLE%' OR sql LIKE 'CREATE INDEX%' OR sql LIKE 'CREATE UNIQUE%')"
        )
        database.commit()
    with closing(sqlite3.connect(path)) as database:
        tables = {row[0] for row in database.execute("SELECT lower(name) FROM sqlite_master")}
        computed = "SELECT 1 FROM pragma_table_xinfo(?) WHERE hidden = ?"
        if any(database.execute(computed, (x, _GENERATED_COLUMN)).fetchone() for x in tables):
            raise InputError("it has computed columns. Save the layer to a new GeoPackage.")
        for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
            check_self_contained(" ".join(map(str, row)))
        listed = database.execute("SELECT table_name FROM gpkg_contents WHERE data_type='features'")
        names = [str(row[0]) for row in listed]
    return [x for x in names if x.lower() in tables], [x for x in names if x.lower() not in tables]


def _features(path: Path, **options: Any) -> tuple[list[Feature], CRS | None]:
    import pyogrio

    info = pyogrio.read_info(path, force_feature_count=True, **options)
    FEATURES.check(info["features"])
    capacity.SHEET_CELLS.check(info["features"] * len(info["fields"]))
    meta, _, shapes, columns = pyogrio.raw.read(
        path, force_2d=True, datetime_as_string=True, **options
    )
    values = map(_values, columns, meta["dtypes"])
    features = [
        Feature(shape, dict(zip(meta["fields"], row, strict=True)))
        for shape, *row in zip(shapely.from_wkb(shapes, on_invalid="fix"), *values, strict=True)
    ]
    is_stated = meta["crs"] and "undefined" not in meta["crs"][:40].lower()
    return features, stated_crs(meta["crs"]) if is_stated else None


def _values(column: Any, stored_as: str) -> list[Any]:
    """None for a gap. A column of whole numbers with a gap comes as floats."""
    # Through text, so that a 32-bit 0.1 stays 0.1.
    values = (column.astype(str).astype(float) if column.dtype == "float32" else column).tolist()
    whole = str(stored_as).startswith("int")
    return [
        None if value != value or isinstance(value, bytes) else int(value) if whole else value
        for value in values
    ]


def _deleted(table: bytes) -> int:
    """How many records of a .dbf are marked as deleted."""
    start, length = (int.from_bytes(table[at : at + 2], "little") for at in (8, 10))
    return table[start::length].count(b"*")
