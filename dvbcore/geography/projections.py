"""Between WGS 84 degrees and any projection, offline. A place out of range becomes infinite."""

import re
from functools import lru_cache

from pyproj import CRS, Transformer, network
from pyproj.exceptions import ProjError

from dvbcore.arrays import Floats
from dvbcore.errors import InputError

# The null grid is built in, and appears in old definitions of Web Mercator.
_NAMES_A_FILE = re.compile(
    r"PARAMETERFILE|PROJ4_GRIDS|(grids|init|file|model)\s*=(?!@null(\s|\"))", re.I
)


def check_self_contained(definition: str) -> None:
    """Refuse the definition of a projection that would make PROJ open a file."""
    if _NAMES_A_FILE.search(definition):
        raise InputError("its projection refers to another file. Save it with an EPSG code.")


def stated_crs(definition: str) -> CRS:
    """The projection that a file states, as WKT or as a code."""
    check_self_contained(definition)
    try:
        crs = CRS(definition).to_2d()
        _transformer(crs)
    except ProjError:
        raise InputError(
            "its projection is not one that we know. Save it with an EPSG code."
        ) from None
    return crs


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
