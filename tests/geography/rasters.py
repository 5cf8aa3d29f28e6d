"""Small GeoTIFFs for tests."""

import numpy as np
import rasterio
from pyproj import Transformer


def write_raster(path, values, *, crs="EPSG:4326", centre=(46.0, 10.0), pixel=0.01, **options):
    """`centre` is a latitude and longitude, and `pixel` is in the projection's own unit."""
    values = np.asarray(values)
    x, y = Transformer.from_crs(4326, crs, always_xy=True).transform(centre[1], centre[0])
    rows, columns = values.shape
    transform = rasterio.Affine(pixel, 0, x - pixel * columns / 2, 0, -pixel, y + pixel * rows / 2)
    shape = {"height": rows, "width": columns, "count": 1, "dtype": values.dtype}
    with rasterio.open(path, "w", "GTiff", crs=crs, transform=transform, **shape, **options) as out:
        out.write(values, 1)
    return path


def pixel_places(path):
    """The latitude and longitude of each pixel's middle."""
    with rasterio.open(path) as raster:
        rows, columns = np.indices(raster.shape) + 0.5
        at = raster.transform
        to_degrees = Transformer.from_crs(raster.crs.to_wkt(), 4326, always_xy=True)
        lon, lat = to_degrees.transform(at.c + at.a * columns, at.f + at.e * rows)
    return lat, lon


def ascii_grid(values, west=11.0, south=47.0, pixel=0.5):
    rows, columns = np.shape(values)
    header = {"ncols": columns, "nrows": rows, "xllcorner": west, "yllcorner": south}
    header |= {"cellsize": pixel, "NODATA_value": -9999}
    lines = [*header.items(), *values]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)
