"""Between WGS 84 degrees and any projection, offline. A place out of range becomes infinite."""

from functools import lru_cache

from pyproj import CRS, Transformer, network

from dvbcore.arrays import Floats


def from_degrees(crs: CRS, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
    """x and y."""
    return _transformer(crs).transform(lon, lat)


def to_degrees(crs: CRS, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Latitude and longitude."""
    lon, lat = _transformer(crs).transform(x, y, direction="INVERSE")
    return lat, lon


def _transformer(crs: CRS) -> Transformer:
    # Whatever the environment says, no datum grid is fetched because a file asks for it.
    network.set_network_enabled(False)
    return _cached_transformer(crs)


@lru_cache(maxsize=16)
def _cached_transformer(crs: CRS) -> Transformer:
    return Transformer.from_crs("EPSG:4326", crs, always_xy=True)
