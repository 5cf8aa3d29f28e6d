"""Small vector files in every format, written by GDAL or by hand."""

import io
import json
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import numpy as np
import pyogrio
import shapely
from pyproj import Transformer

FORMATS = ("kml", "kmz", "geojson", "gpkg", "zip")


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return packed.getvalue()


def projected(shapes, crs):
    move = Transformer.from_crs(4326, crs, always_xy=True).transform
    return shapely.transform(np.array(shapes, object), move, interleaved=False)


def gdal_files(suffix, layers, crs="EPSG:4326"):
    """`layers` maps a name to its shapes (in degrees) and columns. Returns the files by name."""
    with tempfile.TemporaryDirectory() as folder:
        for name, (shapes, columns) in layers.items():
            pyogrio.raw.write(
                Path(folder) / f"data.{suffix}",
                shapely.to_wkb(projected(shapes, crs)),
                [np.array(x, object if isinstance(x[0], str) else None) for x in columns.values()],
                list(columns),
                layer=name,
                geometry_type=shapes[0].geom_type,
                crs=crs,
                encoding="UTF-8",
            )
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'.encode()


def placemark(shape, **values):
    def listed(part):
        places = " ".join(f"{x},{y},0" for x, y in part.coords)
        return f"<coordinates>{places}</coordinates>"

    if shape.geom_type == "Point":
        geometry = f"<Point>{listed(shape)}</Point>"
    else:
        rings = [("outer", shape.exterior), *(("inner", hole) for hole in shape.interiors)]
        sides = (
            f"<{side}BoundaryIs><LinearRing>{listed(ring)}</LinearRing></{side}BoundaryIs>"
            for side, ring in rings
        )
        geometry = f"<Polygon>{''.join(sides)}</Polygon>"
    name = escape(values.pop("name", ""))
    data = "".join(f'<Data name="{key}"><value>{x}</value></Data>' for key, x in values.items())
    return (
        f"<Placemark><name>{name}</name><ExtendedData>{data}</ExtendedData>{geometry}</Placemark>"
    )


def vector_file(suffix, shapes, columns, crs="EPSG:4326"):
    """KML is always in degrees."""
    records = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    if suffix in ("kml", "kmz"):
        text = kml("".join(placemark(x, **row) for x, row in zip(shapes, records, strict=True)))
        return text if suffix == "kml" else zipped({"doc.kml": text, "files/icon.png": b"PNG"})
    if suffix == "geojson":
        features = [
            {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": record}
            for shape, record in zip(projected(shapes, crs), records, strict=True)
        ]
        stated = {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{crs[5:]}"}}
        document = {"type": "FeatureCollection", "crs": stated, "features": features}
        return json.dumps(document).encode()
    files = gdal_files("shp" if suffix == "zip" else suffix, {"sites": (shapes, columns)}, crs)
    return zipped(files) if suffix == "zip" else files["data.gpkg"]
