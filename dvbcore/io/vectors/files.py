"""From a file's bytes to its layers."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from dvbcore import capacity
from dvbcore.errors import InputError, some_of
from dvbcore.io.archives import Archive
from dvbcore.io.vectors.detect import ZIPPED_SUFFIXES, format_of
from dvbcore.io.vectors.gdal import SHAPEFILE_PARTS, read_geopackage, read_shapefile
from dvbcore.io.vectors.geojson import read_geojson
from dvbcore.io.vectors.kml import read_kml
from dvbcore.io.vectors.layer import FEATURES, Contents, Layer

_FORMATS = "KML, KMZ, GeoJSON, a GeoPackage or a zipped shapefile"
_ARCHIVE_SUFFIXES = (".zip", ".kmz", ".gz", ".tar", ".7z")


def read_layers(data: bytes, name: str) -> Contents:
    """Errors and notes name the file."""
    parts = _unzipped(data, name) if format_of(data) == "zip" else [_single(data, name)]
    layers: list[Layer] = []
    notes: tuple[str, ...] = ()
    for part in parts:
        layers += part.layers
        notes += tuple(f"{name}: {note}" for note in part.notes)
        FEATURES.check(sum(len(layer.features) for layer in layers))
    return Contents(layers, notes)


def _single(data: bytes, name: str, stem: str = "") -> Contents:
    stem = stem or PurePosixPath(name).stem
    try:
        capacity.UPLOAD_BYTES.check(len(data))
        match format_of(data):
            case "kml":
                return read_kml(data, stem)
            case "geojson":
                return read_geojson(data, stem)
            case "geopackage":
                return read_geopackage(data)
            case "shapefile":
                raise InputError(
                    "a shapefile is several files. Zip the .shp with its .shx, .dbf and .prj."
                )
        raise InputError(f"this is not {_FORMATS}. Save it as one of those.")
    except InputError as error:
        raise error.within(name) from None


def _unzipped(data: bytes, name: str) -> Iterator[Contents]:
    with Archive(data, name) as archive:
        paths = {member.lower(): member for member in archive.members}
        wanted = [path for path in paths if path.endswith(ZIPPED_SUFFIXES + SHAPEFILE_PARTS)]
        try:
            capacity.UPLOAD_BYTES.check(sum(archive.members[paths[x]].file_size for x in wanted))
        except InputError as error:
            raise error.within(name) from None
        found = False
        for path in wanted:
            member = paths[path]
            stem, place = PurePosixPath(member).stem, f"{name}: {member}"
            if path.endswith(".shp"):
                beside = {end: paths.get(path[:-4] + end) for end in SHAPEFILE_PARTS}
                files = {end: archive.read(each) for end, each in beside.items() if each}
                try:
                    yield read_shapefile(files, stem)
                except InputError as error:
                    raise error.within(place) from None
            elif path.endswith(ZIPPED_SUFFIXES):
                content = archive.read(member)
                if path.endswith(".json") and format_of(content) != "geojson":
                    continue
                yield _single(content, place, stem)
            else:
                continue
            found = True
        if nested := [paths[path] for path in paths if path.endswith(_ARCHIVE_SUFFIXES)]:
            note = f"an archive inside it is not opened ({some_of(nested)}). Unpack that first."
            if not found:
                raise InputError(f"{name}: {note}")
            yield Contents([], (note,))
        if not found:
            raise InputError(f"{name}: it holds no layer. Give {_FORMATS}.")
