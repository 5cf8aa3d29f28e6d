"""The area to plan, by the name of a country, a region or a district."""

import difflib
import unicodedata

import numpy as np
import pandas as pd
import shapely

from dvbcore.arrays import Bools, Floats
from dvbcore.errors import InputError, some_of
from dvbcore.geography.boundary import Boundary
from dvbcore.geography.polygons import Polygons
from dvbcore.geography.regions import COAST_TOLERANCE_KM, world_regions
from dvbcore.geography.sphere import near_longitude

_CODES = {"united kingdom": "gb", "uk": "gb", "usa": "us"}
_MARGIN_DEGREES = 0.25


class _NamedArea(Boundary):
    """The coast is rough, so a place just off it belongs to the nearest district."""

    def __init__(self, name: str, districts: Bools) -> None:
        world = world_regions()
        rings, boxes = world.main_body(districts)
        inside = world.districts.iloc[world.district[rings]]
        level = "region" if inside["region"].nunique() > 1 else "district"
        notes = [
            f"{name}: its border is from Natural Earth, and may be 1 or 2 km out. Give a file of "
            "polygons for an exact one."
        ]
        if overseas := sorted(set(world.districts[level][districts]) - set(inside[level])):
            notes.append(f"{name}: parts far overseas were left out: {some_of(overseas)}.")
        named = list(zip(inside[level], world.polygons(rings), strict=True))
        super().__init__(name, named, tuple(notes))
        lowest, highest = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
        self._box = np.concatenate([lowest - _MARGIN_DEGREES, highest + _MARGIN_DEGREES])
        around = world.touching(*self._box)
        self._around, self._is_ours = Polygons(world.polygons(around)), np.isin(around, rings)

    def holds(self, lat: Floats, lon: Floats) -> Bools:
        west, _, east, _ = self._box
        x = near_longitude(lon, (west + east) / 2)
        held = shapely.intersects_xy(shapely.box(*self._box), x, lat)
        found, km = self._around.holding_or_nearest(lat[held], lon[held])
        held[held] = self._is_ours[found] & (km <= COAST_TOLERANCE_KM)
        return held

    def rim(self) -> tuple[Floats, Floats]:
        box = shapely.segmentize(shapely.box(*self._box), _MARGIN_DEGREES)
        lon, lat = shapely.get_coordinates(box).T
        return lat.clip(-90, 90), near_longitude(lon, 0.0)


def named_area(name: str) -> Boundary:
    """Such as "Wales", "Sicily" or "Limburg, Belgium". Its regions are the parts of it."""
    districts = world_regions().districts
    plain = districts.map(_plain)
    wanted, _, country = (_CODES.get(x, x) for x in map(_plain, name.partition(",")))
    within = (country == "") | (plain["country"] == country) | (plain["code"] == country)
    for level in ("country", "region", "district", "code"):
        if wanted and (chosen := within & (plain[level] == wanted)).any():
            found = districts[chosen]
            title = name.strip() if level == "code" else found[level].iloc[0]
            if found["code"].nunique() > 1:
                options = [f"“{title}, {each}”" for each in found["country"].unique()]
                raise InputError(f"{name}: several places have that name. Give {some_of(options)}.")
            return _NamedArea(title, chosen.to_numpy())
    known = pd.unique(districts[["country", "region", "district"]].to_numpy().ravel())
    close = difflib.get_close_matches(name.title(), known, 3, 0.7)
    advice = f"Did you mean {' or '.join(close)}?" if close else "Give its name in English."
    raise InputError(f"{name}: there is no such file, country or region. {advice}")


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold().replace("-", " "))
    return " ".join("".join(x for x in letters if not unicodedata.combining(x)).split())
